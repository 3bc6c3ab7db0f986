# Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test properties lint mutants mutants-reference clean

demo: $(VENV)/.has-core
	@$(BIN)/consam demo

# The tests start many processes, which must not each compile the source.
test: $(VENV)/.has-test
	@$(BIN)/python -m compileall -q consam reference checkers proofs
	$(BIN)/pytest -n auto --dist worksteal -q

# The seeded tests with many more examples, and every claim in full.
properties: $(VENV)/.has-test
	CONSAM_EXAMPLES=10 $(BIN)/pytest -n auto -q --ignore tests/properties
	CONSAM_TEXTS=5000 $(BIN)/pytest -n auto -q tests/properties
	$(BIN)/consam prove

lint: $(VENV)/.has-test $(VENV)/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/lint-imports

mutants: $(VENV)/.has-test $(VENV)/.has-mutants
	$(BIN)/python benchmarks/mutants.py verdicts --sample 100 --seed 2027
	$(BIN)/python benchmarks/mutants.py learner --sample 1000

# Fails if a mutant of reference/algorithms changes a model and loses no claim.
mutants-reference: $(VENV)/.has-test $(VENV)/.has-mutants
	$(BIN)/python benchmarks/mutants.py reference

clean:
	rm -rf .venv dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(VENV)/.has-core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.has-%: $(VENV)/.has-core
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
