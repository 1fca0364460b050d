# `make report` writes the paper to _output/. It needs only Python 3.11 or later, and make.
ifeq ($(OS),Windows_NT)
PYTHON ?= python
BIN := .venv/Scripts
else
PYTHON ?= python3
BIN := .venv/bin
endif
READY := .venv/installed
PAPERS := $(filter-out papers/_%,$(wildcard papers/*.qmd))

.PHONY: report papers test test-slow lint benchmark schema lock clean

report: $(READY)
	$(BIN)/python -m stockpaper render

papers: report
	$(foreach paper,$(PAPERS),$(BIN)/python -m stockpaper render $(paper) &&) echo Done

test: lint
	$(BIN)/python -m pytest --numprocesses 2 --dist loadfile --no-loadscope-reorder

test-slow: $(READY)
	$(BIN)/python -m pytest -m slow

lint: $(READY)
	$(BIN)/python -m ruff check .
	$(BIN)/python -m ruff format --check .
	$(BIN)/python -m mypy
	$(BIN)/lint-imports

benchmark: $(READY)
	$(BIN)/python -m benchmarks $(ARGS)

schema: $(READY)
	$(BIN)/python -m stockpaper.inputs.schema docs/assessment.schema.json

$(READY): requirements.txt pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --no-deps --requirement requirements.txt
	$(BIN)/python -m pip install --quiet --no-deps --no-build-isolation --editable .
	$(BIN)/python -c "open('$(READY)', 'w').close()"

# Needs uv. The markers in the file make it hold on every system and Python version.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-header --no-annotate --output-file requirements.txt

clean:
	$(PYTHON) -c "import shutil; [shutil.rmtree(name, True) for name in ('_output', '.stockpaper', '.quarto')]"
