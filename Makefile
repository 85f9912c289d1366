# Each target sets up .venv first, from the pins in constraints.txt. `make help` lists them.
PYTHON ?= python3
COUNTRY ?= FIN
BIN := .venv/bin
READY := .venv/.installed
# Through the environment, so that the shell never reads a country's label as code.
export FMM_COUNTRY := $(value COUNTRY)

.PHONY: book test lint browser reference reference-check wheel-check bench lab pins help

book: $(READY) ## Run the chapters and build the book in _build/CODE. FMM_DATA adds your files.
	$(BIN)/fmm book --country "$$FMM_COUNTRY"

test: $(READY) ## Run the tests. Those that need the publishers' files read FMM_DATA.
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: $(READY) ## Check style, types and the layers of the library.
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

browser: $(READY) ## Check the built book: its pages in Chromium, and its visible code alone.
	FMM_BOOK="_build/$$FMM_COUNTRY/html" FMM_REQUIRE_BOOK=1 OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 \
		$(BIN)/pytest -q -n 2 --dist load \
		tests/book/test_browser.py tests/book/test_notebooks.py

reference: $(READY) ## Compute the stored results again, from the files in FMM_DATA.
	$(BIN)/fmm reference

reference-check: $(READY) ## Fail if the stored results are stale.
	$(BIN)/fmm reference --check

wheel-check: ## Install the wheel into an empty environment of PYTHON, and run it there.
	bash .ci/wheel-check "$(PYTHON)"

bench: $(READY) ## Time fmm beside its peers, and write book/reference/benchmarks.json.
	$(BIN)/python -m benchmarks

lab: $(READY) ## Open the notebooks in JupyterLab.
	$(BIN)/python -m pip install -q -c constraints.txt jupyterlab
	$(BIN)/jupyter lab notebooks

pins: $(READY) ## Resolve the pinned versions anew.
	$(BIN)/python -m pip install -q uv
	$(BIN)/uv pip compile -q --universal --python-version 3.11 --extra test --upgrade \
		--no-header --no-annotate pyproject.toml -o constraints.txt

help:
	@sed -n 's/^\([a-z-]*\):.*## /make \1: /p' Makefile

$(READY): pyproject.toml constraints.txt
	@$(PYTHON) -c 'import sys; sys.exit("fmm needs Python 3.11 or later: make PYTHON=..." if sys.version_info < (3, 11) else 0)'
	test -x $(BIN)/python || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q --no-deps -r constraints.txt
	$(BIN)/python -m pip install -q --no-deps -e .
	touch $@
