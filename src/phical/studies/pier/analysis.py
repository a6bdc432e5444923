"""β and φ of the check φ δ_u ≥ δ_r. Equation numbers are those of Unjoh and Zhang.

Both displacements are simulated, fitted with lognormal laws by their moments, and taken as independent.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import product
from typing import Literal

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError
from phical.mechanics.concrete import Motion
from phical.mechanics.piers import Capacity, Ductilities, ductilities_from_margins, response_displacement
from phical.reliability import Lognormal, Normal, partial_factors, sample
from phical.studies.pier.spec import MarginPier, Margins, Ratio, SectionPier, Spec, Statistics
from phical.studyfile.spec import Context

Status = Literal["determined", "minimum_strength", "no_solution", "rounding"]


@dataclass(frozen=True)
class Outcome:
    """One pier under one motion. Unless it is determined, β is NaN and `phi`, by target, is empty."""

    pier: MarginPier | SectionPier
    motion: Motion
    status: Status
    values: dict[str, float] = field(default_factory=lambda: {"beta": np.nan})
    phi: tuple[float, ...] = ()

    @property
    def basis(self) -> str:
        """How the pier is given."""
        return "section" if isinstance(self.pier, SectionPier) else "margins"


def analyse(spec: Spec, context: Context) -> Iterator[Outcome]:
    """Yield each pier under each of its motions. All share one set of random numbers."""
    sections = {pier.name: pier for pier in spec.by_section}

    @cache
    def overstrength(name: str | None, motion: Motion) -> Capacity:
        """Return the samples of a section's P_a, δ_y and δ_u over their nominal values."""
        if name is None:
            return Capacity(*np.ones((3, 1)))
        context.progress(f"{name}, type {motion}: {spec.samples:,} section analyses")
        design = capacity(sections[name], motion)
        fc, fy = (
            _draw(spec, "concrete", spec.statistics.concrete),
            _draw(spec, "steel", spec.statistics.steel),
        )
        return Capacity(*np.divide(capacity(sections[name], motion, fc, fy), design))

    for pier in spec.piers:
        for motion in pier.motions:
            if isinstance(pier, SectionPier):
                design = capacity(pier, motion)
                designs = [
                    (
                        (response(pier, motion) / design.delta_y).item(),
                        (design.delta_u / design.delta_y).item(),
                    )
                ]
                yield _solve(spec, pier, motion, designs, overstrength(pier.name, motion))
                continue
            margins = pier.margins[motion]
            found = _within_rounding(margins, spec.safety[motion], spec.rounding)
            if margins.minimum_strength:
                yield Outcome(pier, motion, "minimum_strength")
            elif not all(found):
                yield Outcome(pier, motion, "rounding" if any(found) else "no_solution")
            else:
                designs = [(each.mu_r, each.mu_u) for each in found if each]
                yield _solve(spec, pier, motion, designs, overstrength(pier.like, motion))


def capacity(pier: SectionPier, motion: Motion, *ratios: FloatArray) -> Capacity:
    """Return the pier's capacity at nominal strengths, or at these ratios of f_c and f_y to them."""
    try:
        return pier.build().capacity(motion, *ratios)
    except AnalysisError as error:
        raise AnalysisError(f'Pier "{pier.name}", type {motion} motion: {error}') from None


def response(pier: SectionPier, motion: Motion) -> FloatArray:
    """Return δ_r at nominal strengths."""
    return response_displacement(1e3 * pier.k_hc[motion] * pier.weight_kn, capacity(pier, motion))


def _draw(spec: Spec, name: str, ratio: Ratio) -> FloatArray:
    """Return samples of one of the statistics. Each name has its own random numbers, the same for every pier."""
    u = sample(dict.fromkeys(Statistics.model_fields, Normal(0, 1)), spec.samples, spec.seed)[name]
    values: FloatArray = ratio.variable().from_standard(u)
    if values.min() <= 0:
        raise AnalysisError(
            f'{np.sum(values <= 0)} of {spec.samples:,} samples of statistics.{name} are negative. Use distribution = "lognormal".'
        )
    return values


def _within_rounding(margins: Margins, safety: float, rounding: float) -> list[Ductilities | None]:
    """Return the ductilities of the margins as given, and then at the four corners of their rounding."""
    shifts = [(0.0, 0.0), *product((-rounding, rounding), repeat=2)]
    return [ductilities_from_margins(margins.ductility + m, margins.strength + q, safety) for m, q in shifts]


def _solve(
    spec: Spec,
    pier: MarginPier | SectionPier,
    motion: Motion,
    designs: list[tuple[float, float]],
    real: Capacity,
) -> Outcome:
    """Solve the first design (μ_r, μ_u), with the range of β over all. P_a and δ_y are 1 at nominal strengths."""
    mu_r, mu_u = np.transpose(designs)
    r = mu_u[:, None] * real.delta_u * _draw(spec, "ultimate", spec.statistics.ultimate)
    error = _draw(spec, "response", spec.response(pier, motion))
    s = np.array([response_displacement(np.sqrt(2 * mu - 1), real) for mu in mu_r]) * error
    (mean_r, v_r), (mean_s, v_s) = ((d.mean(axis=1), d.std(axis=1, ddof=1) / d.mean(axis=1)) for d in (r, s))
    # FORM is exact for two lognormals: β is eq. 6, and the design values at β_T are eqs 10-12.
    by_target = np.ones((len(spec.targets), 1))
    factors = partial_factors(
        lambda r, s: np.log(r / s),
        {"r": Lognormal(by_target * mean_r, cov=v_r), "s": Lognormal(mean_s, cov=v_s)},
        {"r": mu_u, "s": mu_r},
        beta=np.array(spec.targets)[:, None],
    )
    if factors.form.failures:
        raise AnalysisError(
            f'Pier "{pier.name}", type {motion} motion: {next(iter(factors.form.failures.values()))}'
        )
    beta, margin = factors.form.beta[0], np.log(r[0] / s[0])
    values = {
        "beta": beta[0],
        "pf": factors.form.pf[0, 0],
        "beta_low": beta.min() if len(beta) > 1 else np.nan,
        "beta_high": beta.max() if len(beta) > 1 else np.nan,
        "beta_paired": margin.mean() / margin.std(ddof=1),
        "mu_r": mu_r[0],
        "mu_u": mu_u[0],
        "bias_u": mean_r[0] / mu_u[0],
        "v_u": v_r[0],
        "bias_r": mean_s[0] / mu_r[0],
        "v_r": v_s[0],
    }
    return Outcome(pier, motion, "determined", values, tuple((factors.ratio["r"] / factors.ratio["s"])[:, 0]))
