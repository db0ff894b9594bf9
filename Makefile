PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test sweep hil lint format docs bench clean

demo: .venv/installed
	$(BIN)/stancekit demo --out stancekit-demo

test: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal

sweep: .venv/installed-dev
	$(BIN)/pytest -n auto --dist worksteal -m sweep

hil: .venv/installed-dev
	$(BIN)/pytest tests/hil -m ''

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: .venv/installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

bench: .venv/installed-dev
	@set -e; for script in benchmarks/bench_*.py; do \
		echo "== $$script"; $(BIN)/python -m benchmarks.$$(basename $$script .py); done

clean:
	rm -rf .venv site stancekit-demo

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("stancekit needs Python 3.11 or later: run make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@ .venv/installed
