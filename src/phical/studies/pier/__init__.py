"""The seismic reliability of RC piers, and the resistance factor that reaches a target β."""

from phical.result import Result
from phical.studies.pier.analysis import analyse, nominal_sections
from phical.studies.pier.report import describe
from phical.studies.pier.spec import Spec
from phical.studyfile.spec import Context

__all__ = ["Spec", "check", "run"]


def check(spec: Spec, _context: Context) -> None:
    """Refuse a section that has no ductility at its nominal strengths."""
    nominal_sections(spec.by_section)


def run(spec: Spec, context: Context) -> Result:
    """Return β and φ of every pier, and their means."""
    return describe(spec, analyse(spec, context.progress), draw=context.report)
