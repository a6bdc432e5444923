"""What every run checks in its factors: a series that rules φ, a low bin behind a mean, thin rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phical.calibration import series
from phical.calibration.factors import Method
from phical.calibration.groups import Summary
from phical.calibration.sgst import Sgst
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.predict import Prediction, Predictions

HIDDEN = 0.05
"""A bin whose φ lies this far below the weighted mean's is warned of."""
RULING = 0.02
"""A series is warned of if leaving it out moves φ this much, and half as much again as any other."""


class Influence(NamedTuple):
    """A curve's pooled φ with and without one specimen or series of `n` tests."""

    prediction: Prediction
    name: str
    n: int
    phi: float
    without: float

    @property
    def change(self) -> float:
        """What leaving it out does to φ."""
        return self.without - self.phi


class Cautions(NamedTuple):
    """The findings of each kind. `hiding` are the tables whose weighted mean hides their lowest bin."""

    ruling: list[Influence]
    hiding: list[FactorTable]
    thin: list[tuple[FactorTable, list[FactorRow]]]


def cautions(
    tables: Sequence[FactorTable], predictions: Predictions, method: Method, fewest: int
) -> Cautions:
    """Return the cautions. A row of under `fewest` specimens is thin."""
    return Cautions(
        _ruling(predictions, method.sgst),
        [table for table in tables if _hides_a_bin(table)],
        [(table, rows) for table in tables if (rows := thin_rows(table, fewest))],
    )


def thin_rows(table: FactorTable, fewest: int) -> list[FactorRow]:
    """Return the bins and groups, or the only row, with too few specimens to trust."""
    rows = [row for row in table.rows if row.kind in ("bin", "group")] or table.rows[-1:]
    return [row for row in rows if 0 < row.n < fewest]


def series_influence(prediction: Prediction, names: Sequence[str], sgst: Sgst, most: int) -> list[Influence]:
    """Return the `most` influential of a curve's series, in order."""
    codes, sizes, rest = series.leave_out([prediction.group])
    phi, without = sgst.factors(Summary.of([prediction.group]))["phi"][0], sgst.factors(rest)["phi"][:, 0]
    order = np.argsort(-np.abs(without - phi), kind="stable")[:most]
    return [Influence(prediction, names[codes[i]], sizes[i], phi, without[i]) for i in order]


def _ruling(predictions: Predictions, sgst: Sgst) -> list[Influence]:
    found = []
    for p in predictions.curves.values():
        if predictions.series and p.tests.series is not None and p.group.n > 2:
            top = series_influence(p, predictions.series.names, sgst, 3)
            if len(top) == 3 and abs(top[0].change) >= max(RULING, 1.5 * abs(top[1].change)):
                found.append(top[0])
    return found


def _hides_a_bin(table: FactorTable) -> bool:
    return bool(
        table.spec.bins and table.lowest and table.overall.phi - np.nan_to_num(table.lowest.phi) > HIDDEN
    )
