"""M_E and C_b1 of tested beams: spans that are simply supported in their plane and held against twist at both ends. N and mm."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.mechanics.buckling import elastic_moment, moment_factors
from phical.mechanics.lateral_torsional import Spans, eigenvalues

NEAREST_LOAD = 0.001
"""A load nearer to a support than this share of the span counts as on it."""
_FITS = 0.018
"""The three-factor formula stands where it is this near the eigenvalue, and so within 2 % of the exact one."""
_SAME_DIAGRAM = 0.05
"""Published factors for one moment diagram differ by less than this."""
_LEAST_WARPING, _GREATEST_HEIGHT = 1e-6, 10.0
"""The limits of w and ζ within which the elements are tested."""


def fixed_ends(k: FloatArray) -> IntArray:
    """Return how many ends an effective-length factor of 1, 0.7 or 0.5 fixes, and −1 for any other."""
    return np.select([np.abs(k - value) < 0.01 for value in (1, 0.7, 0.5)], [0, 1, 2], -1)


@dataclass(frozen=True)
class Beams:
    """Beams, one a row. `loading` is uniform, one_point or two_point; `position` is from a support to a load, over the length.

    The other names are those of `elastic_moment`. A result is NaN for a beam that no solution covers.
    """

    loading: NDArray[np.str_]
    position: FloatArray
    length: FloatArray
    ei_minor: FloatArray
    gj: FloatArray
    ei_warping: FloatArray
    z_g: FloatArray
    z_j: FloatArray
    k: FloatArray
    kw: FloatArray

    @cached_property
    def forked(self) -> BoolArray:
        """Whether both ends are free to bend sideways and to warp."""
        return np.asarray((fixed_ends(self.k) == 0) & (fixed_ends(self.kw) == 0))

    @cached_property
    def loaded_at_support(self) -> BoolArray:
        """Whether a point load stands on a support, where it bends nothing."""
        return np.asarray((self.loading != "uniform") & (self._near < NEAREST_LOAD * (1 - 1e-9)))

    @cached_property
    def c_b(self) -> FloatArray:
        """The factor of the moment diagram alone: that for fork ends, equal flanges and loads at the shear centre."""
        c_b = self._factors[0].copy()
        rows = np.isnan(c_b)
        some = self._take(rows)
        zero, one = np.zeros(rows.sum()), np.ones(rows.sum())
        plain = replace(some, z_g=zero, z_j=zero, k=one, kw=one)
        c_b[rows] = plain.solve() / elastic_moment(some.length, some.ei_minor, some.gj, some.ei_warping)
        return np.asarray(c_b)

    def other_diagram(self, own_cb: FloatArray) -> BoolArray:
        """Return whether a tester's own C_b1 is too far from `c_b` to describe the same moment diagram."""
        return np.asarray(np.abs(own_cb / self.c_b - 1) > _SAME_DIAGRAM)

    def elastic_moment(self, own_cb: FloatArray | None = None) -> FloatArray:
        """Return M_E: by the three-factor formula where that fits, and else the eigenvalue.

        Between fork ends a tester's own C_b1 scales it. With a fixed end, nothing says whether that factor includes the
        fixity: one near `c_b` changes nothing, and any other gives NaN.
        """
        c1, c2, c3 = self._factors
        c3 = np.where(self.z_j == 0, 0, c3)
        stiffness = (self.ei_minor, self.gj, self.ei_warping)
        formula = elastic_moment(self.length, *stiffness, c1=c1, c2=c2, c3=c3, z_g=self.z_g, z_j=self.z_j)
        formula = np.where(self.forked, formula, np.nan)
        plain = (self.loading == "uniform") | (self.z_g == 0) & (self.z_j == 0)
        doubtful = np.isnan(formula) | ~plain
        moment = formula.copy()
        moment[doubtful] = self._take(doubtful).solve()
        moment = np.where(np.abs(formula / moment - 1) < _FITS, formula, moment)
        if own_cb is None:
            return moment
        cases = [np.isnan(own_cb), self.forked, self.other_diagram(own_cb)]
        return np.select(cases, [moment, moment * own_cb / self.c_b, np.nan], moment)

    def solve(self) -> FloatArray:
        """Return M_E as an eigenvalue.

        A factor of 0.7 fixes one end, the same for k and kw. It is the end that gives the higher M_E, and so the lower φ.
        """
        warping = self.ei_warping / self.length**2
        torsion = self.gj + warping
        w, scale = warping / torsion, np.sqrt(self.ei_minor / torsion) / self.length
        zeta_g, zeta_j = np.where(self.loading == "uniform", 0, self.z_g) * scale, self.z_j * scale
        ends = np.array([fixed_ends(self.k), fixed_ends(self.kw)])
        covered = (ends >= 0).all(0) & ~self.loaded_at_support & (w >= _LEAST_WARPING) & (w <= 1)
        covered &= np.maximum(np.abs(zeta_g), np.abs(zeta_j)) <= _GREATEST_HEIGHT
        a, single = self._near, self.loading == "one_point"
        pair = np.minimum(a, 0.499)  # Elements between closer loads would be too short for the arithmetic.
        diagrams = (
            (self.loading == "uniform", [np.full_like(a, 0.5)], [1, 1, 1]),
            (single, [a], [0, 1, 0]),
            (single & (ends == 1).any(0), [1 - a], [0, 1, 0]),
            (self.loading == "two_point", [pair, 1 - pair], [0, 1, 1, 0]),
        )
        found = np.full(len(a), np.nan)
        for loaded, places, moments in diagrams:
            rows = loaded & covered & np.isfinite(places[0])
            knots = np.column_stack([np.zeros_like(a), *places, np.ones_like(a)])[rows]
            diagram = np.broadcast_to(np.array(moments, dtype=float), knots.shape)
            spans = Spans(knots, diagram, w[rows], zeta_g[rows], zeta_j[rows], *ends[:, rows])
            found[rows] = np.fmax(found[rows], eigenvalues(spans))
        return np.asarray(found * scale * torsion)

    @cached_property
    def _near(self) -> FloatArray:
        return np.asarray(np.minimum(self.position, 1 - self.position))

    @cached_property
    def _factors(self) -> FloatArray:
        return moment_factors(self.loading, self._near)

    def _take(self, rows: BoolArray) -> "Beams":
        return Beams(*(getattr(self, field.name)[rows] for field in fields(self)))
