"""Sections, the checks of the two design methods, and the search for the lightest section that passes. N and mm."""

from collections.abc import Callable
from typing import NamedTuple, Self, TypeAlias

import numpy as np

from phical.mechanics.buckling import Value, jshb_alpha, plate_slenderness
from phical.mechanics.curves import jshb_beam, jshb_flange
from phical.mechanics.girder import column_strength, stiffener_rigidity, web_buckling
from phical.studies.girder.analysis.loads import Forces
from phical.studies.girder.spec import LARGEST_ALPHA, Check, Deck, Plates, Redesign, Steel, Stiffeners

Checks: TypeAlias = dict[Check, tuple[Value, Value]]
"""Each check's demand and its limit."""

_OUTSTAND_K = 0.43
_COMBINED = 1.2
_THINNEST = 8
_STEEL_KN_M3 = 77.0


class Member:
    """One section, or many at once, with the study's steel and bracing."""

    def __init__(self, steel: Steel, bracing_m: float, hw: Value, tw: Value, bf: Value, tf: Value) -> None:
        self.steel, self.hw, self.tw, self.bf, self.tf = steel, hw, tw, bf, tf
        self.a_w = hw * tw
        self.area = self.a_w + 2 * bf * tf
        depth = hw + 2 * tf
        # ISection's general form would triple the time of a search.
        self.w = (bf * depth**2 - (bf - tw) * hw**2 * hw / depth) / 6
        self.r = plate_slenderness((bf - tw) / 2, tf, steel.fy_mpa, _OUTSTAND_K, steel.e_mpa)
        self.alpha = jshb_alpha(self.a_w, bf * tf, 1000 * bracing_m, bf, steel.fy_mpa, e=steel.e_mpa)

    @classmethod
    def of(cls, steel: Steel, bracing_m: float, plates: Plates) -> Self:
        return cls(steel, bracing_m, plates.hw_mm, plates.tw_mm, plates.bf_mm, plates.tf_mm)

    def stresses(self, moment: float, shear: float) -> tuple[Value, Value]:
        """Return the extreme fibre's bending stress and the web's mean shear stress."""
        return moment / self.w, shear / self.a_w


class Sizing(NamedTuple):
    """What eqs 2.3.1 to 2.3.3 ask of a section, and what it has. W is in m³, and the weight in kN per m² of roadway."""

    economic_height: float
    flange_area: float
    flange_thickness: float
    w: float
    sigma: float
    tau: float
    r: float
    alpha: float
    steel_weight: float


def sizing(deck: Deck | None, forces: Forces, member: Member) -> Sizing:
    """Return the section's figures. The weight is that of every girder having this section; NaN with no deck."""
    (moment, shear), sigma_a = forces.peaks(), member.steel.allowable_bending_mpa
    height = 1.1 * np.sqrt(moment / (sigma_a * member.tw))
    flange = max(float(moment / (sigma_a * member.hw) - member.a_w / 6), 0.0)
    thickness = np.sqrt(flange / (2 * member.steel.outstand_limit))
    weight = _STEEL_KN_M3 * float(member.area) / 1e6 * deck.girders / deck.roadway_m if deck else np.nan
    own = member.w / 1e9, *member.stresses(moment, shear), member.r, member.alpha
    return Sizing(*map(float, (height, flange, thickness, *own, weight)))


def _strength(member: Member, sigma: Value, tau: Value, sigma_limit: float, tau_limit: float) -> Checks:
    return {
        "shear": (tau, tau_limit),
        "bending": (sigma, sigma_limit),
        "lateral_buckling": (sigma, sigma_limit * jshb_beam(member.alpha)),
        "flange_buckling": (sigma, sigma_limit * np.minimum(jshb_flange(member.r), 1)),
    }


def _proportions(member: Member) -> Checks:
    return {
        "web_slenderness": (member.hw / member.tw, member.steel.web_limit),
        "outstand": ((member.bf - member.tw) / 2 / member.tf, member.steel.outstand_limit),
        "thickness": (np.maximum(member.tw, member.tf), member.steel.max_thickness_mm),
    }


def web_check(stiffeners: Stiffeners | None, forces: Forces, member: Member) -> Checks:
    """Return eq. 2.3.4 under unfactored loads, if the study has stiffeners."""
    if stiffeners is None:
        return {}
    stresses = member.stresses(*forces.peaks())
    return {"web_buckling": (web_buckling(member.hw, member.tw, stiffeners.spacing_mm, *stresses), 1.0)}


def allowable_stress(stiffeners: Stiffeners | None, forces: Forces, member: Member) -> Checks:
    """Return the checks of §2-3. Like the bridge report, they take the largest moment and the largest shear together."""
    sigma, tau = member.stresses(*forces.peaks())
    sigma_a, tau_a = member.steel.allowable_bending_mpa, member.steel.allowable_shear_mpa
    return {
        **_strength(member, sigma, tau, sigma_a, tau_a),
        "combined": ((sigma / sigma_a) ** 2 + (tau / tau_a) ** 2, _COMBINED),
        **_proportions(member),
        **web_check(stiffeners, forces, member),
    }


def stiffener_checks(stiffeners: Stiffeners | None, forces: Forces, member: Member) -> Checks:
    """Return the rigidity of an intermediate pair in cm⁴, and the stress of the end pair as a column with 24 t_w of web."""
    checks: Checks = {}
    steel, tw = member.steel, member.tw
    if stiffeners and stiffeners.intermediate_mm:
        b, t = stiffeners.intermediate_mm
        needed = stiffener_rigidity(member.hw, tw, stiffeners.spacing_mm)
        checks["stiffener"] = (needed / 1e4, t * (2 * b + tw) ** 3 / 12 / 1e4)
    if stiffeners and stiffeners.end_mm:
        b, t = stiffeners.end_mm
        area = 2 * b * t + 24 * tw**2
        slenderness = member.hw / 2 / np.sqrt(t * (2 * b + tw) ** 3 / 12 / area)
        limit = steel.allowable_bending_mpa * column_strength(slenderness, steel.fy_mpa, steel.e_mpa)
        checks["end_stiffener"] = (forces.peaks()[1] / area, limit)
    return checks


def partial_factor(
    redesign: Redesign, gamma_r: float, gamma_l: float, forces: Forces, member: Member
) -> Checks:
    """Return eq. 2.5.1 in stresses for each limit state that the redesign names, and the limits on proportions."""
    limit = gamma_r * member.steel.fy_mpa / redesign.gamma_a
    stresses = member.stresses(*forces.peaks(redesign.gamma_d, gamma_l))
    strength = _strength(member, *stresses, limit, limit / 3**0.5)
    return {**{name: strength[name] for name in redesign.limit_states}, **_proportions(member)}


def lightest(
    steel: Steel, bracing_m: float, max_hw: int, checks: Callable[[Member], Checks]
) -> Member | None:
    """Return the lightest section that passes, if any: plates in whole mm, webs in steps of 20, flanges of 10."""
    thicknesses = np.arange(_THINNEST, steel.max_thickness_mm + 1.0)
    widths, tfs = (a.ravel() for a in np.meshgrid(np.arange(100.0, 1501, 10), thicknesses))
    heights = np.arange(300.0, max_hw + 1, 20)
    best, least = None, np.inf
    for tw in thicknesses:
        stocky = (widths - tw <= 2 * steel.outstand_limit * tfs) & (widths > tw)
        bf, tf, hw = widths[stocky], tfs[stocky], heights[heights <= steel.web_limit * tw]
        i, j = np.nonzero(tw * hw[:, None] + 2 * bf * tf < least)
        members = Member(steel, bracing_m, hw[i], tw, bf[j], tf[j])
        passes = members.alpha <= LARGEST_ALPHA
        for demand, limit in checks(members).values():
            passes &= demand <= limit
        if passes.any():
            areas = np.where(passes, members.area, np.inf)
            k = areas.argmin()
            best, least = Member(steel, bracing_m, hw[i[k]], tw, bf[j[k]], tf[j[k]]), areas[k]
    return best
