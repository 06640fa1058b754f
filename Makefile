PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint docs sample

demo: $(VENV)/.product
	$(BIN)/seasdiag run fixtures/series --adjusted fixtures/prices-adjusted.csv -o reports/demo
	$(BIN)/seasdiag compare fixtures/series/employment.csv --groups fixtures/employment-groups.csv -o reports/demo

test: $(VENV)/.tools
	$(BIN)/pytest -n auto

lint: $(VENV)/.tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

docs: $(VENV)/.tools
	$(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env docs build/manual

sample: $(VENV)/.product
	$(BIN)/seasdiag run fixtures/series/quarterly.csv -o reports/sample

$(VENV)/.product: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.tools: $(VENV)/.product
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
