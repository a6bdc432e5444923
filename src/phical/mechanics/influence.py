"""Load effects as an axle train crosses a simple beam or a truss from left to right.

A position is the distance of the leading axle from the start of the deck. Any consistent units do.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg
from phical.mechanics.trusses import Truss

_LEAST_STEPS = 400


@dataclass(frozen=True)
class Train:
    """Axle weights, and the distance of each axle behind the leading one."""

    weights: FloatArray
    offsets: FloatArray

    def on_deck(self, positions: FloatArray, length: float) -> tuple[FloatArray, FloatArray]:
        """Return where each axle (columns) stands at each position, and its weight: zero off the deck."""
        places = positions[:, None] - self.offsets
        on = np.abs(places - length / 2) <= length * (0.5 + 1e-12)
        return np.clip(places, 0, length), np.where(on, self.weights, 0.0)


@dataclass(frozen=True)
class InfluenceLines:
    """The force in each member (columns) under a unit load at each panel point (rows) of a deck.

    The deck spans simply between panel points, so the lines are straight between them.
    """

    panel_points: FloatArray
    ordinates: FloatArray

    @classmethod
    def of(cls, truss: Truss, deck: tuple[str, ...]) -> Self:
        """Return the lines of a truss that carries its deck at these nodes, listed from left to right."""
        x = np.array([truss.point(node)[0] for node in deck])
        if len(x) < 2 or np.any(np.diff(x) <= 0):
            raise InputError(msg("The deck needs two or more nodes, listed from left to right."))
        return cls(x - x[0], truss.unit_forces(deck))

    def under_train(self, train: Train, positions: FloatArray) -> FloatArray:
        """Return the member forces (columns) at each position of the train (rows)."""
        places, weights = train.on_deck(positions, self.panel_points[-1])
        forces = [
            (weights * np.interp(places, self.panel_points, line)).sum(axis=1) for line in self.ordinates.T
        ]
        return np.stack(forces, axis=1)

    def under_uniform(self, load: float) -> FloatArray:
        """Return the member forces under a load per unit length over the whole deck."""
        return load * np.asarray(np.trapezoid(self.ordinates, self.panel_points, axis=0))


def peak_moment(span: float, train: Train, positions: FloatArray, uniform: float = 0.0) -> FloatArray:
    """Return a simple beam's largest sagging moment, wherever it lies, at each position of the train.

    It lies under an axle or, with a uniform load, where the shear passes through zero between two.
    """
    places, weights = train.on_deck(positions, span)
    reaction = (weights * (1 - places / span)).sum(axis=1, keepdims=True) + uniform * span / 2
    sections = places
    if uniform > 0:
        passed = np.cumsum(weights[:, np.argsort(-train.offsets)], axis=1)
        shear = np.hstack([reaction, reaction - passed])
        sections = np.hstack([places, np.clip(shear / uniform, 0, span)])
    arms = np.maximum(sections[:, :, None] - places[:, None, :], 0)
    moments = reaction * sections - uniform * sections**2 / 2 - (weights[:, None, :] * arms).sum(axis=2)
    return np.asarray(np.maximum(moments.max(axis=1), 0.0))


def crossing_positions(panel_points: FloatArray, train: Train, steps: int) -> tuple[FloatArray, FloatArray]:
    """Return the ends of equal steps until the train has left, and a finer set that misses no peak.

    The finer set holds the first. It adds each axle on each panel point, and just off either end of
    the deck, where the effects in an overhanging truss jump.
    """
    length = panel_points[-1]
    count = steps + int(np.ceil(train.offsets.max() / length * steps - 1e-9))
    ends = np.arange(count + 1) * length / steps
    parts = -(-_LEAST_STEPS // steps)
    between = [np.linspace(start, end, parts, endpoint=False) for start, end in pairwise(ends)]
    corners = np.add.outer(np.append(panel_points, [-1e-9 * length, (1 + 1e-9) * length]), train.offsets)
    return ends, np.unique(np.clip(np.concatenate([ends, *between, corners.ravel()]), 0, ends[-1]))
