"""Standard normal space, and the way back from it to the variables.

Points are arrays u[variable, ..., problem]: the last axis runs over the problems of a batch.
"""

import copy
from collections.abc import Mapping
from math import prod
from typing import Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from phical.arrays import FloatArray, IntArray
from phical.errors import InputError, msg
from phical.reliability.nataf import Correlation, cholesky
from phical.reliability.variables import Values, as_variable, common_shape, plain

Variables: TypeAlias = Mapping[str, object]
"""By name: a Variable, a frozen scipy distribution, or a number or array for a constant."""


class Space:
    """The variables of a batch of problems, flattened to `size` problems in `n` random variables."""

    def __init__(self, variables: Variables, correlation: Correlation = None) -> None:
        if not isinstance(variables, Mapping):
            raise InputError(msg('variables must map names to laws, such as {{"r": Normal(mean=3, sd=1)}}.'))
        self.laws = {name: as_variable(name, value) for name, value in variables.items()}
        self.random = [name for name, law in self.laws.items() if np.count_nonzero(law.sd)]
        self.n = len(self.random)
        factor = cholesky(correlation, self.laws, self.random)
        self.shape = common_shape(
            *(law.shape for law in self.laws.values()), () if factor is None else factor.shape[:-2]
        )
        self.size = prod(self.shape)
        if not self.size:
            raise InputError(msg("The batch is empty: one of the parameters is an array with nothing in it."))
        self._rows = {name: row for row, name in enumerate(self.random)}
        self._parameters = {
            name: [np.broadcast_to(p, self.shape).ravel() if p.ndim else p for p in law.parameters]
            for name, law in self.laws.items()
        }
        if factor is not None and factor.ndim > 2:
            factor = np.broadcast_to(factor, (*self.shape, self.n, self.n)).reshape(-1, self.n, self.n)
        self._factor = factor

    def take(self, index: IntArray) -> Self:
        """Return the problems at these positions."""
        part = copy.copy(self)
        part.shape, part.size = index.shape, index.size
        if self.shape:
            part._parameters = {
                name: [p[index] if p.ndim else p for p in ps] for name, ps in self._parameters.items()
            }
            if self._factor is not None and self._factor.ndim > 2:
                part._factor = self._factor[index]
        return part

    def values(self, u: FloatArray) -> dict[str, FloatArray]:
        """Return every variable's values at the points u."""
        if self._factor is None:
            z = u
        elif self._factor.ndim == 2:
            z = np.tensordot(self._factor, u, 1)
        else:
            z = np.einsum("bij,j...b->i...b", self._factor, u)
        origin = np.zeros(u.shape[1:]) if self.n < len(self.laws) else u
        return {
            name: law.transform(z[self._rows[name]] if name in self._rows else origin, self._parameters[name])
            for name, law in self.laws.items()
        }

    def sensitivities(self, normal: FloatArray) -> dict[str, FloatArray]:
        """Return each variable's α from g's unit gradient normal[variable, problem], whatever the variables' order."""
        if self._factor is not None:
            normal = np.linalg.solve(np.swapaxes(self._factor, -1, -2), normal.T[..., None])[..., 0].T.astype(
                float
            )
            normal = normal / np.linalg.norm(normal, axis=0)
        return {
            name: normal[self._rows[name]] if name in self._rows else np.abs(0 * normal[0])
            for name in self.laws
        }

    def normal(self, alpha: Mapping[str, float]) -> FloatArray:
        """Return the unit gradient of a single problem that has these sensitivities."""
        normal = np.array([alpha[name] for name in self.random])
        if self._factor is not None:
            normal = normal @ self._factor
        return np.asarray(normal / np.linalg.norm(normal))

    def shaped(self, flat: NDArray[np.generic]) -> Values:
        """Return one value per problem in the batch's own shape."""
        return plain(flat.reshape(self.shape))

    def describe(self, u: FloatArray) -> str:
        """Return one point of one problem in words, such as `r = 2.5, s = 3`."""
        with np.errstate(all="ignore"):
            words = [f"{name} = {x[0]:.6g}" for name, x in self.values(u.reshape(-1, 1)).items()]
        return ", ".join(words if len(words) <= 12 else [*words[:12], "…"])
