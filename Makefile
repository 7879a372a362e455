PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test bench validate renew lowest crosscheck bytecode

run: .venv/.installed
	$(BIN)/rclife run cases/vecchio_frame.yaml

test: .venv/.installed-test bytecode
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/pytest -q -n 2

# ONLY=frame runs scripts/bench_frame.py alone.
bench: .venv/.installed-peers bytecode
	@for script in scripts/bench_$(or $(ONLY),*).py; do echo "== $$script"; $(BIN)/python $$script || exit 1; done

# DATA is the folder of laboratory tables.
validate: .venv/.installed-peers
	$(BIN)/python scripts/validate.py $(DATA)

# The slow tests, and routes that must agree on random cases. CASES=200 runs fewer.
crosscheck: .venv/.installed-test bytecode
	$(BIN)/pytest -q -n 2 -m slow
	$(BIN)/python -m scripts.crosscheck $(CASES)

# Every command, in a new environment with each dependency at its lower bound.
lowest: .venv/.installed
	$(BIN)/python -m scripts.check_install --lowest

renew: .venv/.installed
	$(BIN)/python scripts/renew_results.py

# As pip does for any installation but an editable one. Where Python may not write its own, each
# command would otherwise spend half a second on the sources.
bytecode: | $(BIN)/python
	@$(BIN)/python -m compileall -q rclife

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e .
	@touch $@

.venv/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/pip install -q -e ".[$*]"
	@touch $@ .venv/.installed
