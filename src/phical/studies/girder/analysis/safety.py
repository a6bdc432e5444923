"""β of the four limit states (the bridge report, eqs 2.4.12 to 2.4.20), and γ_R by the design-value method (eq. 2.5.8)."""

from typing import Any, NamedTuple

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, Fault, InputError, msg
from phical.mechanics.curves import jshb_beam, jshb_flange
from phical.reliability import FormResult, Variable, design_value, form, power_moments
from phical.studies.girder.analysis.design import Member
from phical.studies.girder.analysis.loads import Forces
from phical.studies.girder.spec import LimitState, Ratio, Statistics

STOCKY = 0.7
"""The R up to which a flange yields before it buckles."""
_CERTAIN = Ratio(bias=1, sd=0)


class Midspan(NamedTuple):
    """Each variable with the name of its law, FORM's solution, and β were a given modulus to scatter as the thickness cubed."""

    laws: dict[str, tuple[str, Variable]]
    solution: FormResult
    beta_if_cubed: float | None


class Factor(NamedTuple):
    target_beta: float
    alpha_r: float
    gamma_r: float


def cubed(thickness: Ratio) -> Ratio:
    """Return the statistics of a thickness's cube (§2-7)."""
    bias, sd = power_moments(thickness.bias, thickness.sd, 3)
    return thickness.model_copy(update={"bias": bias, "sd": sd})


def _flange(statistics: Statistics, r: float) -> Ratio:
    if r <= STOCKY or statistics.slender_flange is None:
        return statistics.flange_buckling
    bias, sd = (a + b * r for a, b in (statistics.slender_flange.bias, statistics.slender_flange.sd))
    if bias <= 0 or sd < 0:
        cause = msg(
            "at R = {r:.3f} it gives a bias of {bias:.3g} and an sd of {sd:.3g}.", r=r, bias=bias, sd=sd
        )
        raise InputError(Fault(cause, key=("statistics", "slender_flange")))
    return statistics.flange_buckling.model_copy(update={"bias": bias, "sd": sd})


def _resistance(statistics: Statistics, member: Member, state: LimitState) -> dict[str, tuple[Ratio, float]]:
    """Return the statistics and the nominal value of each factor of the resistance, in kN and m."""
    fy = statistics.fy, 1000 * member.steel.fy_mpa
    if state == "shear":
        web = statistics.thickness, float(member.a_w) / 1e6
        return {"fy": fy, "size": web, "ratio": (_CERTAIN, 3**-0.5)}
    ratio = _CERTAIN, 1.0
    if state == "lateral_buckling":
        ratio = statistics.lateral_buckling, float(jshb_beam(member.alpha))
    elif state == "flange_buckling":
        ratio = _flange(statistics, float(member.r)), float(jshb_flange(member.r))
    modulus = statistics.modulus or cubed(statistics.thickness)
    return {"fy": fy, "size": (modulus, float(member.w) / 1e9), "ratio": ratio}


def _margin(fy: Any, size: Any, ratio: Any, live: Any, dead: Any, l_n: Any = 1.0, d_n: Any = 1.0) -> Any:
    return fy * size * ratio - l_n * live - d_n * dead


def along_span(statistics: Statistics, forces: Forces, member: Member, state: LimitState) -> FloatArray:
    """Return β at each position; NaN where there is no load and the laws allow no failure."""
    dead, live = (forces.s_dead, forces.s_live) if state == "shear" else (forces.m_dead, forces.m_live)
    laws = {
        name: ratio.law(nominal) for name, (ratio, nominal) in _resistance(statistics, member, state).items()
    }
    loads = {"live": statistics.live.law(), "dead": statistics.dead.law(), "l_n": live, "d_n": dead}
    result = form(_margin, {**laws, **loads})
    for (i,), reason in result.failures.items():
        if dead[i] + live[i] > 0:
            x = forces.position[i]
            raise AnalysisError(msg("{state} at position {x:g}: {reason}", state=state, x=x, reason=reason))
    return np.asarray(result.beta)


def at_midspan(statistics: Statistics, forces: Forces, member: Member, start: float) -> Midspan:
    """Solve flange buckling at midspan."""
    resistance = _resistance(statistics, member, "flange_buckling")
    terms = {
        **dict(zip(("f_y", "W", "σ_cr/f_y"), resistance.values(), strict=True)),
        "M_L": (statistics.live, float(forces.m_live.max())),
        "M_D": (statistics.dead, float(forces.m_dead.max())),
    }
    laws = {name: ratio.law(nominal) for name, (ratio, nominal) in terms.items()}
    named: dict[str, tuple[str, Variable]] = {
        name: (terms[name][0].distribution if law.sd else "constant", law) for name, law in laws.items()
    }
    solution, beta_if_cubed = form(lambda **x: _margin(*x.values()), laws, start=start), None
    if statistics.modulus and statistics.thickness.distribution == "normal":
        other = statistics.model_copy(update={"modulus": None})
        beta_if_cubed = float(at_midspan(other, forces, member, start).solution.beta)
    return Midspan(named, solution, beta_if_cubed)


def resistance_factor(statistics: Statistics, target_beta: float) -> Factor:
    """Return α_R and γ_R of flange buckling. As in the bridge report, α_R compares the sds of the ratios to nominal."""
    strength = statistics.flange_buckling
    alpha = strength.sd / float(np.linalg.norm([strength.sd, statistics.dead.sd, statistics.live.sd]))
    gamma = float(design_value(strength.law(), alpha, target_beta))
    if gamma <= 0:
        raise AnalysisError(
            msg(
                "No γ_R gives a target β of {beta:g}: the flange's strength scatters too widely.",
                beta=target_beta,
            )
        )
    return Factor(target_beta, alpha, gamma)
