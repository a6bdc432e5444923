"""How far the best factors move when some resistances are known only within limits."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.reliability.code.cases import Cases
from phical.reliability.code.curves import Curves, nodes
from phical.reliability.code.optimum import curves_about
from phical.reliability.code.search import Aim, Search
from phical.reliability.code.situations import Situation

_WINDOW, _NODES = 0.15, 3
"""A draw's optimum lies near the estimate's, so a parabola serves: it gives β to about 0.001."""
_ROUNDS = 6


class Plausible(NamedTuple):
    """Draws of the resistance in the situations at some rising `positions`. `mean` and `sd` are [draw, position]."""

    positions: IntArray
    mean: FloatArray
    sd: FloatArray


def plausible_factors(
    situations: Sequence[Situation], best: Mapping[str, float], aim: Aim, draws: Plausible
) -> FloatArray:
    """Return the free factors [draw, factor] that would be best were each draw the truth, or NaN where none are found."""
    search = Search(situations, best, aim)
    known = curves_about(search, search.start)
    uncertain = Cases([situations[position] for position in draws.positions])
    cases = np.flatnonzero(np.isin(search.cases.owner, draws.positions))
    y, found = np.tile(search.start, (len(draws.mean), 1)), np.zeros(len(draws.mean), dtype=bool)
    pending = np.arange(len(y))
    for _ in range(_ROUNDS):
        centres = np.array([search.log_z(y[draw])[cases] for draw in pending])
        mean, sd = (values[pending][:, uncertain.owner] for values in (draws.mean, draws.sd))
        betas = uncertain.solve(centres + _WINDOW * nodes(_NODES)[:, None, None], (mean, sd))
        moved = []
        for draw, centre, beta in zip(pending, centres, betas.swapaxes(0, 1), strict=True):
            if np.isnan(beta).any():
                continue
            curves = known.but(cases, Curves.through(centre, _WINDOW, beta))
            if (least := search.least(curves, [y[draw]])) is not None:
                y[draw], found[draw] = least, curves.cover(search.log_z(least))
                if not found[draw]:
                    moved.append(draw)
        if not moved:
            break
        pending = np.array(moved)
    return np.where(found[:, None], y, np.nan)
