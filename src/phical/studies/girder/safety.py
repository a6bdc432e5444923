"""β of the four limit states (report eqs 2.4.12 to 2.4.20), and γ_R by the design-value method (eq. 2.5.8)."""

from typing import Any

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError
from phical.mechanics.curves import jshb_beam, jshb_flange
from phical.reliability import FormResult, Variable, design_value, form, power_moments
from phical.studies.girder.design import Member
from phical.studies.girder.loads import Forces
from phical.studies.girder.spec import LimitState, Ratio, Spec, Statistics

STOCKY = 0.7
"""The R up to which a flange yields before it buckles."""
_CERTAIN = Ratio(bias=1, sd=0)


def cubed(thickness: Ratio) -> Ratio:
    """Return the statistics of a thickness's cube (§2-7)."""
    bias, sd = power_moments(thickness.bias, thickness.sd, 3)
    return thickness.model_copy(update={"bias": bias, "sd": sd})


def _flange(statistics: Statistics, r: float) -> Ratio:
    if r <= STOCKY or statistics.slender_flange is None:
        return statistics.flange_buckling
    bias, sd = (a + b * r for a, b in (statistics.slender_flange.bias, statistics.slender_flange.sd))
    if bias <= 0 or sd < 0:
        raise InputError(
            f"key statistics.slender_flange: at R = {r:.3f} it gives a bias of {bias:.3g} and an sd of {sd:.3g}."
        )
    return statistics.flange_buckling.model_copy(update={"bias": bias, "sd": sd})


def _resistance(spec: Spec, member: Member, state: LimitState) -> dict[str, tuple[Ratio, float]]:
    """Return the statistics and the nominal value of each factor of the resistance, in kN and m."""
    statistics = spec.statistics
    fy = statistics.fy, 1000 * spec.steel.fy_mpa
    if state == "shear":
        return {
            "fy": fy,
            "size": (statistics.thickness, float(member.a_w) / 1e6),
            "ratio": (_CERTAIN, 3**-0.5),
        }
    ratio = _CERTAIN, 1.0
    if state == "lateral_buckling":
        ratio = statistics.lateral_buckling, float(jshb_beam(member.alpha))
    elif state == "flange_buckling":
        ratio = _flange(statistics, float(member.r)), float(jshb_flange(member.r))
    return {
        "fy": fy,
        "size": (statistics.modulus or cubed(statistics.thickness), float(member.w) / 1e9),
        "ratio": ratio,
    }


def _margin(fy: Any, size: Any, ratio: Any, live: Any, dead: Any, l_n: Any = 1.0, d_n: Any = 1.0) -> Any:
    return fy * size * ratio - l_n * live - d_n * dead


def along_span(spec: Spec, forces: Forces, member: Member, state: LimitState) -> FloatArray:
    """Return β at each position; NaN where there is no load and the laws allow no failure."""
    dead, live = (forces.s_dead, forces.s_live) if state == "shear" else (forces.m_dead, forces.m_live)
    laws = {name: ratio.law(nominal) for name, (ratio, nominal) in _resistance(spec, member, state).items()}
    loads = {"live": spec.statistics.live.law(), "dead": spec.statistics.dead.law(), "l_n": live, "d_n": dead}
    result = form(_margin, {**laws, **loads})
    for (i,), reason in result.failures.items():
        if dead[i] + live[i] > 0:
            raise AnalysisError(f"{state} at position {forces.position[i]:g}: {reason}")
    return np.asarray(result.beta)


def at_midspan(
    spec: Spec, forces: Forces, member: Member
) -> tuple[dict[str, tuple[str, Variable]], FormResult]:
    """Return the variables of flange buckling at midspan, each with the name of its law, and FORM's solution."""
    resistance = _resistance(spec, member, "flange_buckling")
    terms = {
        **dict(zip(("f_y", "W", "σ_cr/f_y"), resistance.values(), strict=True)),
        "M_L": (spec.statistics.live, float(forces.m_live.max())),
        "M_D": (spec.statistics.dead, float(forces.m_dead.max())),
    }
    laws = {name: ratio.law(nominal) for name, (ratio, nominal) in terms.items()}
    named: dict[str, tuple[str, Variable]] = {
        name: (terms[name][0].distribution if law.sd else "constant", law) for name, law in laws.items()
    }
    return named, form(lambda **x: _margin(*x.values()), laws, start=spec.form_start)


def resistance_factor(statistics: Statistics, target_beta: float) -> tuple[float, float]:
    """Return α_R and γ_R of flange buckling. As in the report, α_R compares the sds of the ratios to nominal."""
    strength = statistics.flange_buckling
    alpha = strength.sd / float(np.linalg.norm([strength.sd, statistics.dead.sd, statistics.live.sd]))
    gamma = float(design_value(strength.law(), alpha, target_beta))
    if gamma <= 0:
        raise AnalysisError(
            f"No γ_R gives a target β of {target_beta:g}: the flange's strength scatters too widely."
        )
    return alpha, gamma
