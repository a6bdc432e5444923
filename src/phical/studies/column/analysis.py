"""The limit state g = θ M_u(f_c, f_y, N) − M, and its partial factors (Koide, Osaka and Kikuchi, eqs 1-3).

The factors make the check M_u(f_ck/γ_mc, f_yk/γ_ms, N_k/γ_N) ≥ γ_M M_k exact at FORM's design point.
"""

from collections.abc import Callable
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError
from phical.mechanics.concrete import parabola_rectangle
from phical.mechanics.fibres import RcSection
from phical.reliability import Estimate, Normal, Variable, form, importance_sampling
from phical.result import Text
from phical.studies.column.spec import Spec
from phical.studyfile.laws import LAWS
from phical.studyfile.spec import Context

_LEAST_STRENGTH = 1e-3  # MPa; a normal law's far tail is negative.
_ROUGH, _MORE = 0.1, 25
_UNSAMPLED = Estimate(np.nan, np.nan, Text("", ""))


def capacity(spec: Spec, section: RcSection, fc: ArrayLike, fy: ArrayLike, n: ArrayLike) -> FloatArray:
    """Return M_u in kNm, for strengths in MPa and an axial force in kN."""
    fc, fy = np.maximum(fc, _LEAST_STRENGTH), np.maximum(fy, _LEAST_STRENGTH)
    concrete = parabola_rectangle(fc, spec.concrete.peak_ratio, spec.concrete.ultimate_strain)
    return section.capacity(concrete, fy, np.multiply(1e3, n)) / 1e6


def require_capacity(spec: Spec) -> None:
    """Refuse a mean axial force that breaks a section by itself."""
    for scale, n in product(spec.steel.area_scales, spec.axial.means_kn):
        if not capacity(spec, spec.section.build(scale), spec.concrete.mean_mpa, spec.steel.mean_mpa, n):
            raise InputError(
                f"key axial.means_kn: {n:g} kN alone breaks the section, at mean strengths and an area scale of {scale:g}."
            )


def analyse(spec: Spec, context: Context) -> pd.DataFrame:
    """Return one row for each case, in the order of the study file's lists."""
    parts = []
    for scale, law in product(spec.steel.area_scales, spec.moment.distributions):
        section = spec.section.build(scale)
        context.progress(f"steel ratio {section.steel_ratio:.2%}, {law} moment: FORM and importance sampling")
        parts.append(_batch(spec, section, law))
    levels = spec.levels
    order = pd.DataFrame(product(*levels.values()), columns=list(levels))
    frame = order.merge(pd.concat(parts), validate="one_to_one")
    if frame["beta"].isna().all():
        raise AnalysisError(f"No case could be solved. The first: {frame['fault'].iloc[0]}")
    return frame


def _batch(spec: Spec, section: RcSection, law: str) -> pd.DataFrame:
    """Solve the cases of one section and one law of M together."""
    n, v_m, v_fy = np.transpose(list(product(spec.axial.means_kn, spec.moment.covs, spec.steel.covs)))
    variables = _variables(spec, law, n, v_m, v_fy)

    def g(fc: FloatArray, fy: FloatArray, n: FloatArray, m: FloatArray, theta: FloatArray) -> FloatArray:
        m_u = capacity(spec, section, fc, fy, n)
        # A section that N alone has broken is not saved by a moment of the other sign.
        return np.where(m_u > 0, theta * m_u - m, -np.abs(m))

    found = form(g, variables)
    sampled = [
        _sample(spec, g, _variables(spec, law, *case)) if solved else _UNSAMPLED
        for solved, *case in zip(found.converged, n, v_m, v_fy, strict=True)
    ]
    fractiles = {
        "fc": spec.concrete.fractile,
        "fy": spec.steel.fractile,
        "n": spec.axial.fractile,
        "m": spec.moment.fractile,
    }
    k = {name: variables[name].fractile(fractile) for name, fractile in fractiles.items()}
    d = found.design_point
    return pd.DataFrame(
        {
            "steel_ratio": section.steel_ratio,
            "n_kn": n,
            "m_law": law,
            "v_m": v_m,
            "v_fy": v_fy,
            "beta": found.beta,
            "pf": found.pf,
            "gamma_mc": k["fc"] / d["fc"],
            "gamma_ms": k["fy"] / d["fy"],
            "gamma_n": k["n"] / np.where(d["n"] == 0, np.nan, d["n"]),
            "gamma_m": d["m"] / (d["theta"] * k["m"]),
            "pf_sampled": [each.pf for each in sampled],
            "cov_sampled": [each.cov for each in sampled],
            "bound_sampled": [each.bound for each in sampled],
            "a_s_mm2": section.bar_areas[section.bar_depths > 0.501 * section.depth].sum(),
            "m_u_knm": capacity(spec, section, spec.concrete.mean_mpa, spec.steel.mean_mpa, n),
            **{f"alpha_{name}": alpha for name, alpha in found.alpha.items()},
            "fc_d_mpa": d["fc"],
            "fy_d_mpa": d["fy"],
            "n_d_kn": d["n"],
            "m_d_knm": d["m"],
            "theta_d": d["theta"],
            "fault": [
                found.failures.get((i,), "" if each.converged else each.account.en)
                for i, each in enumerate(sampled)
            ],
        }
    )


def _sample(spec: Spec, g: Callable[..., FloatArray], variables: dict[str, Variable]) -> Estimate:
    """Return P_f by importance sampling, with more samples where the first leave it rough."""
    try:
        first = importance_sampling(g, variables, spec.samples, seed=spec.seed)
        if first.cov <= _ROUGH:
            return first
        return importance_sampling(g, variables, _MORE * spec.samples, cov=_ROUGH / 2, seed=spec.seed)
    except AnalysisError as error:
        return replace(_UNSAMPLED, account=Text(str(error), str(error)))


def _variables(spec: Spec, law: str, n: FloatArray, v_m: FloatArray, v_fy: FloatArray) -> dict[str, Variable]:
    concrete, steel, moment, theta = spec.concrete, spec.steel, spec.moment, spec.model_error
    bound = {"upper": moment.mean_knm * (1 + moment.upper_sds * v_m)} if law == "bounded_extreme" else {}
    return {
        "fc": LAWS[concrete.distribution](concrete.mean_mpa, cov=concrete.cov),
        "fy": LAWS[steel.distribution](steel.mean_mpa, cov=v_fy),
        "n": Normal(n, spec.axial.cov * np.abs(n)),
        "m": LAWS[law](moment.mean_knm, cov=v_m, **bound),
        "theta": LAWS[theta.distribution](theta.mean, cov=theta.cov),
    }
