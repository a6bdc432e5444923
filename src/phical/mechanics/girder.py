"""A simply supported plate girder under the highway bridge specification's L load (the bridge report, §2-2 and §2-3)."""

import numpy as np

from phical.arrays import FloatArray
from phical.mechanics.buckling import Value


class Share:
    """One girder's share of a load on the deck, by the lever rule: the slab is hinged over each inner girder.

    Positions across the deck are in m from its centreline, and girder 0 is the outer one on the left.
    """

    def __init__(self, girders: int, spacing: float, index: int) -> None:
        self._positions = (np.arange(girders) - (girders - 1) / 2) * spacing
        self._ordinates = np.eye(girders)[index]

    def at(self, y: Value) -> FloatArray:
        """Return the share of a line load at y; it goes on in a straight line over each overhang."""
        x, eta = self._positions, self._ordinates
        left, right = np.maximum(x[0] - y, 0), np.maximum(y - x[-1], 0)
        overhangs = (left * (eta[0] - eta[1]) + right * (eta[-1] - eta[-2])) / (x[1] - x[0])
        return np.asarray(np.interp(y, x, eta) + overhangs)

    def width(self, left: float, right: float, adverse: bool = False) -> float:
        """Return the girder's share of a strip as a width; if `adverse`, of only those parts that load it."""
        y = np.r_[left, np.clip(self._positions, left, right), right]
        return float(np.trapezoid(np.maximum(self.at(y), 0) if adverse else self.at(y), y))

    def traffic(self, roadway: float, main: float) -> float:
        """Return the share of a roadway loaded in full over the worst strip `main` wide, and by half elsewhere."""
        main = min(main, roadway)
        starts = np.linspace(-roadway / 2, roadway / 2 - main, 401)
        worst = max(self.width(y, y + main, adverse=True) for y in starts)
        return (worst + self.width(-roadway / 2, roadway / 2, adverse=True)) / 2


def impact(span: float) -> float:
    """Return the impact coefficient i of a steel span in m (the bridge report, Table 2.4.1)."""
    return 20 / (50 + span)


def moment_envelope(x: FloatArray, span: float, p: float, length: float) -> FloatArray:
    """Return the largest moment at x under a line load p over `length`, placed anywhere on the span."""
    loaded = min(length, span)
    return p * loaded * (1 - loaded / (2 * span)) * x * (span - x) / span


def shear_envelope(x: FloatArray, span: float, p: float, length: float) -> FloatArray:
    """Return the largest shear at x under a line load p over at most `length`, placed anywhere on the span."""
    side = np.maximum(x, span - x)
    loaded = np.minimum(length, side)
    return np.asarray(p * loaded * (side - loaded / 2) / span)


def web_buckling(hw: Value, tw: Value, spacing: Value, sigma: Value, tau: Value) -> FloatArray:
    """Return the left side of eq. 2.3.4, corrected, for a web with vertical stiffeners only. mm and MPa; 1 is the limit."""
    aspect = (hw / spacing) ** 2
    c = np.where(spacing > hw, 77 + 58 * aspect, 58 + 77 * aspect)
    return np.asarray((hw / (100 * tw)) ** 4 * ((sigma / 345) ** 2 + (tau / c) ** 2))


def stiffener_rigidity(hw: Value, tw: Value, spacing: Value) -> FloatArray:
    """Return the second moment of area in mm⁴ that a vertical stiffener needs (the specification's rule, as recalled)."""
    return np.asarray(hw * tw**3 / 11 * 8 * (hw / spacing) ** 2)


def column_strength(slenderness: Value, fy: float, e: float) -> FloatArray:
    """Return σ_cr/f_y of a column of slenderness l/r (the specification's curve, as recalled)."""
    reduced = slenderness / np.pi * np.sqrt(fy / e)
    return np.asarray(
        np.where(reduced <= 1, np.minimum(1.109 - 0.545 * reduced, 1), 1 / (0.773 + reduced**2))
    )
