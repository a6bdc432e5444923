"""Single-column RC piers under the ductility method of seismic design. Units are N and mm.

Equation numbers are those of Unjoh and Zhang's report for the Public Works Research Institute.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.errors import AnalysisError, msg
from phical.mechanics.concrete import MAX_HOOP_RATIO, Concrete, Hoops, Motion, confined, flexural_strength
from phical.mechanics.fibres import RcSection, State

NOMINAL = np.ones(1)


class Capacity(NamedTuple):
    """A pier's elastic-perfectly plastic force-displacement line."""

    p_a: FloatArray
    delta_y: FloatArray
    delta_u: FloatArray


class Ductilities(NamedTuple):
    """The response, allowable and ultimate displacements over the yield displacement."""

    mu_r: float
    mu_a: float
    mu_u: float


@dataclass(frozen=True)
class Pier:
    """A cantilever of one section, with its inertia force at `height` and `axial` force throughout.

    `fc`, `ec` and `fy` are nominal. The methods take the real strengths as ratios to those: E_c follows
    the cube root of the concrete's ratio, and the hoops follow the bars.
    """

    section: RcSection
    hoops: Hoops
    height: float
    axial: float
    fc: float
    ec: float
    fy: float

    @property
    def hinge_length(self) -> float:
        """L_p = 0.2h − 0.1D, within 0.1D to 0.5D; D is the section's shorter side."""
        size = min(self.section.width, self.section.depth)
        return float(np.clip(0.2 * self.height - 0.1 * size, 0.1 * size, 0.5 * size))

    def states(
        self, motion: Motion, fc_ratio: FloatArray = NOMINAL, fy_ratio: FloatArray = NOMINAL
    ) -> tuple[State, State, State]:
        """Return the base section at cracking, at the first yield of a bar, and at its ultimate state.

        That is when the concrete reaches its ultimate strain at the outermost compression bar.
        """
        section, fy = self.section, self.fy * fy_ratio
        concrete = self._concrete(motion, fc_ratio, fy_ratio)
        crack = section.cracking(self._modulus(fc_ratio), flexural_strength(self.fc * fc_ratio), self.axial)
        first = section.bend(concrete, fy, self.axial, -fy / section.es, section.bar_depths.max())
        last = section.bend(concrete, fy, self.axial, concrete.ultimate_strain, section.bar_depths.min())
        _require(
            last.curvature * first.moment > first.curvature * last.moment,
            lambda: msg(
                "the concrete crushes before the section yields, so it has no ductility; is the axial force too large?"
            ),
        )
        _require(
            (crack.moment < last.moment) & (crack.moment < first.moment),
            lambda: msg(
                "the section is stronger uncracked than after yielding, so it has no ductility; are there too few bars?"
            ),
        )
        return crack, first, last

    def capacity(
        self, motion: Motion, fc_ratio: FloatArray = NOMINAL, fy_ratio: FloatArray = NOMINAL
    ) -> Capacity:
        """Return P_a = M_u/h, δ_y on the line through first yield, and δ_u (eq. 2)."""
        crack, first, last = self.states(motion, fc_ratio, fy_ratio)
        stretch = last.moment / first.moment
        delta_y = stretch * first_yield_displacement(crack, first, self.height)
        rotation = (last.curvature - stretch * first.curvature) * self.hinge_length
        return Capacity(
            last.moment / self.height, delta_y, delta_y + rotation * (self.height - self.hinge_length / 2)
        )

    def moment_curvature(self, motion: Motion, points: int = 60) -> State:
        """Return the nominal base section's curve, with no tension in the concrete, up to the ultimate state."""
        concrete = self._concrete(motion, NOMINAL, NOMINAL)
        strains = concrete.ultimate_strain * np.linspace(0, 1, points + 1)[1:] ** 2
        curve = self.section.bend(
            concrete, self.fy * NOMINAL, self.axial, strains, self.section.bar_depths.min()
        )
        carried = np.isfinite(curve.moment)
        return State(curve.curvature[carried], curve.moment[carried])

    def _modulus(self, fc_ratio: FloatArray) -> FloatArray:
        return self.ec * np.cbrt(fc_ratio)

    def _concrete(self, motion: Motion, fc_ratio: FloatArray, fy_ratio: FloatArray) -> Concrete:
        confinement = min(self.hoops.ratio, MAX_HOOP_RATIO) * self.hoops.fy * fy_ratio
        return confined(self.fc * fc_ratio, self._modulus(fc_ratio), confinement, self.section.shape, motion)


def _require(holds: BoolArray, fault: Callable[[], str]) -> None:
    if holds.all():
        return
    if holds.size == 1:
        raise AnalysisError(msg("At nominal strengths {fault}", fault=fault()))
    raise AnalysisError(
        msg(
            "In {count} of {samples} samples {fault}", count=np.sum(~holds), samples=holds.size, fault=fault()
        )
    )


def first_yield_displacement(crack: State, first: State, height: float) -> FloatArray:
    """Return δ_y0 = ∫φ y dy, with the curvature linear in the moment up to cracking and from there to yield."""
    t = crack.moment / first.moment
    cracked = (1 - t) * (crack.curvature * (1 + 2 * t) + first.curvature * (2 + t)) / 6
    return height**2 * (crack.curvature * t**2 / 3 + cracked)


def response_displacement(elastic_force: float, capacity: Capacity) -> FloatArray:
    """Return δ_r by the equal-energy rule (eq. 3, which is eq. 13); `elastic_force` is k_hc W."""
    return ((elastic_force / capacity.p_a) ** 2 + 1) / 2 * capacity.delta_y


def ductilities_from_margins(
    ductility_margin: float, strength_margin: float, safety: float
) -> Ductilities | None:
    """Return the ductilities that the margins m = μ_a/μ_r and q = P_a/(k_hc W) imply, if any can.

    The k_hc of q is reduced by 1/sqrt(2μ_a − 1), so eq. 3 reads μ_r = ((2μ_a − 1)/q² + 1)/2. The design
    allowed μ_a = 1 + (μ_u − 1)/safety.
    """
    gap = strength_margin**2 - ductility_margin
    if abs(gap) < 1e-12:
        return None
    mu_r = (strength_margin**2 - 1) / (2 * gap)
    mu_a = ductility_margin * mu_r
    return Ductilities(mu_r, mu_a, 1 + safety * (mu_a - 1)) if mu_a >= 1 else None
