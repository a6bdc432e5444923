"""A beam or a truss as the analysis sees it: each member's stress over its mean strength, at each position of the load."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.mechanics.influence import crossing_positions, peak_moment
from phical.studies.moving_load.spec import Beam, Load, TrussLayout


@dataclass(frozen=True)
class Structure:
    """`ratios(w)` is the stress ratio k of each member (columns) at each position (rows) under w times the load.

    `ends` are the rows that end a step. `sizes` are areas in mm², or the beam's section modulus in mm³.
    `effects` are those that each member (columns) meets under the load as given, in kN or kNm.
    """

    members: tuple[str, ...]
    positions: FloatArray
    ends: IntArray
    sizes: FloatArray
    effects: FloatArray
    ratios: Callable[[float], FloatArray]

    @cached_property
    def at_rest(self) -> FloatArray:
        """Each member's stress ratio under the dead load alone."""
        return np.asarray(self.ratios(0.0)[0])

    def peaks(self, w: float) -> FloatArray:
        """Return each member's largest stress ratio, from before the load arrives until it has left."""
        return np.asarray(np.maximum(self.ratios(w).max(axis=0), self.at_rest))

    def peak_positions(self, w: float) -> FloatArray:
        """Return where the load first brings each member to its peak."""
        ratios = self.ratios(w)
        return np.asarray(self.positions[np.argmax(ratios >= ratios.max(axis=0) * (1 - 1e-12), axis=0)])


def beam_structure(beam: Beam, load: Load, strength: float) -> Structure:
    ends, positions = crossing_positions(np.array([0.0, beam.span_m]), load.train(), beam.steps)

    def moments(w: float) -> FloatArray:
        return peak_moment(beam.span_m, load.train(w), positions, beam.dead_load_kn_per_m)[:, None]

    given = moments(1.0)
    modulus = beam.section_modulus_mm3 or 1e6 * given.max() / strength

    def ratios(w: float) -> FloatArray:
        # A dead load moves the worst section as the load grows, so the moments are no longer proportional.
        return 1e6 * (moments(w) if beam.dead_load_kn_per_m else w * given) / (modulus * strength)

    rows = np.searchsorted(positions, ends)
    return Structure(("beam",), positions, rows, np.array([modulus]), given, ratios)


def truss_structure(truss: TrussLayout, load: Load, strength: float) -> Structure:
    lines = truss.influence_lines()
    ends, positions = crossing_positions(lines.panel_points, load.train(), truss.steps)
    live, dead = lines.under_train(load.train(), positions), lines.under_uniform(truss.dead_load_kn_per_m)
    buckling = np.array([member.compression_ratio for member in truss.members])

    def needed(forces: FloatArray) -> FloatArray:
        """Return the areas that these forces would bring to their mean strength."""
        return np.asarray(1e3 * np.maximum(forces, -forces / buckling) / strength)

    # The dead load also acts alone, before the first axle comes onto an overhang.
    given = np.vstack([dead, dead + live])
    sized = needed(given).max(axis=0)
    areas = np.array([member.area_mm2 or area for member, area in zip(truss.members, sized, strict=True)])

    def ratios(w: float) -> FloatArray:
        return needed(dead + w * live) / np.where(areas > 0, areas, np.inf)

    names = tuple(member.label for member in truss.members)
    return Structure(names, positions, np.searchsorted(positions, ends), areas, given, ratios)
