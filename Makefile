# Each target sets up what it needs in $(VENV).
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-lowest properties lint mutants mutants-reference clean

demo: $(VENV)/.has-core
	@$(BIN)/consam demo

# The tests start many processes, which must not each compile the source.
test: $(VENV)/.has-test
	@$(BIN)/python -m compileall -q consam reference checkers proofs
	$(BIN)/pytest -n auto --dist worksteal -q

# Part of the tests, with each dependency at the lowest version that it may have.
# That matplotlib was built for NumPy 1, and does not say so.
LOWEST ?= .venv-lowest
test-lowest:
	$(PYTHON) -m venv $(LOWEST)
	grep -oE '"[a-z0-9-]+>=[0-9.]+"' pyproject.toml | tr -d '"' | sed 's/>=/==/' > $(LOWEST)/bounds.txt
	$(LOWEST)/bin/python -m pip install --quiet --disable-pip-version-check \
		--constraint $(LOWEST)/bounds.txt --editable '.[plan,plot,cluster,certify]' 'numpy<2' pddl
	$(LOWEST)/bin/pytest -q --import-mode=prepend $(LOWEST_TESTS)

LOWEST_TESTS ?= tests/checkers tests/evaluation tests/planning tests/system \
	tests/consam/test_commands.py tests/consam/test_pytest_support.py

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
	$(BIN)/python benchmarks/mutants.py verdicts --sample 80 --seed 2028
	$(BIN)/python benchmarks/mutants.py learner --sample 1000
	$(BIN)/python benchmarks/mutants.py certifier --sample 200

# Fails if a mutant of reference/algorithms changes a model and loses no claim.
mutants-reference: $(VENV)/.has-test $(VENV)/.has-mutants
	$(BIN)/python benchmarks/mutants.py reference

clean:
	rm -rf .venv .venv-lowest dist .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

$(VENV)/.has-core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable .
	@touch $@

$(VENV)/.has-%: $(VENV)/.has-core
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[$*]'
	@touch $@
