# Every target sets up what it needs in .venv, at the tested versions in constraints.txt.
PYTHON ?= python3
VENV ?= .venv
SOLUTIONS ?= yes
BIN = $(VENV)/bin

.PHONY: reproduce test test-fast lab lint book site test-browser bench bench-site notebooks

reproduce: $(VENV)/.has-amlib
	$(BIN)/amlib reproduce

# loadscope keeps the cells of a notebook in one kernel.
test: $(VENV)/.has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist loadscope

test-fast: $(VENV)/.has-test
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 -m "not slow" tests amlib \
		--ignore=tests/course --ignore=tests/cli --ignore=tests/running --ignore=tests/practice/report

lab: $(VENV)/.has-amlib
	$(BIN)/jupyter lab notebooks/00_start_here.ipynb

lint: $(VENV)/.has-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml

book: $(VENV)/.has-book
	rm -rf build/book
	$(BIN)/sphinx-build -q -E -W --keep-going -c docs/book -d build/doctrees . build/book
	@echo "Open build/book/index.html"

# PYODIDE=folder puts Python itself on the site. SOLUTIONS=no leaves out the worked solutions.
site: $(VENV)/.has-site
	$(BIN)/python docs/site/build.py build/site --solutions "$(SOLUTIONS)" --pyodide "$(PYODIDE)"
	@echo "Serve it: python3 -m http.server --bind 127.0.0.1 --directory build/site"

test-browser: $(VENV)/.has-test $(VENV)/.has-browser $(VENV)/.has-site book
	$(BIN)/python -m pytest tests/browser

bench: $(VENV)/.has-bench $(VENV)/.has-marking
	$(BIN)/python benchmarks/solver.py
	$(BIN)/python benchmarks/path.py
	$(BIN)/python benchmarks/threads.py
	$(BIN)/python benchmarks/sweep.py
	$(BIN)/python benchmarks/hazard.py
	$(BIN)/python benchmarks/records.py
	$(BIN)/python benchmarks/rating_errors.py
	$(BIN)/python benchmarks/interval_coverage.py
	$(BIN)/python benchmarks/network.py
	$(BIN)/python benchmarks/false_alarms.py
	$(BIN)/python benchmarks/marking.py

bench-site: $(VENV)/.has-browser site
	$(BIN)/python benchmarks/site_loading.py build/site

notebooks: $(VENV)/.has-amlib
	$(BIN)/python tools/refresh_notebooks.py notebooks/*.ipynb notebooks/solutions/*.ipynb
	$(BIN)/python tools/translate_notebooks.py notebooks/ja/*.ipynb notebooks/ja/solutions/*.ipynb

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "amlib needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-amlib: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install -c constraints.txt -e .
	@touch $@

$(VENV)/.has-%: pyproject.toml constraints.txt | $(BIN)/pip
	$(BIN)/python -m pip install -c constraints.txt -e '.[$*]'
	@touch $@ $(VENV)/.has-amlib
