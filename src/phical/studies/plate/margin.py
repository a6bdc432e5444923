"""The limit state of one plate (Kitada et al. eq. 7), in which every point is an analysis."""

from collections.abc import Callable

import numpy as np

from phical.arrays import FloatArray
from phical.mechanics.plate import LIMITS, Solver
from phical.studies.plate.spec import PlateSpec, Reliability


def nominal_strength(plate: PlateSpec, r: float, solver: Solver) -> float:
    """Return σ_u in MPa at the nominal yield stress and the permitted initial deflection."""
    return plate.fy_mpa * float(solver.strengths([plate.nominal(r)], plate.terms)[0])


def limit_state(
    plate: PlateSpec, reliability: Reliability, r: float, solver: Solver
) -> Callable[..., FloatArray]:
    """Return g in MPa for the plate of this nominal R. It takes arrays, and is NaN beyond the solver's range."""
    nominal = nominal_strength(plate, r, solver)

    def g(w_mm: FloatArray, fy_mpa: FloatArray, load: FloatArray) -> FloatArray:
        epsilon = np.abs(w_mm) / plate.thickness(r)
        scale = np.sqrt(np.abs(fy_mpa) / plate.fy_mpa) if reliability.r_follows_fy else np.ones_like(fy_mpa)
        # A search may try a yield stress next to zero, where the plate fails however stocky it is.
        slenderness = np.maximum(r * scale, LIMITS["r"][0])
        covered = (slenderness <= LIMITS["r"][1]) & (epsilon <= LIMITS["epsilon"][1])
        ratio = np.full(epsilon.shape, np.nan)
        models = map(plate.model, slenderness[covered].tolist(), epsilon[covered].tolist())
        ratio[covered] = solver.strengths(models, plate.terms)
        return np.asarray(ratio * fy_mpa - load * nominal / reliability.safety_factor)

    return g
