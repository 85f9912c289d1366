# For conda and Binder: `conda env create -f environment.yml`, in the checkout.
# tests/test_packaging.py checks that it agrees with pyproject.toml.
name: fmm
channels:
  - conda-forge
dependencies:
  - python=3.11  # Binder reads no range here, and would start from 3.10
  - arviz>=0.22
  - charset-normalizer>=3.3
  - h5netcdf>=1.8
  - h5py
  - httpx>=0.27
  - ipykernel>=6.29
  - jupyter-book>=1.0.4,<2
  - jupytext>=1.16
  - lazy-loader>=0.4
  - matplotlib>=3.9
  - numpy>=2.0
  - nutpie>=0.15
  - pandas>=2.2
  - papermill>=2.6
  - pillow>=10
  - platformdirs>=4
  - pycountry>=24.6
  - pyyaml>=6
  - rich>=13
  - scipy>=1.14
  - statsmodels>=0.14.4
  - threadpoolctl>=3.5
  - typer>=0.15
  - xarray>=2025.1
  - jupyterlab>=4
  - pip
  - pip:
      - python-calamine>=0.11
      - sphinx-mathjax-offline>=0.0.2
      - --editable .
