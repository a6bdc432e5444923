"""Reinforced concrete sections under axial force and bending, by fibres. Units are N and mm.

Plane sections stay plane. Compression is positive, depths run down from the compressed face, and
moments are about mid-depth. The concrete's fibres are Gauss points laid out afresh on each branch of
its law, so that the results are smooth in the strengths. Arrays analyse many materials in one call.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg
from phical.mechanics.concrete import Concrete, Shape

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(10)
# The strain across the section's depth, from all but uniform to all but a crack right through.
_STRAIN_RANGE = (1e-9, 1e3)


class State(NamedTuple):
    """A point of a moment-curvature relation. Both are NaN where the axial force cannot be carried."""

    curvature: FloatArray
    moment: FloatArray


@dataclass(frozen=True)
class RcSection:
    """A solid rectangle or circle with layers of elastic-perfectly plastic bars of modulus `es`.

    A circle's `width` and `depth` are both its diameter. The bars displace no concrete.
    """

    shape: Shape
    width: float
    depth: float
    bar_depths: FloatArray
    bar_areas: FloatArray
    es: float = 200_000.0

    def __post_init__(self) -> None:
        if np.any((self.bar_depths <= 0) | (self.bar_depths >= self.depth)):
            raise InputError(
                msg(
                    "Every bar must lie inside the section, between 0 and {depth:g} mm deep.",
                    depth=self.depth,
                )
            )
        if self.bar_depths.max() <= self.depth / 2:
            raise InputError(msg("The section has no bars on its tension side, below mid-depth."))
        if self.steel_ratio > 0.2:
            raise InputError(
                msg("The bars fill {ratio:.0%} of the section. Are all sizes in mm?", ratio=self.steel_ratio)
            )

    @property
    def area(self) -> float:
        """The gross area."""
        return self.width * self.depth * (np.pi / 4 if self.shape == "circle" else 1.0)

    @property
    def steel_ratio(self) -> float:
        """The area of all bars over the gross area."""
        return float(self.bar_areas.sum()) / self.area

    def cracking(self, ec: FloatArray, tensile_strength: FloatArray, axial: float) -> State:
        """Return the state at which the elastic section, its bars counted E_s/E_c times, first cracks."""
        arms = self.bar_depths - self.depth / 2
        n = self.es / ec
        area = self.area + n * self.bar_areas.sum()
        shift = n * (self.bar_areas @ arms) / area
        gross = self.area * self.depth**2 / (16 if self.shape == "circle" else 12)
        inertia = gross + n * (self.bar_areas @ arms**2) - area * shift**2
        moment = (tensile_strength + axial / area) * inertia / (self.depth / 2 - shift)
        return State(moment / (ec * inertia), moment - axial * shift)

    def bend(
        self,
        concrete: Concrete,
        fy: FloatArray,
        axial: FloatArray | float,
        strain: FloatArray | float,
        at_depth: float,
    ) -> State:
        """Return the state that carries `axial` with this strain at this depth."""
        from scipy.optimize.elementwise import find_root

        def unbalanced(log_curvature: FloatArray, *values: FloatArray) -> FloatArray:
            *law, fy, axial, strain = values
            curvature = np.exp(log_curvature)
            return self.resultants(Concrete(*law), fy, strain + curvature * at_depth, curvature)[0] - axial

        low, high = np.log(np.array(_STRAIN_RANGE) / self.depth)
        if np.all(np.less(strain, 0)):
            # About a stretched bar, more curvature adds compression only until the face crushes.
            high = np.log((concrete.ultimate_strain - strain) / at_depth)
        root = find_root(
            unbalanced, (low, high), args=(*concrete, fy, axial, strain), tolerances={"xatol": 1e-13}
        )
        if np.any(root.status < -1):
            raise AnalysisError(msg("The section analysis did not converge."))
        curvature = np.where(root.success, np.exp(root.x), np.nan)
        return State(curvature, self.resultants(concrete, fy, strain + curvature * at_depth, curvature)[1])

    def capacity(self, concrete: Concrete, fy: FloatArray, axial: FloatArray | float) -> FloatArray:
        """Return the moment at which the face crushes, or zero where the axial force alone breaks the section."""
        *fields, fy, axial = np.broadcast_arrays(*concrete, fy, axial)
        moment = np.full(fy.shape, np.nan)
        if self.shape == "rectangle":
            moment[...] = self._cracked_capacity(concrete, fy, axial)
        if (rest := np.isnan(moment)).any():
            law = Concrete(*(field[rest] for field in fields))
            moment[rest] = self.bend(law, fy[rest], axial[rest], law.ultimate_strain, 0.0).moment
        return np.asarray(np.fmax(moment, 0.0))

    def _cracked_capacity(self, concrete: Concrete, fy: FloatArray, axial: FloatArray) -> FloatArray:
        """Return a rectangle's capacity with no search, or NaN unless the neutral axis lies within it.

        The concrete's force is then c/κ, and each bar's is constant or linear in κ, so κ solves a quadratic.
        The sum falls as κ grows. So its value where a bar starts to yield tells whether that bar has yielded.
        """
        face, depths = np.broadcast_to(concrete.ultimate_strain, fy.shape), self.bar_depths
        least = face / self.depth
        block, about_middle = self.resultants(concrete, np.zeros(()), face, least)
        c, strain, strength = block * least, face[..., None], fy[..., None]

        def bars(curvature: FloatArray) -> FloatArray:
            return np.clip(self.es * (strain - curvature[..., None] * depths), -strength, strength)

        def excess(curvature: FloatArray) -> FloatArray:
            return np.asarray(c / curvature + bars(curvature) @ self.bar_areas - axial)

        with np.errstate(divide="ignore", invalid="ignore"):
            shortened, stretched = (
                np.stack(
                    [excess(np.maximum((face + sign * fy / self.es) / d, least)) for d in depths], axis=-1
                )
                for sign in (-1, 1)
            )
            yielded = (shortened < 0).astype(float) - (stretched > 0)
            elastic = self.es * self.bar_areas * (yielded == 0)
            a, b = elastic @ depths, axial - fy * (yielded @ self.bar_areas) - face * elastic.sum(axis=-1)
            root = np.sqrt(b * b + 4 * a * c)
            curvature = np.where(b > 0, 2 * c / (b + root), (root - b) / (2 * a))
            share = least / curvature  # of the depth, in compression
            moment = share * (block * self.depth / 2 * (1 - share) + about_middle * share)
            moment += bars(curvature) @ (self.bar_areas * (self.depth / 2 - depths))
            return np.where((excess(least) > 0) & (curvature * self.depth < _STRAIN_RANGE[1]), moment, np.nan)

    def resultants(
        self, concrete: Concrete, fy: FloatArray, face_strain: FloatArray, curvature: FloatArray
    ) -> tuple[FloatArray, FloatArray]:
        """Return the axial force and the moment for a strain at the face and a positive curvature."""
        *fields, fy, face, slope = (
            value[..., None] for value in np.broadcast_arrays(*concrete, fy, face_strain, curvature)
        )
        law = Concrete(*fields)
        crushed, peak, neutral = (
            np.clip((face - strain) / slope, 0, self.depth)
            for strain in (law.ultimate_strain, law.peak_strain, 0)
        )
        bars = self.bar_areas * np.clip(self.es * (face - slope * self.bar_depths), -fy, fy)
        force, moment = bars.sum(axis=-1), bars @ (self.depth / 2 - self.bar_depths)
        for top, bottom, stress in ((crushed, peak, law.falling), (peak, neutral, law.rising)):
            depths, areas = self._fibres(top, bottom)
            forces = areas * stress(face - slope * depths)
            force = force + forces.sum(axis=-1)
            moment = moment + (forces * (self.depth / 2 - depths)).sum(axis=-1)
        return force, moment

    def _fibres(self, top: FloatArray, bottom: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return the depths and areas of the fibres between two depths."""
        if self.shape == "rectangle":
            half = (bottom - top) / 2
            return top + half * (1 + _POINTS), self.width * half * _WEIGHTS
        # A circle's width is smooth in the angle from the crown, though not in the depth.
        radius = self.depth / 2
        first, last = np.arccos(1 - top / radius), np.arccos(1 - bottom / radius)
        half = (last - first) / 2
        angles = first + half * (1 + _POINTS)
        return radius * (1 - np.cos(angles)), 2 * (radius * np.sin(angles)) ** 2 * half * _WEIGHTS
