"""The plates as designed, then the sweep and the reliability where the study has them."""

from dataclasses import dataclass

from phical.errors import msg
from phical.mechanics.plate import Solver
from phical.progress import counting
from phical.studies.plate.analysis import beta, plates, sensitivity
from phical.studies.plate.spec import METHODS, PlateSpec, Reliability, Sweep
from phical.studyfile.spec import Context


@dataclass(frozen=True)
class Analysis:
    """Everything found. A part that was not asked for is empty."""

    nominal: tuple[plates.Refined, ...]
    paths: tuple[plates.Paths, ...]
    curves: tuple[sensitivity.Curve, ...]
    formulas: tuple[sensitivity.Formula, ...]
    unconverged: plates.Refined | None
    indices: tuple[beta.Index, ...]
    variants: tuple[beta.Variant, ...]


def analyse(
    plate: PlateSpec, sweep: Sweep | None, case: Reliability | None, seed: int, solver: Solver, run: Context
) -> Analysis:
    """Run each part in turn."""
    progress = counting(run.progress, _steps(plate, sweep, case))
    progress(msg("nominal strengths"))
    nominal = plates.refined(plate, [plate.nominal(r) for r in plate.slenderness], solver)
    paths = tuple(plates.paths(plate, r) for r in plate.slenderness) if run.report else ()
    curves = sensitivity.analyse(plate, sweep, solver, progress) if sweep else ()
    formulas = tuple(sensitivity.formula(plate, law, curves, solver) for law in sweep.laws) if sweep else ()
    unconverged = plates.unconverged(plate, [curve.strengths[-1] for curve in curves], solver)
    indices = tuple(beta.by_method(plate, case, solver, seed, progress)) if case else ()
    variants = tuple(beta.by_alternative(plate, case, solver, progress)) if case else ()
    return Analysis(nominal, paths, curves, formulas, unconverged, indices, variants)


def _steps(plate: PlateSpec, sweep: Sweep | None, case: Reliability | None) -> int:
    """Count the nominal strengths, each R of the sweep, each β of a plate and each alternative."""
    indices = len(plate.slenderness) * len(METHODS) + len(case.alternatives) if case else 0
    return 1 + (len(sweep.r) if sweep else 0) + indices
