"""The probability of failure and the partial factors of an RC column under axial force and bending."""

from phical.result import Result
from phical.studies.column.analysis import analyse, require_capacity
from phical.studies.column.report import describe
from phical.studies.column.spec import Spec
from phical.studyfile.spec import Context

__all__ = ["Spec", "check", "run"]


def check(spec: Spec, _context: Context) -> None:
    """Refuse an axial force that the section cannot carry."""
    require_capacity(spec.section, spec.concrete, spec.steel, spec.axial.means_kn)


def run(spec: Spec, context: Context) -> Result:
    """Solve every case by FORM, check it by importance sampling, and measure what each quantity moves."""
    check(spec, context)
    return describe(spec, analyse(spec, context.progress), draw=context.report)
