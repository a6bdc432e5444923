"""The strength, imperfection sensitivity and reliability of plates in compression (Kitada et al.)."""

from phical.mechanics.plate import Solver
from phical.result import Result
from phical.studies.plate import analysis, report
from phical.studies.plate.spec import Spec
from phical.studyfile.spec import Context

__all__ = ["Spec", "run"]


def run(spec: Spec, context: Context) -> Result:
    """Analyse the plates, then report on them."""
    with Solver(spec.workers) as solver:
        found = analysis.analyse(spec.plate, spec.sweep, spec.reliability, spec.seed, solver, context)
    return report.result(spec, found, context.report)
