"""From the deck to line loads on a girder, and on to its moments and shears. kN and m."""

from dataclasses import dataclass

import numpy as np

from phical.arrays import FloatArray
from phical.errors import Fault, InputError, msg
from phical.mechanics.girder import Share, impact, moment_envelope, shear_envelope
from phical.studies.girder.spec import Deck, Girder, LineLoads, Traffic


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
        moment = gamma_d * self.m_dead + gamma_l * self.m_live
        shear = gamma_d * self.s_dead + gamma_l * self.s_live
        return 1e6 * float(moment.max()), 1e3 * float(shear.max())


def _lever_rule(deck: Deck, traffic: Traffic, span: float, index: int) -> Loads:
    share, edge = Share(deck.girders, deck.spacing_m, index), deck.roadway_m / 2

    def sides(width: float, adverse: bool = False) -> float:
        return share.width(-edge - width, -edge, adverse) + share.width(edge, edge + width, adverse)

    slab, kerb = (deck.concrete_kn_m3 * mm / 1000 for mm in (deck.slab_mm, deck.kerb_height_mm))
    dead = (
        (slab + deck.pavement_kn_m3 * deck.pavement_mm / 1000 + deck.steel_kn_m2) * share.width(-edge, edge)
        + (slab + kerb) * sides(deck.kerb_m)
        + deck.railing_kn_m * float(share.at(np.array([-1, 1]) * (edge + deck.railing_at_m)).sum())
    )
    i = impact(span) if traffic.impact is None else traffic.impact
    width = (1 + i) * share.traffic(deck.roadway_m, traffic.main_width_m)
    crowd = traffic.crowd_kn_m2 * sides(deck.footway_m, adverse=True)
    p1_bending, p1_shear = traffic.p1_bending_kn_m2 * width, traffic.p1_shear_kn_m2 * width
    return Loads(dead, p1_bending, p1_shear, traffic.p2_kn_m2 * width + crowd)


def from_deck(deck: Deck, traffic: Traffic, span: float) -> dict[Girder, Loads]:
    """Return the loads on the outer girder and on the inner one with the largest moment."""
    outer, *inner = (_lever_rule(deck, traffic, span, index) for index in range((deck.girders + 1) // 2))
    loads: dict[Girder, Loads] = {"outer": outer}
    if inner:
        loads["inner"] = max(inner, key=lambda each: forces(each, span, traffic.p1_length_m, 2).peaks())
    return loads


def replaced(girder: Girder, deck: Loads | None, given: LineLoads) -> Loads:
    """Return the girder's loads from the deck, with each one that is given in its place."""
    own = deck or Loads(np.nan, np.nan, np.nan, np.nan)
    if given.dead_kn_m is None and own.dead <= 0:
        cause = msg(
            "the overhangs lift the {girder} girder, so the lever rule does not serve.", girder=girder
        )
        raise InputError(Fault(cause, key=("deck",)))
    return Loads(
        given.dead_kn_m or own.dead,
        own.p1_bending if given.p1_bending_kn_m is None else given.p1_bending_kn_m,
        own.p1_shear if given.p1_shear_kn_m is None else given.p1_shear_kn_m,
        given.p2_kn_m or own.p2,
        own.dead if given.dead_kn_m else np.nan,
    )


def forces(loads: Loads, span: float, length: float, divisions: int) -> Forces:
    """Return the forces under dead load, and their envelopes under a live load whose p_1 covers `length`."""
    position = np.arange(divisions + 1) / divisions
    x = position * span
    return Forces(
        position,
        moment_envelope(x, span, loads.dead, span),
        moment_envelope(x, span, loads.p1_bending, length) + moment_envelope(x, span, loads.p2, span),
        loads.dead * np.abs(span / 2 - x),
        shear_envelope(x, span, loads.p1_shear, length) + shear_envelope(x, span, loads.p2, span),
    )
