"""The 90 % interval of each free factor: the factors are found again for plausible true statistics of the tests."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from phical.calibration.intervals import CONFIDENCE, bounds
from phical.errors import AnalysisError, msg
from phical.reliability.code import Aim, Plausible, plausible_factors
from phical.studies.code.analysis.situations import Layout


class Intervals(NamedTuple):
    """Each free factor's ends. The draws that `failed` to give factors count as lying beyond both."""

    ends: Mapping[str, tuple[float, float]]
    failed: int


def intervals(layout: Layout, best: Mapping[str, float], aim: Aim, count: int, seed: int) -> Intervals:
    """Return the intervals. Members that share a table share its draws, and different tables are independent."""
    tables = dict.fromkeys(layout.sources.values())
    draws = {source: source.draws(count, (seed, i)) for i, source in enumerate(tables)}
    tested = {i: place for i, place in enumerate(layout.places) if place.row is not None}
    psi, v_r = np.transpose(
        [[x[:, place.row] for x in draws[layout.sources[place.member]]] for place in tested.values()],
        (1, 2, 0),
    )
    found = plausible_factors(layout.situations, best, aim, Plausible(np.array(list(tested)), psi, psi * v_r))
    lost = np.isnan(found).any(axis=1)
    if lost.sum() >= round(count * (1 - CONFIDENCE) / 2):
        raise AnalysisError(
            msg(
                "The tests are too few to bound the factors: for {failed} of {count} plausible resistances, none were "
                "found within the bounds and any floor. Widen the bounds, or merge the thin bins.",
                failed=lost.sum(),
                count=count,
            )
        )
    ends = {}
    for name, values in zip(aim.free, found.T, strict=True):
        low, high = bounds(np.where(lost, 0, values))[0], bounds(np.where(lost, np.inf, values))[1]
        # Draws by series centre on the mean of the series, from which one large series can pull the estimate away.
        ends[name] = min(low, best[name]), max(high, best[name])
    return Intervals(ends, int(lost.sum()))
