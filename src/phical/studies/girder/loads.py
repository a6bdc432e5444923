"""From the deck to line loads on a girder, and on to its moments and shears. kN and m."""

from dataclasses import dataclass, replace

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError
from phical.mechanics.girder import Share, impact, moment_envelope, shear_envelope
from phical.studies.girder.spec import Deck, Girder, Spec


@dataclass(frozen=True)
class Loads:
    """Line loads, impact included. `dead_from_deck` is NaN unless the study file replaced it."""

    dead: float
    p1_bending: float
    p1_shear: float
    p2: float
    dead_from_deck: float = np.nan


@dataclass(frozen=True)
class Forces:
    """The largest moment and shear at each position, which runs from 0 to 1."""

    position: FloatArray
    m_dead: FloatArray
    m_live: FloatArray
    s_dead: FloatArray
    s_live: FloatArray

    def peaks(self, gamma_d: float = 1.0, gamma_l: float = 1.0) -> tuple[float, float]:
        """Return the largest factored moment in N·mm and shear in N."""
        moment, shear = (
            gamma_d * self.m_dead + gamma_l * self.m_live,
            gamma_d * self.s_dead + gamma_l * self.s_live,
        )
        return 1e6 * float(moment.max()), 1e3 * float(shear.max())


def _from_deck(spec: Spec, deck: Deck, index: int) -> Loads:
    share, traffic, edge = Share(deck.girders, deck.spacing_m, index), spec.traffic, deck.roadway_m / 2

    def sides(width: float, adverse: bool = False) -> float:
        return share.width(-edge - width, -edge, adverse) + share.width(edge, edge + width, adverse)

    slab, kerb = (deck.concrete_kn_m3 * mm / 1000 for mm in (deck.slab_mm, deck.kerb_height_mm))
    dead = (
        (slab + deck.pavement_kn_m3 * deck.pavement_mm / 1000 + deck.steel_kn_m2) * share.width(-edge, edge)
        + (slab + kerb) * sides(deck.kerb_m)
        + deck.railing_kn_m * float(share.at(np.array([-1, 1]) * (edge + deck.railing_at_m)).sum())
    )
    i = impact(spec.span_m) if traffic.impact is None else traffic.impact
    width = (1 + i) * share.traffic(deck.roadway_m, traffic.main_width_m)
    crowd = traffic.crowd_kn_m2 * sides(deck.footway_m, adverse=True)
    return Loads(
        dead,
        traffic.p1_bending_kn_m2 * width,
        traffic.p1_shear_kn_m2 * width,
        traffic.p2_kn_m2 * width + crowd,
    )


def line_loads(spec: Spec) -> dict[Girder, Loads]:
    """Return the loads on the outer girder and on the inner one with the largest moment."""
    given = {key.removesuffix("_kn_m"): value for key, value in spec.line_loads if value is not None}
    if spec.deck is None:
        return {spec.girder: Loads(**given)}
    outer, *inner = (_from_deck(spec, spec.deck, index) for index in range((spec.deck.girders + 1) // 2))
    loads: dict[Girder, Loads] = {"outer": outer}
    if inner:
        loads["inner"] = max(inner, key=lambda each: forces(spec, each).peaks())
    own = loads[spec.girder]
    loads[spec.girder] = replace(own, **given, dead_from_deck=own.dead if "dead" in given else np.nan)
    if loads[spec.girder].dead <= 0:
        raise InputError(
            f"key deck: the overhangs lift the {spec.girder} girder, so the lever rule does not serve."
        )
    return loads


def forces(spec: Spec, loads: Loads) -> Forces:
    """Return the forces under dead load, and their envelopes under live load."""
    position, span, length = (
        np.arange(spec.divisions + 1) / spec.divisions,
        spec.span_m,
        spec.traffic.p1_length_m,
    )
    x = position * span
    return Forces(
        position,
        moment_envelope(x, span, loads.dead, span),
        moment_envelope(x, span, loads.p1_bending, length) + moment_envelope(x, span, loads.p2, span),
        loads.dead * np.abs(span / 2 - x),
        shear_envelope(x, span, loads.p1_shear, length) + shear_envelope(x, span, loads.p2, span),
    )
