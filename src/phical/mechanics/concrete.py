"""Stress-strain laws of concrete, on arrays. Compression is positive, stresses are in MPa.

The highway bridge specification's formulas (JSHB part V, 1996) are recalled, not checked against its text.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg

Shape: TypeAlias = Literal["rectangle", "circle"]
Motion: TypeAlias = Literal["I", "II"]

MAX_HOOP_RATIO = 0.018
_CONFINEMENT: dict[Shape, tuple[float, float]] = {"rectangle": (0.2, 0.4), "circle": (1.0, 1.0)}


class Concrete(NamedTuple):
    """A curve that rises to `peak_stress`, falls along a line, and ends at `ultimate_strain`.

    The concrete carries nothing in tension or beyond its ultimate strain.
    """

    peak_stress: FloatArray
    peak_strain: FloatArray
    ultimate_strain: FloatArray
    exponent: FloatArray
    falling_slope: FloatArray

    def rising(self, strain: FloatArray) -> FloatArray:
        """Return σ = E_c ε (1 − (ε/ε_cc)^(n−1)/n), written in terms of the peak; n = 2 is a parabola."""
        x = np.clip(strain / self.peak_strain, 0, 1)
        return np.asarray(self.peak_stress * (self.exponent * x - x**self.exponent) / (self.exponent - 1))

    def falling(self, strain: FloatArray) -> FloatArray:
        """Return σ = σ_cc − E_des (ε − ε_cc)."""
        return self.peak_stress - self.falling_slope * (strain - self.peak_strain)


@dataclass(frozen=True)
class Hoops:
    """Ties of one leg's `area` at `spacing`, each holding a `length` of the core (mm), yielding at `fy`."""

    area: float
    spacing: float
    length: float
    fy: float

    @property
    def ratio(self) -> float:
        """ρ_s = 4 A_h / (s d), before the specification's cap."""
        return 4 * self.area / (self.spacing * self.length)


def parabola_rectangle(fc: FloatArray, k: float = 0.85, ultimate_strain: float = 0.0035) -> Concrete:
    """Return unconfined concrete: a parabola up to k·f_c at a strain of 0.002, then level."""
    return Concrete(*np.broadcast_arrays(k * fc, 0.002, ultimate_strain, 2.0, 0.0))


def confined(
    fc: FloatArray, ec: FloatArray, confinement: FloatArray, shape: Shape, motion: Motion
) -> Concrete:
    """Return the JSHB's hoop-confined concrete; `confinement` is ρ_s σ_sy.

    It ends at its peak under type I motion, and at 80 % of the peak stress under type II.
    """
    a, b = _CONFINEMENT[shape]
    stress = fc + 3.8 * a * confinement
    strain = 0.002 + 0.033 * b * confinement / fc
    if np.any(ec * strain <= stress):
        worst = np.broadcast_to(fc, np.shape(stress)).flat[np.argmin(ec * strain / stress)]
        raise AnalysisError(
            msg(
                "The confined concrete law has no rising branch at f_c = {fc:.1f} MPa: E_c ε_cc must exceed σ_cc.",
                fc=worst,
            )
        )
    slope = 11.2 * fc**2 / confinement
    ultimate = strain + (0.2 * stress / slope if motion == "II" else 0.0)
    return Concrete(stress, strain, ultimate, ec * strain / (ec * strain - stress), slope)


def flexural_strength(fc: FloatArray) -> FloatArray:
    """Return the JSHB's tensile strength in bending, σ_bt = 0.23 σ_ck^(2/3)."""
    return np.asarray(0.23 * fc ** (2 / 3))
