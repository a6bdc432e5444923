"""The limit state g = θ M_u(f_c, f_y, N) − M, and its partial factors (Koide, Osaka and Kikuchi, eqs 1-3).

The factors make the check M_u(f_ck/γ_mc, f_yk/γ_ms, N_k/γ_N) ≥ γ_M M_k exact at FORM's design point.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from phical.arrays import FloatArray
from phical.errors import AnalysisError, Fault, InputError, msg
from phical.mechanics.concrete import parabola_rectangle
from phical.mechanics.fibres import RcSection
from phical.progress import Announce, counting
from phical.reliability import Normal, Variable, form, importance_sampling
from phical.studies.column.spec import Axial, Concrete, ModelError, Moment, Spec, Steel, Swept
from phical.studyfile.laws import LAWS
from phical.studyfile.rc_section import RcLayout

DOMINANCE = 2
"""A sweep moves γ_M alone if it changes it this many times as much as any other factor."""
_LEAST_STRENGTH = 1e-3  # MPa; a normal law's far tail is negative.
_ROUGH, _MORE = 0.1, 25


class Case(NamedTuple):
    """One combination of the swept quantities, and its answers. Those not found are NaN, and `fault` says why."""

    steel_ratio: float
    n_kn: float
    m_law: str
    v_m: float
    v_fy: float
    beta: float
    pf: float
    gamma_mc: float
    gamma_ms: float
    gamma_n: float
    gamma_m: float
    pf_sampled: float
    cov_sampled: float
    bound_sampled: str
    a_s_mm2: float
    m_u_knm: float
    alpha_fc: float
    alpha_fy: float
    alpha_n: float
    alpha_m: float
    alpha_theta: float
    fc_d_mpa: float
    fy_d_mpa: float
    n_d_kn: float
    m_d_knm: float
    theta_d: float
    fault: str


class Sensitivity(NamedTuple):
    """How far one quantity moves P_f and the factors, as medians over the sweeps that hold the others."""

    swept: Swept
    sweeps: int
    factor_pf: float
    change_gamma_mc: float
    change_gamma_ms: float
    change_gamma_n: float
    change_gamma_m: float
    change_others: float
    largest_change_others: float
    only_gamma_m: int


class Agreement(NamedTuple):
    """FORM's P_f of the sampled cases, the sampled P_f over it, and the largest CoV and difference in β."""

    pf: FloatArray
    ratio: FloatArray
    cov: float
    beta_gap: float


class Results(NamedTuple):
    """All that a column study computes. The cases are in the order of the study file's lists."""

    cases: tuple[Case, ...]
    sensitivities: tuple[Sensitivity, ...]
    agreement: Agreement | None


class _Model(NamedTuple):
    concrete: Concrete
    steel: Steel
    axial: Axial
    moment: Moment
    theta: ModelError

    def variables(self, law: str, n: FloatArray, v_m: FloatArray, v_fy: FloatArray) -> dict[str, Variable]:
        concrete, steel, axial, moment, theta = self
        bound = {"upper": moment.mean_knm * (1 + moment.upper_sds * v_m)} if law == "bounded_extreme" else {}
        return {
            "fc": LAWS[concrete.distribution](concrete.mean_mpa, cov=concrete.cov),
            "fy": LAWS[steel.distribution](steel.mean_mpa, cov=v_fy),
            "n": Normal(n, axial.cov * np.abs(n)),
            "m": LAWS[law](moment.mean_knm, cov=v_m, **bound),
            "theta": LAWS[theta.distribution](theta.mean, cov=theta.cov),
        }


def analyse(spec: Spec, progress: Announce) -> Results:
    """Solve every case, then compare the cases with each other and FORM with sampling."""
    model = _Model(spec.concrete, spec.steel, spec.axial, spec.moment, spec.model_error)
    solved: dict[tuple[float | str, ...], Case] = {}
    progress = counting(progress, len(spec.steel.area_scales) * len(spec.moment.distributions))
    for section, law in product(map(spec.section.build, spec.steel.area_scales), spec.moment.distributions):
        ratio = section.steel_ratio
        progress(
            msg("steel ratio {ratio:.2%}, {law} moment: FORM and importance sampling", ratio=ratio, law=law)
        )
        solved |= {case[:5]: case for case in _solve(model, section, law, spec.samples, spec.seed)}
    cases = tuple(solved[swept] for swept in product(*spec.levels.values()))
    if all(np.isnan(case.beta) for case in cases):
        raise AnalysisError(msg("No case could be solved. The first: {fault}", fault=cases[0].fault))
    return Results(cases, tuple(_sensitivities(cases, spec.levels)), _agreement(cases))


def capacity(
    concrete: Concrete, section: RcSection, fc: ArrayLike, fy: ArrayLike, n: ArrayLike
) -> FloatArray:
    """Return M_u in kNm, for strengths in MPa and an axial force in kN."""
    block = parabola_rectangle(np.maximum(fc, _LEAST_STRENGTH), concrete.peak_ratio, concrete.ultimate_strain)
    return section.capacity(block, np.maximum(fy, _LEAST_STRENGTH), np.multiply(1e3, n)) / 1e6


def require_capacity(layout: RcLayout, concrete: Concrete, steel: Steel, forces_kn: Sequence[float]) -> None:
    """Refuse a mean axial force that breaks a section by itself."""
    for scale, n in product(steel.area_scales, forces_kn):
        if not capacity(concrete, layout.build(scale), concrete.mean_mpa, steel.mean_mpa, n):
            cause = msg(
                "{n:g} kN alone breaks the section, at mean strengths and an area scale of {scale:g}.",
                n=n,
                scale=scale,
            )
            raise InputError(Fault(cause, key=("axial", "means_kn")))


def _solve(model: _Model, section: RcSection, law: str, samples: int, seed: int) -> Iterator[Case]:
    """Solve the cases of one section and one law of M together."""
    concrete, steel, axial, moment, _ = model
    n, v_m, v_fy = np.transpose(list(product(axial.means_kn, moment.covs, steel.covs)))

    def g(fc: FloatArray, fy: FloatArray, n: FloatArray, m: FloatArray, theta: FloatArray) -> FloatArray:
        m_u = capacity(concrete, section, fc, fy, n)
        # A section that N alone has broken is not saved by a moment of the other sign.
        return np.where(m_u > 0, theta * m_u - m, -np.abs(m))

    x = model.variables(law, n, v_m, v_fy)
    found = form(g, x)
    d = found.design_point
    gamma_mc = x["fc"].fractile(concrete.fractile) / d["fc"]
    gamma_ms = x["fy"].fractile(steel.fractile) / d["fy"]
    gamma_n = x["n"].fractile(axial.fractile) / np.where(d["n"] == 0, np.nan, d["n"])
    gamma_m = d["m"] / (d["theta"] * x["m"].fractile(moment.fractile))
    a_s = section.bar_areas[section.bar_depths > 0.501 * section.depth].sum()
    m_u = capacity(concrete, section, concrete.mean_mpa, steel.mean_mpa, n)
    for i in range(len(n)):
        if found.converged[i]:
            pf, cov, bound, fault = _sample(g, model.variables(law, n[i], v_m[i], v_fy[i]), samples, seed)
        else:
            pf, cov, bound, fault = np.nan, np.nan, "", found.failures[i,]
        swept = section.steel_ratio, n[i], law, v_m[i], v_fy[i]
        factors = found.beta[i], found.pf[i], gamma_mc[i], gamma_ms[i], gamma_n[i], gamma_m[i]
        alphas, design = ([values[name][i] for name in x] for values in (found.alpha, d))
        yield Case._make((*swept, *factors, pf, cov, bound, a_s, m_u[i], *alphas, *design, fault))


def _sample(
    g: Callable[..., FloatArray], variables: dict[str, Variable], samples: int, seed: int
) -> tuple[float, float, str, str]:
    """Return the sampled P_f, its CoV and bound, and any fault. More samples are drawn if it is rough."""
    try:
        found = importance_sampling(g, variables, samples, seed=seed)
        if not found.cov <= _ROUGH:
            found = importance_sampling(g, variables, _MORE * samples, cov=_ROUGH / 2, seed=seed)
    except AnalysisError as error:
        return np.nan, np.nan, "", Fault(error.text)
    return found.pf, found.cov, found.bound, "" if found.converged else Fault(found.account)


def _sensitivities(cases: Sequence[Case], levels: Mapping[Swept, Sequence[object]]) -> Iterator[Sensitivity]:
    """Yield each quantity that is swept. A sweep with an unsolved case does not count."""
    frame = pd.DataFrame(cases)
    for name, values in levels.items():
        others = [other for other in levels if other != name]
        whole = frame.groupby(others).filter(lambda sweep: sweep["beta"].notna().all())
        if len(values) < 2 or whole.empty:
            continue
        sweeps = whole.groupby(others)[["pf", "gamma_mc", "gamma_ms", "gamma_n", "gamma_m"]]
        spread = sweeps.max() / sweeps.min().where(lambda least: least > 0)
        change = spread.drop(columns="pf") - 1
        rest = change.drop(columns="gamma_m").max(axis=1)
        alone = int((change["gamma_m"] > DOMINANCE * rest).sum())
        mc, ms, n, m = change.median()
        yield Sensitivity(
            name, len(spread), spread["pf"].median(), mc, ms, n, m, rest.median(), rest.max(), alone
        )


def _agreement(cases: Sequence[Case]) -> Agreement | None:
    rows = [(c.beta, c.pf, c.pf_sampled, c.cov_sampled) for c in cases if not np.isnan(c.cov_sampled)]
    if not rows:
        return None
    beta, pf, sampled, cov = np.transpose(rows)
    return Agreement(pf, sampled / pf, cov.max(), np.abs(ndtri(sampled) + beta).max())
