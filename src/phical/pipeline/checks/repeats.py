"""Rows that list one test again, told from the ties that rounding makes by chance."""

import numpy as np
import pandas as pd

from phical.arrays import BoolArray, FloatArray, IntArray

_JUDGED, _PER_NEAR_MISS = 20_000, 6
_SHARE, _FEWEST, _FEWEST_RUNS = 0.2, 4, 3
"""By chance, ties with no value one rounding step away make up at most 8 % of many rows (Poisson, half a row a step)."""


def repeated_tests(tested: FloatArray, predicted: FloatArray, rows: IntArray) -> IntArray:
    """Return those of the `rows` that repeat an earlier one, if so many do that chance will not explain it.

    A repeat has the same tested and predicted strengths as another, or the same tested strength as the one above.
    """
    first = rows[:_JUDGED]
    enough = max(_FEWEST, _SHARE * len(first))
    if len(first) <= enough:
        return rows[:0]
    values, steps = tested[first], _steps(tested[first])
    order = np.lexsort((values, predicted[first]))
    if _lone_ties(values[order], steps[order], np.diff(predicted[first[order]]) == 0).sum() >= enough:
        return rows[pd.DataFrame({"tested": tested[rows], "predicted": predicted[rows]}).duplicated()]
    runs = _lone_ties(values, steps, np.ones(len(first) - 1, dtype=bool))
    if runs.sum() >= enough and np.count_nonzero(runs) >= _FEWEST_RUNS:
        return np.asarray(rows[1:][np.diff(tested[rows]) == 0])
    return rows[:0]


def _steps(values: FloatArray) -> FloatArray:
    """Return what each value seems to be rounded to: its last decimal, or the least gap between any two."""
    gaps, steps = np.diff(np.unique(values)), np.zeros(len(values))
    for decimals in range(6, -1, -1):
        steps[np.isclose(values, values.round(decimals), rtol=1e-12, atol=0)] = 10.0**-decimals
    return np.maximum(steps, gaps.min() if gaps.size else 0)


def _lone_ties(values: FloatArray, steps: FloatArray, alike: BoolArray) -> IntArray:
    """Return the repeats in each run of equal values, but for runs with a neighbour one step away.

    There are none if single values often miss a tie by one step, as coarse rounding makes them.
    `alike` says whether each value may be compared with the next.
    """
    gaps = np.abs(np.diff(values))
    run = np.cumsum(np.r_[False, ~alike | (gaps > 0)])
    crowded = np.flatnonzero(alike & (gaps > 0) & (gaps < 1.5 * np.minimum(steps[1:], steps[:-1])))
    repeats = np.bincount(run) - 1
    near_misses = np.count_nonzero(np.minimum(repeats[run[crowded]], repeats[run[crowded + 1]]) == 0)
    repeats[run[crowded]] = repeats[run[crowded + 1]] = 0
    return repeats if repeats.sum() > _PER_NEAR_MISS * near_misses else repeats[:0]
