PYTHON ?= python3
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install --quiet
# The tests run on two processes, and threads inside them would only compete.
PYTEST := OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist worksteal

.PHONY: run test quick test-install test-lowest lint bench pins

run: .venv/.run
	$(BIN)/dq $(ARGS)

test: .venv/.dev
	$(PYTEST) $(ARGS)

quick: .venv/.dev
	$(PYTEST) -m "not slow and not installation" --durations=5 $(ARGS)

test-install: .venv/.dev
	$(PYTEST) -m installation $(ARGS)

# The oldest version of each dependency that pyproject.toml allows, in an environment of its own.
test-lowest: .venv/.dev
	$(BIN)/uv venv --quiet --clear --python $(BIN)/python .venv-lowest
	$(BIN)/uv pip install --quiet --python .venv-lowest --resolution lowest-direct \
		-r pyproject.toml --extra dev --extra dask --extra skfolio -e .
	$(subst .venv,.venv-lowest,$(PYTEST)) $(ARGS)

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

bench: .venv/.dev
	$(INSTALL) -c requirements.txt -e ".[bench]"
	$(BIN)/python -m benchmarks $(ARGS)

pins: .venv/.dev
	$(BIN)/uv pip compile pyproject.toml $(PIN) -o requirements.txt
	$(BIN)/uv pip compile pyproject.toml $(PIN) --extra dev -c requirements.txt -o requirements-dev.txt
pins: PIN := --quiet --universal --python-version 3.11 --no-header --no-annotate

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "DQ Lab needs Python 3.11 or later. Try: make run PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/.run: requirements.txt pyproject.toml | $(BIN)/python
	@echo "Installing DQ Lab. The first time takes a minute or two."
	$(INSTALL) -r requirements.txt -e .
	touch $@

.venv/.dev: requirements-dev.txt pyproject.toml | $(BIN)/python
	$(INSTALL) -r requirements-dev.txt -e .
	touch $@ .venv/.run
