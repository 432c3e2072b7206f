PYTHON ?= python3
VENV ?= .venv
SCENARIO ?= quickstart
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --constraint constraints.txt --editable

.PHONY: run test lint performance benchmark

run: $(VENV)/.installed
	$(BIN)/ldes-sweep run "$(SCENARIO)"

test: $(VENV)/.installed-dev
	$(BIN)/python -m pytest --numprocesses 2 --dist worksteal

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

performance: $(VENV)/.installed-dev
	$(BIN)/python -m tests.benchmarks $(OPTIONS)

benchmark: $(VENV)/.installed-benchmark
	$(BIN)/python -m tests.benchmarks.compare "$(STUDY)" $(OPTIONS)

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(INSTALL) ".[$*]"
	touch $@
