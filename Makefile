PYTHON ?= python3
# Extra options for phical, for example: make calibrate ARGS="--lang ja --force"
ARGS ?=

BIN := .venv/bin
SHIPPED := src/phical/cli/shipped

.PHONY: calibrate validate studies app test lint mutate catalogue bench ship clean help

calibrate: .venv/runtime ## Write Tables 3.4-3.7 and 4.1-4.4, your own calibrations and their reports to data/processed
	@$(BIN)/phical run pipelines $(ARGS)

validate: .venv/runtime ## Check every study file and its data, and write nothing
	@$(BIN)/phical validate pipelines/*.toml

studies: .venv/runtime ## Run every study in pipelines/ but the bridge report's three
	@for f in pipelines/*.toml; do case "$${f#*/}" in published.toml|beams.toml|flanges.toml) ;; *) set -- "$$@" "$$f";; esac; done; \
	$(BIN)/phical run "$$@" $(ARGS)

app: .venv/app ## Open the workbench in a browser
	@$(BIN)/phical app $(ARGS)

test: .venv/dev ## Run the tests
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile

lint: .venv/dev ## Run ruff, strict mypy and the import contract
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

mutate: .venv/dev ## Change the core line by line, and list the changes that no test notices
	rm -rf mutants
	$(BIN)/python -m mutmut run $(ARGS)
	$(BIN)/python tools/mutation_report.py
	$(BIN)/python tools/chosen_mutations.py

catalogue: .venv/runtime ## Add the source's new sentences to the Japanese catalogue, and drop its old ones
	$(BIN)/python tools/catalogue.py

bench: .venv/dev ## Measure the speed targets
	$(BIN)/python -m benchmarks $(ARGS)

ship: ## For maintainers: copy pipelines/ and data/raw into the package, for the tests and `phical init`
	rm -rf $(SHIPPED) && mkdir -p $(SHIPPED)/data
	cp -R pipelines $(SHIPPED) && cp -R data/raw $(SHIPPED)/data && rm -f $(SHIPPED)/data/raw/README.md

clean: ## Delete everything in data/processed, and the caches
	rm -rf data/processed/* mutants .hypothesis .import_linter_cache .mypy_cache .pytest_cache .ruff_cache

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile

.venv/runtime: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "phical needs Python 3.11 or newer: make PYTHON=python3.11")'
	@echo "Setting up .venv; this happens once."
	@$(PYTHON) -m venv .venv
	@$(BIN)/python -m pip install -q -r requirements.txt
	@$(BIN)/python -m pip install -q --no-deps -e .
	@$(BIN)/python -m compileall -q src
	@touch $@

.venv/app: .venv/runtime requirements-app.txt
	@echo "Installing the workbench; this happens once."
	@$(BIN)/python -m pip install -q -r requirements-app.txt
	@touch $@

.venv/dev: .venv/runtime requirements-dev.txt
	@$(BIN)/python -m pip install -q -r requirements-dev.txt
	@touch $@
