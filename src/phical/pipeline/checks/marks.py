"""What the authors marked in the rows that tables use: footnotes, fractions, and tests that did not fail."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from phical.arrays import BoolArray, IntArray
from phical.calibration.censored import censored_normal
from phical.calibration.groups import Summary
from phical.calibration.sgst import Sgst
from phical.ingest import Dataset
from phical.ingest.grid import as_text
from phical.ingest.statistics import matching
from phical.pipeline.group import Grouping
from phical.pipeline.predict import Prediction, Predictions
from phical.pipeline.read import Evidence

_DID_NOT_FAIL = (
    r"^(run[ _\-]?outs?|no[ _\-]failure|(did )?not fail(ed)?|unfailed|(right[ \-])?censored|durchläufer"
    r"|未破[壊断]|非破断|破[壊断]せず|ランアウト)$"
)
_YES = r"^(y|yes|true|1|○|はい)$"


class Written(NamedTuple):
    """The numbers of a column that bear a footnote mark or a ±, or are fractions."""

    kind: Literal["mark", "fraction", "spread"]
    data: Dataset
    column: str
    rows: IntArray


class Estimate(NamedTuple):
    """The statistics of a curve's ratios, and the pooled φ that they give."""

    p_m: float
    sigma_p: float
    phi: float


class RunOuts(NamedTuple):
    """A curve's tests that did not fail, with its estimate at face value and, if enough others failed, as `censored`."""

    prediction: Prediction
    rows: IntArray
    at_face: Estimate
    censored: Estimate | None
    table: str = ""


class Unmarked(NamedTuple):
    """Rows that count as failures, though a column calls them by a `word` for a run-out, or says yes under one."""

    column: str
    word: str
    rows: int


Mark: TypeAlias = Written | RunOuts | Unmarked


def find(
    evidence: Evidence, predictions: Predictions, groupings: Sequence[Grouping], sgst: Sgst
) -> list[Mark]:
    """Return every mark. Run-outs are those of each curve that has a table."""
    found: list[Mark] = []
    if specimens := evidence.specimens:
        failures, homes = predictions.used.copy(), dict[str, str]()
        for each in groupings:
            p = each.prediction
            if p and p.run_outs is not None and homes.setdefault(p.name, each.spec.name) == each.spec.name:
                found.append(run_outs(p, sgst)._replace(table=each.spec.name))
                failures &= ~p.run_outs
        if not specimens.wanted.run_out:
            found += _unmarked(specimens.data, failures)
        found += _written(specimens.data, predictions.used)
    for summaries in evidence.summaries.values():
        found += _written(summaries.data, True)
    return found


def run_outs(p: Prediction, sgst: Sgst) -> RunOuts:
    """Return a curve's run-outs, and what a censored normal fit makes of them."""
    assert p.run_outs is not None
    group = p.group

    def estimate(p_m: float, sigma_p: float) -> Estimate:
        summary = Summary(*np.array([[group.n], [p_m], [sigma_p]], dtype=float))
        return Estimate(p_m, sigma_p, float(sgst.factors(summary)["phi"][0]))

    fit = censored_normal(p.tests.ratio[group.rows], p.run_outs[group.rows])
    return RunOuts(
        p, np.flatnonzero(p.run_outs), estimate(group.p_m, group.sigma_p), estimate(*fit) if fit else None
    )


def _unmarked(data: Dataset, failures: BoolArray) -> Iterator[Unmarked]:
    grid = data.grid
    flags = matching(pa.array(grid.header, pa.string()), _DID_NOT_FAIL)
    said = {j: matching(words, _DID_NOT_FAIL) for j, words in data.words.items()}
    for j in (j for j, header in enumerate(grid.header) if header in flags):
        said[j] = [*said.get(j, ()), *matching(as_text(grid.columns[j]).unique(), _YES)]
    for j, words in said.items():
        for word in words:
            if count := int((failures & pc.equal(as_text(grid.columns[j]), word).to_numpy()).sum()):
                yield Unmarked(grid.header[j], word, count)


def _written(data: Dataset, used: BoolArray | bool) -> Iterator[Written]:
    for kind in ("mark", "fraction", "spread"):
        for name, marked in data.noted(kind).items():
            if (rows := np.flatnonzero(marked & used)).size:
                yield Written(kind, data, name, rows)
