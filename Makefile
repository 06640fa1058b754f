PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint sample

demo: $(VENV)/.installed
	$(BIN)/seasdiag run fixtures/series -o reports/demo
	$(BIN)/seasdiag compare fixtures/series/employment.csv --groups fixtures/employment-groups.csv -o reports/demo

test: $(VENV)/.installed
	$(BIN)/pytest -n auto

lint: $(VENV)/.installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

sample: $(VENV)/.installed
	$(BIN)/seasdiag run fixtures/series/quarterly.csv -o reports/sample

$(VENV)/.installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
