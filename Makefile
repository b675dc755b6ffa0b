PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
BENCH := .venv/bench

.PHONY: bench snapshots demo test test-slow lint lock messages reference

demo: $(INSTALLED)
	$(BIN)/pvops demo

test: $(INSTALLED)
	$(BIN)/pytest -n auto --maxprocesses 8 --dist worksteal -m "not slow"

test-slow: $(INSTALLED)
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m slow

lint: $(INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/lint-imports
	$(BIN)/mypy
	folder=$$(mktemp -d) && trap 'rm -rf "$$folder"' EXIT && \
		PVOPS_DATA_DIR=$$folder DATABASE_URL= $(BIN)/pvops makemigrations --check --dry-run

bench: $(BENCH)/.installed
	@$(BENCH)/bin/python -m benchmarks.speed $(ARGS)

# RdTools is large and only the baseline needs it, so it gets an environment of its own on top of .venv.
$(BENCH)/.installed: benchmarks/requirements.txt | $(INSTALLED)
	$(BIN)/python -m venv --without-pip $(BENCH)
	$(BIN)/python -c 'import site; print(f"import site; site.addsitedir({site.getsitepackages()[0]!r})")' \
		> "$$($(BENCH)/bin/python -c 'import site; print(site.getsitepackages()[0])')/pvops.pth"
	$(BENCH)/bin/python -m pip install --quiet --disable-pip-version-check --no-compile -r $<
	@touch $@

snapshots: $(INSTALLED)
	$(BIN)/python -m tests.upgrade.snapshots $(if $(filter 1,$(RELEASE)),--release) $(if $(filter 1,$(FORCE)),--force)

messages: $(INSTALLED)
	$(BIN)/python -m tools.messages

reference: $(INSTALLED)
	$(BIN)/python -m tools.reference

lock: $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --extra dev --no-header --no-annotate \
		pyproject.toml -o requirements.txt

$(INSTALLED): requirements.txt pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv, which takes a minute or two the first time."
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps -r requirements.txt
	$(BIN)/pip install --quiet --disable-pip-version-check --no-deps --no-build-isolation -e .
	$(BIN)/python -m compileall -q pvops plugins
	@touch $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("pvops needs Python 3.11 or later. Name one with PYTHON=python3.11.")'
	$(PYTHON) -m venv .venv
