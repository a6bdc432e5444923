"""The reliability of any limit state that a formula can express."""

from phical.result import Result
from phical.studies.limit_state.analysis import analyse
from phical.studies.limit_state.report import build
from phical.studies.limit_state.report.names import NAMES
from phical.studies.limit_state.spec import Spec
from phical.studyfile.spec import Context

__all__ = ["Spec", "run"]


def run(spec: Spec, context: Context) -> Result:
    """Analyse the limit state and report on it."""
    return build(spec, analyse(spec, lambda method: context.progress(NAMES[method].en)))
