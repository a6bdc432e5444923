"""Constants of I-sections, rolled or welded, symmetric about the web. Lengths are in mm.

Heights z are measured up from the bottom face, and the top flange is the one in compression.
"""

from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from phical.arrays import FloatArray

# A root fillet is a square of side r less a quarter circle. These are its area, and its first and
# second moments about a straight side, for r = 1.
_FILLET = (1 - np.pi / 4, 5 / 6 - np.pi / 4, 1 - 5 * np.pi / 16)


class ISection:
    """One I-section, or many at once. `bfc`, `tfc` give the compression flange and `bft`, `tft` the other."""

    def __init__(
        self,
        depth: ArrayLike,
        tw: ArrayLike,
        bfc: ArrayLike,
        tfc: ArrayLike,
        bft: ArrayLike,
        tft: ArrayLike,
        root_radius: ArrayLike = 0.0,
    ) -> None:
        sizes = [np.asarray(x, dtype=float) for x in (depth, tw, bfc, tfc, bft, tft, root_radius)]
        self.depth, self.tw, self.bfc, self.tfc, self.bft, self.tft, self.root_radius = sizes
        self.hw: FloatArray = self.depth - self.tfc - self.tft
        self.h0: FloatArray = self.depth - (self.tfc + self.tft) / 2

    @cached_property
    def _parts(self) -> list[tuple[FloatArray, FloatArray, FloatArray, FloatArray]]:
        """Area, height and own major and minor second moments, from the bottom flange to the top one."""
        r = self.root_radius
        area, first, second = (2 * c * r ** (2 + i) for i, c in enumerate(_FILLET))
        offset = r * _FILLET[1] / _FILLET[0]
        own = (second - area * offset**2, second + first * self.tw + area * self.tw**2 / 4)

        def plate(
            b: FloatArray, h: FloatArray, bottom: ArrayLike
        ) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
            return b * h, h / 2 + np.asarray(bottom), b * h**3 / 12, h * b**3 / 12

        return [
            plate(self.bft, self.tft, 0.0),
            (area, self.tft + offset, *own),
            plate(self.tw, self.hw, self.tft),
            (area, self.depth - self.tfc - offset, *own),
            plate(self.bfc, self.tfc, self.depth - self.tfc),
        ]

    @cached_property
    def area(self) -> FloatArray:
        """Cross-sectional area."""
        return np.asarray(sum(a for a, *_ in self._parts))

    @cached_property
    def centroid(self) -> FloatArray:
        """Height of the centroid."""
        return np.asarray(sum(a * z for a, z, *_ in self._parts) / self.area)

    @cached_property
    def i_major(self) -> FloatArray:
        """Second moment of area about the strong axis."""
        return np.asarray(sum(own + a * (z - self.centroid) ** 2 for a, z, own, _ in self._parts))

    @cached_property
    def i_minor(self) -> FloatArray:
        """Second moment of area about the web's axis."""
        return np.asarray(sum(own for *_, own in self._parts))

    @cached_property
    def w_elastic(self) -> FloatArray:
        """Elastic modulus to the fibre that yields first."""
        return np.asarray(self.i_major / np.maximum(self.centroid, self.depth - self.centroid))

    @cached_property
    def j(self) -> FloatArray:
        """St Venant torsion constant: the thin plates, plus El Darwish and Johnston's term for fillets."""
        tw, r = self.tw, self.root_radius
        j = (self.bfc * self.tfc**3 + self.bft * self.tft**3 + self.hw * tw**3) / 3
        for tf in (self.tfc, self.tft):
            circle = ((tf + r) ** 2 + tw * (r + tw / 4)) / (2 * r + tf)
            a = (
                -0.042
                + 0.2204 * tw / tf
                + 0.1355 * r / tf
                - 0.0865 * r * tw / tf**2
                - 0.0725 * (tw / tf) ** 2
            )
            j = j + np.where(r > 0, a * circle**4 - 0.210 * tf**4, 0.0)
        return np.asarray(j)

    @cached_property
    def _top_share(self) -> FloatArray:
        """The top flange's share of the two flanges' lateral stiffness."""
        return self._parts[-1][3] / (self._parts[-1][3] + self._parts[0][3])

    @cached_property
    def i_warping(self) -> FloatArray:
        """Warping constant, of the flanges alone."""
        return self._top_share * self._parts[0][3] * self.h0**2

    @cached_property
    def shear_centre(self) -> FloatArray:
        """Height of the shear centre."""
        return np.asarray(self.tft / 2 + self._top_share * self.h0)

    @cached_property
    def z_j(self) -> FloatArray:
        """Monosymmetry constant z_s − ∫z(y² + z²)dA / 2I; positive when the larger flange is on top."""
        wagner = sum(
            (z - self.centroid) * (minor + 3 * major + a * (z - self.centroid) ** 2)
            for a, z, major, minor in self._parts
        )
        return np.asarray(self.shear_centre - self.centroid - wagner / (2 * self.i_major))

    def plastic_moment(self, fy: ArrayLike, fy_web: ArrayLike) -> FloatArray:
        """Return M_p in N·mm, from the yield stresses of the flanges and the web in MPa."""
        flange, web = np.asarray(fy, dtype=float), np.asarray(fy_web, dtype=float)
        # Each fillet pair is taken as a rectangle with the same area and centroid.
        fillet = np.maximum(2 * self.root_radius * _FILLET[1] / _FILLET[0], 1e-9)
        heights = (self.tft, fillet, self.hw, fillet, self.tfc)
        stresses = (flange, web, web, web, flange)
        blocks = [(a * f, z, h) for (a, z, *_), h, f in zip(self._parts, heights, stresses, strict=True)]
        half = sum(force for force, *_ in blocks) / 2
        axis, step = self.depth / 2, self.depth / 4
        for _ in range(32):  # M_p is stationary at the neutral axis, so this is exact to rounding.
            below = sum(force * np.clip((axis - z) / h + 0.5, 0, 1) for force, z, h in blocks)
            axis, step = axis + step * np.sign(half - below), step / 2
        moment = np.zeros(())
        for force, z, h in blocks:
            gap = np.abs(axis - z)
            moment = moment + force * np.where(gap >= h / 2, gap, h / 4 + gap**2 / h)
        return moment
