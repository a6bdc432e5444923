"""The rule sizes each member exactly: z = (largest factored combination) γ_M / r_k."""

from collections.abc import Mapping, Sequence

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg
from phical.reliability.code.situations import Situation


class Sizing:
    """z as a function of the factors x, in the order of `names`: the largest of some sums of products of them."""

    def __init__(self, situations: Sequence[Situation]) -> None:
        products: dict[tuple[tuple[str, ...], tuple[str, ...]], int] = {}
        terms = []
        for s, situation in enumerate(situations):
            for c, combination in enumerate(situation.combinations):
                for load in situation.loads:
                    if load.share and load.name in combination:
                        constant, above, below = combination[load.name].times(situation.gamma_m)
                        effect = constant * load.share * load.characteristic / situation.characteristic
                        terms.append((s, c, products.setdefault((above, below), len(products)), effect))
        self.situations = situations
        self.names = list(dict.fromkeys(name for above, below in products for name in above + below))
        self.powers = np.array(
            [[above.count(name) - below.count(name) for name in self.names] for above, below in products]
        ).reshape(len(products), len(self.names))
        most = max(len(situation.combinations) for situation in situations)
        self._effects = np.zeros((len(situations), most, len(products)))
        for s, c, product, effect in terms:
            self._effects[s, c, product] += effect

    def vector(self, factors: Mapping[str, float]) -> FloatArray:
        """Return x from the factors' values by name."""
        return np.array([factors[name] for name in self.names], dtype=float)

    @np.errstate(divide="ignore", invalid="ignore")
    def combinations(self, x: FloatArray) -> FloatArray:
        """Return the size that each combination asks for: [situation, combination]."""
        return np.asarray(self._effects @ np.prod(x**self.powers, axis=1))

    def log_z(self, x: FloatArray) -> FloatArray:
        """Return ln z of each situation."""
        z = self.combinations(x).max(axis=1)
        if (unsized := ~(np.isfinite(z) & (z > 0))).any():
            name = self.situations[int(unsized.argmax())].name
            raise InputError(msg("The rule gives the member no size in the situation {name}.", name=name))
        return np.asarray(np.log(z))

    def linearised(self, x: FloatArray, free: Sequence[int]) -> tuple[FloatArray, FloatArray]:
        """Return ln z, and its derivatives [situation, free factor] along the combination that governs."""
        sizes = self.combinations(x)
        rows, governing = np.arange(len(sizes)), sizes.argmax(axis=1)
        z = sizes[rows, governing]
        return np.log(z), self._effects[rows, governing] @ self._slopes(x, free) / z[:, None]

    def every_slope(self, x: FloatArray, free: Sequence[int]) -> FloatArray:
        """Return the same derivatives along every combination, whether it governs or not."""
        z = self.combinations(x).max(axis=1)
        return np.asarray(self._effects @ self._slopes(x, free) / z[:, None, None]).reshape(-1, len(free))

    def _slopes(self, x: FloatArray, free: Sequence[int]) -> FloatArray:
        return np.asarray(np.prod(x**self.powers, axis=1)[:, None] * self.powers[:, free] / x[free])
