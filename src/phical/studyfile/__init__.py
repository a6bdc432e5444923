"""From a TOML study file to a validated spec, and on to the kind of study that it names."""

from phical.studyfile.document import MAX_BYTES
from phical.studyfile.kinds import KINDS, check_study, load_study, run_study
from phical.studyfile.validation import parse_spec

__all__ = ["KINDS", "MAX_BYTES", "check_study", "load_study", "parse_spec", "run_study"]
