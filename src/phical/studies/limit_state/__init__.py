"""The reliability of any limit state that a formula can express."""

from typing import TYPE_CHECKING

from phical.progress import counting
from phical.studies.limit_state.analysis import analyse
from phical.studies.limit_state.report import build, progress_line
from phical.studies.limit_state.spec import Spec
from phical.studyfile.spec import Context

if TYPE_CHECKING:
    from phical.result import Result

__all__ = ["Spec", "run"]


def run(spec: Spec, context: Context) -> "Result":
    """Analyse the limit state and report on it."""
    progress = counting(context.progress, len(spec.methods))
    return build(spec, analyse(spec, lambda method: progress(progress_line(method))))
