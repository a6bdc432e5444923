# The Python that made this workspace; and the phical on the path, or else that Python's.
PYTHON ?= @PYTHON@
PHICAL ?= $(if $(shell command -v phical),phical,$(PYTHON) -m phical)
# Extra options for phical, for example: make calibrate ARGS="--lang ja --force"
ARGS ?=

.PHONY: calibrate validate studies app help

calibrate: ## Write the bridge report's tables and your own calibrations to data/processed
	@$(PHICAL) run pipelines $(ARGS)

validate: ## Check every study file and its data, and write nothing
	@$(PHICAL) validate pipelines/*.toml

studies: ## Run every study in pipelines/ but the bridge report's three
	@for f in pipelines/*.toml; do case "$${f#*/}" in published.toml|beams.toml|flanges.toml) ;; *) set -- "$$@" "$$f";; esac; done; \
	$(PHICAL) run "$$@" $(ARGS)

app: ## Open the workbench in a browser
	@$(PYTHON) -c 'import starlette, uvicorn' 2>/dev/null || $(PYTHON) -m pip install -q -r requirements-app.txt
	@$(PYTHON) -m phical app $(ARGS)

help: ## List these targets
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-10s %s\n", $$1, $$2}' Makefile
