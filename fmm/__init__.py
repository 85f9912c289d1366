"""Fuzzy population forecasting, after Demirel (2019).

The public names stand in ``__init__.pyi``. They load on first use, so that importing fmm is instant
and brings in neither nutpie nor matplotlib.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
