"""Strengths at the nominal yield stress, their convergence, and the load paths."""

from dataclasses import dataclass, replace

from phical.mechanics.plate import LoadPath, Plate, Solver, load_path
from phical.studies.plate.spec import PlateSpec

MORE_TERMS = 2  # in a finer analysis
PATH_END = 4.0  # yield strains of shortening
NEARLY_FLAT = 1e-3
_CONVERGED = 0.01  # the largest change of strength on refining


@dataclass(frozen=True)
class Strength:
    """One analysis. `strength_ratio` is σ_u/f_y."""

    r: float
    epsilon: float
    width_mm: float
    thickness_mm: float
    w_mm: float
    fy_mpa: float
    sigma_cr_mpa: float
    strength_ratio: float
    sigma_u_mpa: float


@dataclass(frozen=True)
class Refined:
    """A strength, and its relative change in a finer analysis."""

    strength: Strength
    change: float


@dataclass(frozen=True)
class Paths:
    """The load–shortening paths of a plate with the permitted initial deflection, and nearly flat."""

    r: float
    designed: LoadPath
    flat: LoadPath


def strengths(plate: PlateSpec, models: list[Plate], solver: Solver) -> tuple[Strength, ...]:
    """Return each model's strength. σ_cr is that of one half-wave, with k = (a/b + b/a)²."""
    found, b, fy = [], plate.width_mm, plate.fy_mpa
    for model, ratio in zip(models, solver.strengths(models, plate.terms), strict=True):
        r, epsilon, t = model.r, model.epsilon, plate.thickness(model.r)
        sigma_cr = fy * ((plate.aspect_ratio + 1 / plate.aspect_ratio) / (2 * r)) ** 2
        found.append(Strength(r, epsilon, b, t, epsilon * t, fy, sigma_cr, ratio, ratio * fy))
    return tuple(found)


def refined(plate: PlateSpec, models: list[Plate], solver: Solver) -> tuple[Refined, ...]:
    """Return each model's strength, checked by a finer analysis."""
    found, finer = strengths(plate, models, solver), solver.strengths(models, plate.terms + MORE_TERMS)
    return tuple(Refined(s, ratio / s.strength_ratio - 1) for s, ratio in zip(found, finer, strict=True))


def unconverged(plate: PlateSpec, swept: list[Strength], solver: Solver) -> Refined | None:
    """Return the worst of the nominal plates and the most slender of all, which converges last, if it is poor."""
    models = [plate.nominal(r) for r in plate.slenderness]
    last = max(models + [plate.model(s.r, s.epsilon) for s in swept], key=lambda m: (m.r, m.epsilon))
    worst = max(refined(plate, [*models, last], solver), key=lambda each: abs(each.change))
    return worst if abs(worst.change) > _CONVERGED else None


def paths(plate: PlateSpec, r: float) -> Paths:
    """Return the paths of the plate with this R."""
    models = plate.nominal(r), replace(plate.nominal(r), epsilon=NEARLY_FLAT)
    return Paths(r, *(load_path(model, plate.terms, PATH_END) for model in models))
