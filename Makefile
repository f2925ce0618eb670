PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

SEED ?= 1
COUNT ?= 500

.PHONY: demo test sweep fuzz mutate lint bench notebooks docs site

demo: $(VENV)/.run
	$(BIN)/allanpsd derive "sqrt(1/tau + 1 + tau)" --plot formula.png
	$(BIN)/allanpsd derive "a/sqrt(tau + T)" --set a=1e-12 T=3
	$(BIN)/allanpsd convert examples/rafs.csv --plot rafs.png
	@echo "The plots are formula.png and rafs.png."

# One thread for each worker, or they fight over the cores.
test: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n auto --maxprocesses 4 --dist worksteal

sweep:
	PYTEST_ADDOPTS=--sweep $(MAKE) test

fuzz: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/support/fuzz.py --seed $(SEED) --count $(COUNT) --only $(ONLY)

mutate: COUNT = 100
mutate: $(VENV)/.dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/python tests/support/mutate.py --seed $(SEED) --count $(COUNT) --only $(ONLY)

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: $(VENV)/.bench
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/generated.py
	$(BIN)/python benchmarks/scaling.py
	$(BIN)/python benchmarks/estimates.py

notebooks: $(VENV)/.dev
	$(BIN)/jupyter execute --inplace notebooks/*.ipynb notebooks/tutorials/*.ipynb

docs: $(VENV)/.run
	$(BIN)/python docs/catalogue.py > docs/catalogue.md
	$(BIN)/python docs/closed_forms.py
	$(BIN)/python docs/pictures.py
	$(BIN)/allanpsd convert examples/uso.csv --plot docs/pictures/uso.png

site: $(VENV)/.site
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/site
	@echo "Open build/site/index.html."

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.bench: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[bench]"
	touch $@ $(VENV)/.run

$(VENV)/.site: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[site]"
	touch $@ $(VENV)/.run

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[test,lint]"
	touch $@ $(VENV)/.run
