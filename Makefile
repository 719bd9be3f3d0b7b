PYTHON ?= python3
BIN := .venv/bin
QUICK := tests/report tests/hazard tests/ui/test_pages.py $(addprefix tests/files/test_,awkward.py round_trip.py workbooks.py)

.PHONY: run test test-long test-lowest lint benchmark

run: .venv/app
	$(BIN)/bloodmodel app

test: .venv/dev
	$(BIN)/pytest

test-long: .venv/dev
	$(BIN)/pytest -m long -n 0

test-lowest: .venv/lowest/ready
	.venv/lowest/bin/python -m pytest $(QUICK)

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/dev
	$(BIN)/python -m tests.benchmark $(PARTS)

.venv/app: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or newer is needed. Try: make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/lowest/ready: pyproject.toml
	$(PYTHON) -m venv --clear .venv/lowest
	.venv/lowest/bin/python -m pip install --quiet --editable . $$($(PYTHON) tests/lowest.py) pytest pytest-timeout pytest-xdist playwright pillow psutil
	touch $@

.venv/dev: .venv/app
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
