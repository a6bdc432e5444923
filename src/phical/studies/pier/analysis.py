"""β and φ of the check φ δ_u ≥ δ_r. Equation numbers are those of Unjoh and Zhang.

Both displacements are simulated, fitted with lognormal laws by their moments, and taken as independent.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import product
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.mechanics.concrete import Motion
from phical.mechanics.piers import Capacity, ductilities_from_margins, response_displacement
from phical.progress import Announce, counting
from phical.reliability import Lognormal, Normal, partial_factors, sample
from phical.studies.pier.spec import MarginPier, Margins, Ratio, SectionPier, Spec, Statistics

Status = Literal["determined", "minimum_strength", "no_solution", "rounding"]
REASONS = {
    "minimum_strength": msg("undetermined: the minimum strength governs"),
    "no_solution": msg("undetermined: no ductile pier has these margins"),
    "rounding": msg("undetermined: lost in the margins' rounding"),
}


class Reliability(NamedTuple):
    """β, with its range over the margins' rounding; the ductilities; and the bias and CoV of δ_u and δ_r."""

    beta: float
    pf: float
    beta_low: float
    beta_high: float
    beta_paired: float
    mu_r: float
    mu_u: float
    bias_u: float
    v_u: float
    bias_r: float
    v_r: float


class Outcome(NamedTuple):
    """One pier under one motion. Unless it is determined, its reliability is NaN and `phi`, by target, is empty."""

    pier: MarginPier | SectionPier
    motion: Motion
    status: Status
    reliability: Reliability = Reliability._make(np.nan for _ in Reliability._fields)
    phi: tuple[float, ...] = ()


class Mean(NamedTuple):
    """The mean β and φ of the `n` determined piers that are given in one way."""

    basis: str
    motion: Motion
    beta_t: float
    n: int
    beta: float
    phi: float


class Nominal(NamedTuple):
    """A pier by section under one motion, at nominal strengths."""

    pier: str
    motion: Motion
    m_y0_knm: float
    m_u_knm: float
    hinge_mm: float
    p_a_kn: float
    delta_y_mm: float
    delta_u_mm: float
    delta_r_mm: float


class Curve(NamedTuple):
    """The nominal moment and curvature of a pier's base, up to its ultimate state."""

    pier: str
    motion: Motion
    curvature_per_m: FloatArray
    moment_knm: FloatArray


class Results(NamedTuple):
    """All that a pier study computes."""

    outcomes: tuple[Outcome, ...]
    means: tuple[Mean, ...]
    sections: tuple[Nominal, ...]
    curves: tuple[Curve, ...]


def analyse(spec: Spec, progress: Announce) -> Results:
    """Solve each pier under each of its motions. All share one set of random numbers."""
    sections, statistics = nominal_sections(spec.by_section), spec.statistics
    nominal = {(each.pier, each.motion): each for each in sections}
    u = sample(dict.fromkeys(Statistics.model_fields, Normal(0, 1)), spec.samples, spec.seed)
    progress = counting(progress, sum(len(pier.motions) for pier in spec.piers))

    @cache
    def overstrength(name: str | None, motion: Motion) -> Capacity:
        """Return the samples of a section's P_a, δ_y and δ_u over their nominal values."""
        if name is None:
            return Capacity(*np.ones((3, 1)))
        pier = next(each for each in spec.by_section if each.name == name)
        fc, fy = _draw(statistics.concrete, u, "concrete"), _draw(statistics.steel, u, "steel")
        return Capacity(*np.divide(_capacity(pier, motion, fc, fy), _capacity(pier, motion)))

    def outcome(pier: MarginPier | SectionPier, motion: Motion) -> Outcome:
        progress(msg("{pier}, type {motion}: {n:,} samples", pier=pier.name, motion=motion, n=spec.samples))
        if isinstance(pier, SectionPier):
            own, real = nominal[pier.name, motion], overstrength(pier.name, motion)
            designs = [(own.delta_r_mm / own.delta_y_mm, own.delta_u_mm / own.delta_y_mm)]
        else:
            status, designs = _from_margins(pier.margins[motion], spec.safety[motion], spec.rounding)
            if status != "determined":
                return Outcome(pier, motion, status)
            real = overstrength(pier.like, motion)
        mu_r, mu_u = np.transpose(designs)
        delta_u = mu_u[:, None] * real.delta_u * _draw(statistics.ultimate, u, "ultimate")
        error = _draw(statistics.response[motion][pier.ground or spec.ground], u, "response")
        delta_r = np.array([response_displacement(np.sqrt(2 * mu - 1), real) for mu in mu_r]) * error
        with _naming(pier.name, motion):
            return Outcome(pier, motion, "determined", *_solve(delta_u, delta_r, mu_u, mu_r, spec.targets))

    outcomes = tuple(outcome(pier, motion) for pier in spec.piers for motion in pier.motions)
    curves = tuple(_curve(pier, motion) for pier in spec.by_section for motion in pier.motions)
    return Results(outcomes, _means(outcomes, spec.targets), sections, curves)


def nominal_sections(piers: Sequence[SectionPier]) -> tuple[Nominal, ...]:
    """Return each pier's moments, capacity and response under each of its motions."""
    rows = []
    for pier in piers:
        for motion in pier.motions:
            design, built = _capacity(pier, motion), pier.build()
            m_y0, m_u = (state.moment.item() / 1e6 for state in built.states(motion)[1:])
            p_a, delta_y, delta_u = (value.item() for value in design)
            delta_r = response_displacement(1e3 * pier.k_hc[motion] * pier.weight_kn, design).item()
            rows.append(
                Nominal(
                    pier.name, motion, m_y0, m_u, built.hinge_length, p_a / 1e3, delta_y, delta_u, delta_r
                )
            )
    return tuple(rows)


def _curve(pier: SectionPier, motion: Motion) -> Curve:
    state = pier.build().moment_curvature(motion)
    return Curve(pier.name, motion, 1e3 * state.curvature, state.moment / 1e6)


@contextmanager
def _naming(pier: str, motion: Motion) -> Iterator[None]:
    try:
        yield
    except AnalysisError as error:
        fault = msg(
            'Pier "{pier}", type {motion} motion: {cause}', pier=pier, motion=motion, cause=error.text
        )
        raise AnalysisError(fault) from None


def _capacity(pier: SectionPier, motion: Motion, *ratios: FloatArray) -> Capacity:
    """Return the pier's capacity at nominal strengths, or at these ratios of f_c and f_y to them."""
    with _naming(pier.name, motion):
        return pier.build().capacity(motion, *ratios)


def _draw(ratio: Ratio, u: Mapping[str, FloatArray], name: str) -> FloatArray:
    """Return samples of one of the statistics, from the standard normal numbers under its name."""
    values: FloatArray = ratio.variable().from_standard(u[name])
    if count := np.sum(values <= 0):
        raise AnalysisError(
            msg(
                '{count} of {total:,} samples of statistics.{name} are negative. Use distribution = "lognormal".',
                count=count,
                total=len(values),
                name=name,
            )
        )
    return values


def _from_margins(
    margins: Margins, safety: float, rounding: float
) -> tuple[Status, list[tuple[float, float]]]:
    """Return (μ_r, μ_u) of the margins as given, and then at the four corners of their rounding."""
    if margins.minimum_strength:
        return "minimum_strength", []
    shifts = [(0.0, 0.0), *product((-rounding, rounding), repeat=2)]
    found = [ductilities_from_margins(margins.ductility + m, margins.strength + q, safety) for m, q in shifts]
    if not all(found):
        return "rounding" if any(found) else "no_solution", []
    return "determined", [(each.mu_r, each.mu_u) for each in found if each]


def _solve(
    r: FloatArray, s: FloatArray, mu_u: FloatArray, mu_r: FloatArray, targets: Sequence[float]
) -> tuple[Reliability, tuple[float, ...]]:
    """Return β and φ from samples of δ_u and δ_r over the nominal δ_y. Rows after the first give the range of β."""
    (mean_r, v_r), (mean_s, v_s) = ((d.mean(axis=1), d.std(axis=1, ddof=1) / d.mean(axis=1)) for d in (r, s))
    # FORM is exact for two lognormals: β is eq. 6, and the design values at β_T are eqs 10-12.
    factors = partial_factors(
        lambda r, s: np.log(r / s),
        {"r": Lognormal(np.ones((len(targets), 1)) * mean_r, cov=v_r), "s": Lognormal(mean_s, cov=v_s)},
        {"r": mu_u, "s": mu_r},
        beta=np.array(targets)[:, None],
    )
    if factors.form.failures:
        raise AnalysisError(next(iter(factors.form.failures.values())))
    beta, margin = factors.form.beta[0], np.log(r[0] / s[0])
    reliability = Reliability(
        beta=beta[0],
        pf=factors.form.pf[0, 0],
        beta_low=beta.min() if len(beta) > 1 else np.nan,
        beta_high=beta.max() if len(beta) > 1 else np.nan,
        beta_paired=margin.mean() / margin.std(ddof=1),
        mu_r=mu_r[0],
        mu_u=mu_u[0],
        bias_u=mean_r[0] / mu_u[0],
        v_u=v_r[0],
        bias_r=mean_s[0] / mu_r[0],
        v_r=v_s[0],
    )
    return reliability, tuple((factors.ratio["r"] / factors.ratio["s"])[:, 0])


def _means(outcomes: Sequence[Outcome], targets: Sequence[float]) -> tuple[Mean, ...]:
    """Average the piers that are determined, keeping the two ways of giving a pier apart."""
    singles = [
        Mean(each.pier.basis, each.motion, target, 1, each.reliability.beta, phi)
        for each in outcomes
        for target, phi in zip(targets, each.phi, strict=False)
    ]
    if not singles:
        *first, last = (
            msg("{pier}, type {motion}, is {reason}.", pier=pier.name, motion=motion, reason=REASONS[status])
            for pier, motion, status, *_ in outcomes
        )
        raise AnalysisError(*first, msg("{reason} Give the piers by section.", reason=last))
    groups = pd.DataFrame(singles).groupby(["basis", "motion", "beta_t"], as_index=False)
    return tuple(map(Mean._make, groups.agg({"n": "sum", "beta": "mean", "phi": "mean"}).to_numpy()))
