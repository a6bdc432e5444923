"""A limit state g in standard normal space. Failure is g < 0, and NaN means that g is undefined."""

import copy
import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Self, TypeAlias

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.errors import InputError, PhicalError, msg
from phical.reliability.nataf import Correlation
from phical.reliability.space import Space, Variables

Function: TypeAlias = Callable[..., Any]
"""g, which takes each variable by keyword: as arrays of one length if it can, or else as numbers."""

BLOCK = 1 << 17
"""How many numbers to work on at a time: this bounds memory, and keeps the work in the processor's cache."""


@cache
def directions(n: int) -> FloatArray:
    """Return 48 fixed unit vectors, as columns, that lie on no axis or plane of symmetry."""
    # Weyl's sequence, since importing numpy.random costs more than a solve. The golden angle spreads it evenly.
    k = np.arange(1, 49)
    turn = k * np.pi * (3 - np.sqrt(5))
    if n in (2, 3):
        height = 2 * (k * np.sqrt(2) % 1) - 1
        vectors = np.array([np.cos(turn), np.sin(turn), height / np.sqrt(1 - height**2)])[:n]
    else:
        vectors = (np.outer(np.sqrt(np.arange(n) + np.pi), k * 7.0) % 1) - 0.5
    return np.asarray(vectors / np.linalg.norm(vectors, axis=0))


def at_point(g: Function, point: Mapping[str, float]) -> float:
    """Return g at one point, or NaN where its arithmetic is undefined."""
    try:
        value = np.asarray(g(**point))
    except ArithmeticError:
        return np.nan
    except ValueError as error:
        if "math domain" in str(error) or str(error).startswith("expected a"):
            return np.nan
        raise
    except TypeError:
        try:
            inspect.signature(g).bind(**point)
        except TypeError as error:
            raise InputError(
                msg(
                    "g must take the variables {names} by name: {error}.", names=", ".join(point), error=error
                )
            ) from None
        raise
    if value.size != 1:
        raise InputError(
            msg(
                "g returns {count} values for one point. To solve a batch, pass its arrays among the variables.",
                count=value.size,
            )
        )
    if value.dtype.kind not in "fiuc":
        raise InputError(
            msg("g must return a number that is negative on failure, not {value!r}.", value=value.item())
        )
    return float(value.real.item()) if value.imag == 0 else np.nan


@dataclass
class _Counter:
    points: int = 0


class LimitState:
    """Calls g on arrays, or point by point once it proves unable to take them, and counts the points."""

    def __init__(self, g: Function, counter: _Counter | None = None) -> None:
        if not callable(g):
            raise InputError(
                msg("g must be a function of the variables, such as lambda r, s: r - s, not {g!r}.", g=g)
            )
        self.g = g
        self.takes_arrays = True
        self.counter = counter or _Counter()

    def __call__(self, x: Mapping[str, FloatArray], count: int) -> FloatArray:
        self.counter.points += count
        if self.takes_arrays and count > 1:
            try:
                values = np.asarray(self.g(**x))
                if values.shape == (count,) and values.dtype.kind in "fi":
                    return values.astype(np.float64, copy=False)
            except PhicalError:
                raise
            except Exception:  # A fault that is not about arrays recurs at the first single point.
                pass
            self.takes_arrays = False
        if self.takes_arrays:
            # A lone point goes twice: g may take nothing but arrays, and `math` half accepts an array of one.
            self.counter.points -= 2
            return self({name: values.repeat(2) for name, values in x.items()}, 2)[:1]
        return np.array(
            [at_point(self.g, dict(zip(x, point, strict=True))) for point in zip(*x.values(), strict=True)]
        )


class Problem:
    """A limit state over a batch of variables."""

    def __init__(self, g: Function, variables: Variables, correlation: Correlation = None) -> None:
        self.space = Space(variables, correlation)
        self.n = self.space.n
        if not self.n:
            raise InputError(msg("No variable is random: give at least one a law with an sd above 0."))
        self._g = LimitState(g)
        self._reversed = False
        self._test_arrays()

    def _test_arrays(self) -> None:
        """A g such as x − np.max([a, b]) takes arrays but mixes their points. It shows when a point's company changes."""
        first = self.take(np.zeros(1, dtype=np.int64))
        points = directions(self.n)[:, :2, None] * np.array([[1.0], [0.5]])
        with np.errstate(all="ignore"):
            together = first(np.concatenate([points, -points, 0 * points[:, :1]], axis=1))[:2]
            apart = first(points)
            if (np.abs(together - apart) > 1e-6 * np.abs(apart)).any():
                self._g.takes_arrays = False

    @property
    def evaluations(self) -> int:
        """The number of points at which g has been evaluated, over the whole batch."""
        return self._g.counter.points

    def take(self, index: IntArray) -> Self:
        """Return the problems at these positions."""
        part = copy.copy(self)
        part.space = self.space.take(index)
        return part

    def mode(self, g: Function) -> "Problem":
        """Return another limit state of the same variables, whose evaluations count with this one's."""
        other = copy.copy(self)
        other._g = LimitState(g, self._g.counter)
        other._test_arrays()
        return other

    def complement(self) -> Self:
        """Return the problem that fails wherever this one is safe, which includes g = 0."""
        other = copy.copy(self)
        other._reversed = True
        return other

    def __call__(self, u: FloatArray) -> FloatArray:
        """Return g at the points u[variable, ..., problem]. The caller silences numpy's warnings."""
        x = {name: values.ravel() for name, values in self.space.values(u).items()}
        g = self._g(x, u[0].size).reshape(u.shape[1:])
        return np.nextafter(-g, -np.inf) if self._reversed else g
