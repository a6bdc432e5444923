"""The sheet of specimens: their strengths, their ratios, and the bin in which each table has them."""

from collections.abc import Callable, Hashable, Iterable, Sequence

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.calibration.groups import bin_index
from phical.pipeline.predict import Prediction
from phical.pipeline.read.specimens import EXCLUDED, Specimens
from phical.pipeline.report.check.forms import titled
from phical.pipeline.report.check.tables import Ranges, TableSheet
from phical.sheets import Cell, Role, Sheet, letters
from phical.words import Label, joined, tr

_HEAD = 3
"""The rows above the first specimen."""


class SpecimenSheet:
    """The columns that some tables need. What several curves share stands once, so that one edit moves them all."""

    def __init__(self, specimens: Specimens, tables: Sequence[TableSheet]) -> None:
        self._specimens, self._lines = specimens, range(_HEAD + 1, _HEAD + len(specimens) + 1)
        self._columns: dict[Hashable, tuple[Label, list[Cell]]] = {}
        self._add("id", tr("Specimen"), map(Cell, map(str, specimens.names)))
        reasons = [specimens.excuse(i) if out else "" for i, out in enumerate(specimens.data.excused)]
        self._exclude = self._add("exclude", tr("Reason to exclude"), (Cell(r, "input") for r in reasons))
        self._excluded = np.array([bool(reason) for reason in reasons], dtype=bool)
        self._ranges = {t.name: self._of(t, t.table.prediction) for t in tables if t.table.prediction}

    def ranges(self, table: TableSheet) -> Ranges | None:
        """Return where a table finds its specimens, if it has any."""
        return self._ranges.get(table.name)

    def sheet(self) -> Sheet:
        """Return the cells."""
        title = Cell(titled(tr("Specimens", context="table"), self._specimens.synthetic), "title")
        guide = tr(
            "Any text under the reason excludes a specimen. A table's column holds the specimen's bin, "
            "1 if it has no bins, or 0 if it leaves the specimen out. A fixed 0 comes from the study's conditions."
        )
        headings = [Cell(heading, "heading") for heading, _ in self._columns.values()]
        rows = zip(*(cells for _, cells in self._columns.values()), strict=True)
        return Sheet("specimens", [[title], [Cell(guide)], headings, *rows], (18, 18, 16), _HEAD)

    def _of(self, table: TableSheet, p: Prediction) -> Ranges:
        groups = [self._categories(text) for text in table.table.spec.group]
        by = self._values(tr("Slenderness"), p.curve.by, p.x, p) if p.x is not None else ""
        tested = self._values(tr("Tested"), p.curve.tested, p.tests.tested, p)
        predicted = self._values(tr("Predicted"), p.curve.predicted, p.tests.predicted, p)
        ratios = self._live(
            p.tests.ratio, lambda i: f"={tested}{i}/{predicted}{i}", ~np.isnan(p.tests.ratio), 3
        )
        ratio = self._add(("ratio", tested, predicted), joined(["P", p.curve.label], ": "), ratios)
        bins = self._add(("table", table.name), table.name, self._bins(table, p, by))
        first, last = self._lines[0], self._lines[-1]
        whole = [f"specimens!${c}${first}:${c}${last}" for c in (bins, ratio, tested, predicted, *groups)]
        return Ranges(whole[0], whole[1], whole[2], whole[3], whole[4:])

    def _add(self, key: Hashable, heading: Label, cells: Iterable[Cell]) -> str:
        """Return the letters of a column, which is added if it is new."""
        if key not in self._columns:
            self._columns[key] = heading, list(cells)
        return letters(list(self._columns).index(key))

    def _categories(self, text: str) -> str:
        codes, names, _ = self._specimens.classify(text)
        return self._add(("group", text), text, (Cell(names[code], "input") for code in codes))

    def _values(self, role: Label, text: str | None, values: FloatArray, p: Prediction) -> str:
        """Add a formula's values, or find them. A curve's parameters can give one formula several sets."""
        cells = (Cell(value, "input") for value in values.tolist())
        return self._add((role, text, values.tobytes()), joined([role, text or ""], ": "), cells)

    def _live(
        self, values: FloatArray, formula: Callable[[int], str], live: BoolArray, digits: int | None = None
    ) -> Iterable[Cell]:
        for line, value, follows in zip(self._lines, values.tolist(), live.tolist(), strict=True):
            role: Role = "formula" if follows else "fixed"
            yield Cell(value, role, formula(line) if follows else "", digits)

    def _bins(self, sheet: TableSheet, p: Prediction, by: str) -> Iterable[Cell]:
        """A specimen that is only excluded, or only out of range, has a formula too, so that an edit can bring it back."""
        table, used = sheet.table, sheet.table.used
        edges, limits = table.spec.bins, p.curve.range
        bins, movable = used.astype(float), used | self._excluded
        for each in (edges, limits):
            if each and p.x is not None:
                movable |= bin_index(p.x, each) < 0
        if edges and p.x is not None:
            bins = np.where(used, bin_index(p.x, edges) + 1, 0.0)
        live = used | (movable & self._eligible(table.spec.where, p))

        def formula(i: int) -> str:
            out = [f'{self._exclude}{i}<>""', *sheet.beyond(f"{by}{i}")]
            return f"=IF(OR({','.join(out)}),0,{sheet.bin_of(f'{by}{i}')})"

        return self._live(bins, formula, live)

    def _eligible(self, where: str | None, p: Prediction) -> BoolArray:
        """Return the rows that have a ratio and meet every condition."""
        specimens = self._specimens
        eligible = ~np.isnan(p.tests.ratio) & (p.x is None or np.isfinite(p.x))
        for reason, rows in specimens.left_out.items():
            eligible &= reason == EXCLUDED or ~rows
        for text, parameters in (
            (specimens.wanted.where, None),
            (where, None),
            (p.curve.only, p.curve.parameters),
        ):
            if text:
                eligible &= np.nan_to_num(specimens.evaluate(text, parameters)) != 0
        return eligible
