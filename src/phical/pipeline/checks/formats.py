"""The standards' own conditions: where AISI does not accept the tests, and where EN 1990 rests on a floor or on no variable."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phical.calibration import aisi
from phical.calibration.en1990 import DESIGN
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.factors import Method
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.predict import Prediction, Predictions

_ROUNDING = 1e-12
"""A test that lies exactly 15 % from the mean is within the limit."""


class Figure(NamedTuple):
    """A figure of a table's row, or of a curve that has no row."""

    source: FactorTable | Prediction
    row: FactorRow | None
    value: float

    @property
    def may_be_retested(self) -> bool:
        """Whether the row is large enough to hold AISI's three further tests beside the first three."""
        return self.row is not None and self.row.n >= 6


class Unmet(NamedTuple):
    """A C_c that is too low; a test too far from R_n; rows whose V is D7's floor; rows with tests enough for an X_d,
    but too much scatter; and how many specimens have a V_rt of 0.
    """

    uncorrelated: list[Figure]
    deviating: list[Figure]
    floored: list[Figure]
    unfit: list[Figure]
    certain: list[Figure]


def unmet(tables: Sequence[FactorTable], predictions: Predictions, method: Method) -> Unmet:
    """Return what falls short in the formats that were asked for."""

    def figures(column: str) -> list[Figure]:
        return [
            Figure(t, row, row.factors.others.get(column, np.nan)) for t in tables for row in reversed(t.rows)
        ]

    correlations = figures("c_c_aisi")
    if any("c_c_aisi" in other.checked for other in method.formats):
        untabled = [p for name, p in predictions.curves.items() if all(t.spec.curve != name for t in tables)]
        correlations[:0] = [Figure(p, None, aisi.correlation([p.group])) for p in untabled]
    d7 = [each for each in method.formats if isinstance(each, En1990D7)]
    floors = [each.v_min for each in d7 if each.v_known is None]
    unfit = [
        each
        for each in figures("x_d_en1990")
        if d7 and each.row and each.row.kind != "weighted" and each.row.n >= (DESIGN.fewest if floors else 1)
    ]
    certain = [
        Figure(p, None, int((p.tests.sensitivity.v_rt[p.covered] == 0).sum()))
        for p in predictions.curves.values()
        if p.tests.sensitivity
    ]
    return Unmet(
        [each for each in correlations if each.value < aisi.LEAST_CORRELATION],
        [each for each in figures("deviation_aisi") if each.value > aisi.MOST_DEVIATION + _ROUNDING],
        [each for each in figures("v_x_en1990") if each.value in floors],
        [each for each in unfit if np.isnan(each.value)],
        [each for each in certain if each.value],
    )
