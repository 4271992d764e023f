# Each target sets up what it needs in .venv. Another interpreter: make test PYTHON=python3.12
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo compiled test lint floors

demo: .venv/.product
	@$(BIN)/streamrank demo

# Bytecode and compiled kernels are made once here, and not by every process that a test starts.
compiled: .venv/.tests
	$(BIN)/python -m compileall -q streamrank replay
	$(BIN)/python -c "import streamrank._league, streamrank._engine.jobs as jobs; jobs.load_kernels()"

test: compiled
	$(BIN)/pytest -n auto --dist worksteal

lint: .venv/.tests
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# The tests that lean most on other packages, with the oldest versions that pyproject.toml allows.
floors: .venv/floors/.tests
	STREAMRANK_TEST_UNCOMPILED=1 NUMBA_CACHE_DIR=.venv/floors/numba .venv/floors/bin/pytest -n auto \
		-W error::scipy.sparse.SparseEfficiencyWarning tests/network tests/figures \
		tests/readers/test_objects.py tests/readers/test_text.py tests/readers/test_workbooks.py tests/club/test_pair.py \
		tests/readers/test_columns.py tests/kernels/test_compiler.py \
		tests/cli/test_commands.py tests/cli/test_help.py tests/cli/test_terminal.py tests/web/test_api.py

.venv/floors/.packages: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear .venv/floors
	$(PYTHON) .ci/floors.py > .venv/floors/requirements.txt
	.venv/floors/bin/pip install --quiet --disable-pip-version-check --no-compile \
		--requirement .venv/floors/requirements.txt httpx hypothesis openpyxl polars pytest pytest-xdist wheel
	@touch $@

.venv/floors/.tests: .venv/floors/.packages
	.venv/floors/bin/pip install --quiet --disable-pip-version-check --no-build-isolation --editable .
	@touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.product: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	@touch $@

.venv/.tests: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[web,plot,frames,redis,cluster,test,lint]"
	@touch $@
