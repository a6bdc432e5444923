"""β of each plate by two response surfaces, checked by importance sampling on the solver itself."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from phical.arrays import FloatArray
from phical.errors import AnalysisError, Fault, msg
from phical.mechanics.plate import LIMITS, Solver
from phical.progress import Announce
from phical.reliability import SurfaceResult, importance_sampling, response_surface
from phical.studies.plate.spec import METHODS, Alternative, Method, PlateSpec, Reliability

_AGREEMENT = 0.1  # in β, beyond the interval of the sampling
_FAR_TAIL = 5.0  # standard deviations, which no record of mill tests reaches


@dataclass(frozen=True)
class Index:
    """β by one method: with its `surface`, with the sampling's 95 % interval, or NaN with the `failure`."""

    r: float
    method: Method
    beta: float = np.nan
    pf: float = np.nan
    analyses: int | None = None
    surface: SurfaceResult | None = None
    low: float = np.nan
    high: float = np.nan
    cov: float = np.nan
    failure: str = ""

    def bears_out(self, beta: float) -> bool:
        """Return whether another β is in or near the interval."""
        return self.low - _AGREEMENT <= beta <= self.high + _AGREEMENT


@dataclass(frozen=True)
class Variant:
    """A plate's nominal strength and β under an alternative."""

    alternative: Alternative
    sigma_u_mpa: float
    index: Index


def nominal_strength(plate: PlateSpec, r: float, solver: Solver) -> float:
    """Return σ_u in MPa at the nominal yield stress and the permitted initial deflection."""
    return plate.fy_mpa * float(solver.strengths([plate.nominal(r)], plate.terms)[0])


class LimitState:
    """g in MPa for the plate of this nominal R (Kitada et al. eq. 7), in which every point is an analysis."""

    def __init__(self, plate: PlateSpec, reliability: Reliability, r: float, solver: Solver) -> None:
        self.plate, self.reliability, self.r, self.solver = plate, reliability, r, solver
        self.nominal, self.left_range = nominal_strength(plate, r, solver), False

    def __call__(self, w_mm: FloatArray, fy_mpa: FloatArray, load: FloatArray) -> FloatArray:
        """Return g, which is NaN beyond the solver's range."""
        plate, reliability = self.plate, self.reliability
        epsilon = np.abs(w_mm) / plate.thickness(self.r)
        scale = np.sqrt(np.abs(fy_mpa) / plate.fy_mpa) if reliability.r_follows_fy else np.ones_like(fy_mpa)
        # A search may try a yield stress next to zero, where the plate fails however stocky it is.
        slenderness = np.maximum(self.r * scale, LIMITS["r"][0])
        covered = (slenderness <= LIMITS["r"][1]) & (epsilon <= LIMITS["epsilon"][1])
        self.left_range |= not covered.all()
        ratio = np.full(epsilon.shape, np.nan)
        models = map(plate.model, slenderness[covered].tolist(), epsilon[covered].tolist())
        ratio[covered] = self.solver.strengths(models, plate.terms)
        return np.asarray(ratio * fy_mpa - load * self.nominal / reliability.safety_factor)


limit_state = LimitState


def by_method(
    plate: PlateSpec, reliability: Reliability, solver: Solver, seed: int, progress: Announce
) -> Iterator[Index]:
    """Yield β for each plate and method. It is an error if no method has an answer for a plate."""
    for r in plate.slenderness:
        found = []
        for method, name in METHODS.items():
            progress(msg("β at R = {r:.3g}: {method}", r=r, method=name))
            found.append(_index(LimitState(plate, reliability, r, solver), method, seed))
        if all(each.failure for each in found):
            why = found[0].failure
            raise AnalysisError(msg("No method found β for the plate with R = {r:.3g}. {why}", r=r, why=why))
        yield from found


def by_alternative(
    plate: PlateSpec, reliability: Reliability, solver: Solver, progress: Announce
) -> Iterator[Variant]:
    """Yield β by the central composite design under each alternative. Each plate keeps its nominal R."""
    for other in reliability.alternatives:
        progress(msg("β under the alternative: {name}", name=other.name))
        changed = plate.model_copy(update=other.model_dump(include={"edges", "width_mm"}, exclude_none=True))
        problem = reliability.model_copy(update=other.model_dump(include={"r_follows_fy"}, exclude_none=True))
        for r in plate.slenderness:
            g = LimitState(changed, problem, r, solver)
            yield Variant(other, g.nominal, _index(g, "ccd"))


def _index(g: LimitState, method: Method, seed: int = 0) -> Index:
    try:
        return _sampled(g, seed) if method == "importance" else _on_surface(g, method)
    except AnalysisError as error:
        why, r, w = Fault(error.text), LIMITS["r"][1], LIMITS["epsilon"][1]
        wide = msg(
            "{why} The plate analysis covers R up to {r:g} and |w| up to {w:g} thicknesses.",
            why=why,
            r=r,
            w=w,
        )
        return Index(g.r, method, failure=wide if g.left_range else why)


def _on_surface(g: LimitState, method: Method) -> Index:
    """Return β by SORM where it applies, and by FORM otherwise."""
    variables = g.reliability.variables()
    found = response_surface(g, variables, "ccd" if method == "ccd" else "projection", vectorized=True)
    beta = float(found.beta if np.isnan(found.beta_sorm) else found.beta_sorm)
    return Index(g.r, method, beta, ndtr(-beta), found.evaluations, found)


def _sampled(g: LimitState, seed: int) -> Index:
    found = importance_sampling(g, g.reliability.variables(), g.reliability.samples, seed=seed)
    if found.bound:
        raise AnalysisError(msg("Every sample failed, or none did."))
    low, high = -ndtri(np.minimum(found.pf * np.exp(1.96 * found.cov * np.array([1, -1])), 1))
    beta, pf, cov = float(found.beta), float(found.pf), float(found.cov)
    return Index(g.r, "importance", beta, pf, found.evaluations, low=low, high=high, cov=cov)


def checked(indices: Sequence[Index]) -> list[tuple[Index, Index]]:
    """Return each surface's β with the sampling of the same plate, where both have an answer."""
    sampled = {each.r: each for each in indices if each.method == "importance" and not each.failure}
    return [(each, sampled[each.r]) for each in indices if each.surface and each.r in sampled]


def far_yield_stress(indices: Sequence[Index]) -> float | None:
    """Return the lowest f_y of the plates' nearest design points, if one lies in the far tail."""
    surfaces = [(each.r, each.surface) for each in indices if each.surface]
    nearest = dict(sorted(surfaces, key=lambda pair: -pair[1].beta)).values()
    if any(each.alpha["fy_mpa"] * each.beta > _FAR_TAIL for each in nearest):
        return float(min(each.design_point["fy_mpa"] for each in nearest))
    return None
