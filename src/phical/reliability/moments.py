"""Exact moments of a power of a normal variable, such as the cube of a plate's thickness."""

from math import comb, prod

import numpy as np
from numpy.typing import ArrayLike

from phical.errors import InputError, msg
from phical.reliability.variables import Values, mean_and_sd, plain


def _standard_moment(k: int) -> int:
    """Return E[Uᵏ] for a standard normal U."""
    return 0 if k % 2 else prod(range(1, k, 2))


def power_moments(mean: ArrayLike, sd: ArrayLike, n: int) -> tuple[Values, Values]:
    """Return the mean and the sd of Xⁿ for a normal X and a whole n ≥ 0."""
    if not isinstance(n, int | np.integer) or n < 0:
        raise InputError(msg("n must be a whole number, 0 or more, not {n!r}.", n=n))
    mean, sd = mean_and_sd(mean, sd, None)
    terms = [float(comb(n, k)) * mean ** (n - k) * sd**k for k in range(n + 1)]
    # Summed term by term, since E[X²ⁿ] − E[Xⁿ]² loses every digit when the sd is small.
    variance = sum(
        a * b * float(_standard_moment(j + k) - _standard_moment(j) * _standard_moment(k))
        for j, a in enumerate(terms)
        for k, b in enumerate(terms)
    )
    return plain(sum(a * float(_standard_moment(k)) for k, a in enumerate(terms))), plain(np.sqrt(variance))
