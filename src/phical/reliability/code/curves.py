"""The factors reach β only through z, and β is smooth in ln z.

So one batch of FORM solves gives each case a polynomial, on which a search costs next to nothing.
"""

from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray


def nodes(count: int) -> FloatArray:
    """Return Chebyshev's points from 1 to −1."""
    return np.cos(np.linspace(0, np.pi, count))


class Curves(NamedTuple):
    """β of each case within `window` of ln z = `centre`, by `terms`[power, case] from the highest. Beyond, the tangent."""

    centre: FloatArray
    window: FloatArray
    terms: FloatArray

    @classmethod
    def through(cls, centre: FloatArray, window: float, beta: FloatArray) -> "Curves":
        """Return the curves through β[node, case]."""
        terms = np.linalg.solve(np.vander(nodes(len(beta))), beta)
        return cls(centre, np.full(centre.shape, window), np.asarray(terms, dtype=float))

    def at(self, log_z: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Return β and dβ / d ln z."""
        t = (log_z - self.centre) / self.window
        inside = np.minimum(np.maximum(t, -1), 1)
        beta, slope = self.terms[0], np.zeros_like(t)
        for term in self.terms[1:]:
            beta, slope = beta * inside + term, slope * inside + beta
        return beta + slope * (t - inside), slope / self.window

    def cover(self, log_z: FloatArray) -> bool:
        """Return whether every ln z lies within its window."""
        return bool((np.abs(log_z - self.centre) <= self.window).all())

    def but(self, cases: np.ndarray, others: "Curves") -> "Curves":
        """Return these curves with others, of no higher degree, for some of the cases."""
        centre, window, terms = (array.copy() for array in self)
        centre[cases], window[cases], terms[:, cases] = others.centre, others.window, 0
        terms[-len(others.terms) :, cases] = others.terms
        return Curves(centre, window, terms)
