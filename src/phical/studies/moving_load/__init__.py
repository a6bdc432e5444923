"""The probability of failure as a load crosses a simple beam or a statically determinate truss."""

from phical.result import Result
from phical.studies.moving_load.analysis import analyse
from phical.studies.moving_load.analysis.crossing import simulate
from phical.studies.moving_load.report import report
from phical.studies.moving_load.spec import Spec
from phical.studyfile.spec import Context

__all__ = ["Spec", "run"]


def run(spec: Spec, context: Context) -> Result:
    """Analyse, check each random load by simulation, then report."""
    found = analyse(spec, context.progress)
    estimates = {
        case: simulate(found.cases[case], spec.samples, spec.seed) for case in spec.cases if case.v_w
    }
    return report(spec, found, estimates, drawn=context.report)
