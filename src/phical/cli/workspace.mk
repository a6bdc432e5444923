# The phical on the path, or else the one that made this workspace.
PHICAL ?= $(if $(shell command -v phical),phical,@PYTHON@ -m phical)
# Extra options for `phical run`, for example: make calibrate ARGS="--lang ja --force"
ARGS ?=

CALIBRATIONS := $(wildcard $(addprefix pipelines/,published.toml beams.toml flanges.toml))
STUDIES := $(filter-out $(CALIBRATIONS),$(sort $(wildcard pipelines/*.toml)))

.PHONY: calibrate validate studies

calibrate:
	@$(PHICAL) run $(CALIBRATIONS) $(ARGS)

validate:
	@$(PHICAL) validate $(CALIBRATIONS) $(STUDIES)

studies:
	@$(PHICAL) run $(STUDIES) $(ARGS)
