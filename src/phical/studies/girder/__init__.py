"""A plate girder bridge: its loads, its allowable-stress design, its β, and its redesign by partial factors."""

from phical.result import Result
from phical.studies.girder.analysis import analyse, line_loads
from phical.studies.girder.report import report
from phical.studies.girder.spec import Spec
from phical.studyfile.spec import Context

__all__ = ["Spec", "check", "run"]


def check(spec: Spec, _context: Context) -> None:
    """Refuse a deck that lies beyond the method."""
    line_loads(spec)


def run(spec: Spec, context: Context) -> Result:
    return report(spec, analyse(spec))
