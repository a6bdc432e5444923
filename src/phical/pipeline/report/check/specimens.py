"""The sheet of specimens: their strengths, their ratios, what leaves some out, and the bin in which each table has them."""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.calibration.groups import bin_index
from phical.pipeline.predict import Prediction
from phical.pipeline.read.names import by_line
from phical.pipeline.read.selection import conditions
from phical.pipeline.read.specimens import Specimens
from phical.pipeline.report.check.forms import titled
from phical.pipeline.report.check.tables import Ranges, TableSheet
from phical.pipeline.spec import OwnMean
from phical.sheets import Cell, Sheet, letters
from phical.words import Label, joined, tr

_HEAD = 5
"""The rows above the first specimen."""


class SpecimenSheet:
    """The columns that some tables need. What several curves share stands once, so that one edit moves them all."""

    def __init__(self, specimens: Specimens, tables: Sequence[TableSheet]) -> None:
        self._specimens, self._lines = specimens, range(_HEAD + 1, _HEAD + len(specimens) + 1)
        self._columns: dict[Hashable, tuple[Label, list[Cell]]] = {}
        self._add("id", tr("Specimen"), map(Cell, map(str, specimens.names)))
        if specimens.id_column:
            self._add("place", tr("Read from"), map(Cell, map(str, by_line(specimens.data))))
        reasons = [specimens.excuse(i) if out else "" for i, out in enumerate(specimens.data.excused)]
        self._exclude = self._add("exclude", tr("Reason to exclude"), (Cell(r, "input") for r in reasons))
        self._tables = [(t, t.table.prediction) for t in tables if t.table.prediction]
        self._bins = {sheet.name: self._add_bins(sheet, p) for sheet, p in self._tables}
        self._ranges = {sheet.name: self._of(sheet, p) for sheet, p in self._tables}

    def ranges(self, table: TableSheet) -> Ranges | None:
        """Return where a table finds its specimens, if it has any."""
        return self._ranges.get(table.name)

    def sheet(self) -> Sheet:
        """Return the cells."""
        title = Cell(titled(tr("Specimens", context="table"), self._specimens.synthetic), "title")
        guide = [
            tr(
                "A specimen is left out by any reason to exclude, a blank number, or a condition that is not 1."
            ),
            tr(
                "A table's column holds the specimen's bin, 1 if it has no bins, or 0 if it leaves the specimen out."
            ),
        ]
        headings = [Cell(heading, "heading") for heading, _ in self._columns.values()]
        rows = zip(*(cells for _, cells in self._columns.values()), strict=True)
        widths = [*[18] * (list(self._columns).index("exclude") + 1), 13]
        return Sheet("specimens", [[title], *([Cell(x)] for x in guide), [], headings, *rows], widths, _HEAD)

    def _of(self, sheet: TableSheet, p: Prediction) -> Ranges:
        tested, *given = self._strengths(p)
        predicted, values = (given[0], p.tests.predicted) if given else self._own_means(p)
        ratios = self._live(
            p.tests.tested / values,
            lambda i: f'=IF(COUNT({tested}{i},{predicted}{i})=2,{tested}{i}/{predicted}{i},"")',
            3,
        )
        ratio = self._add(("ratio", tested, predicted), joined(["P", p.curve.label], ": "), ratios)
        if p.run_outs is not None:
            marks = (Cell(tr("at face value") if out else "") for out in p.run_outs)
            self._add(("run-out", p.run_outs.tobytes()), tr("Run-out"), marks)
        own = map(self._whole, (self._bins[sheet.name], ratio, tested, predicted))
        return Ranges([self._whole(c) for c in self._groups(sheet)], *own, *map(self._whole, self._model(p)))

    def _add(self, key: Hashable, heading: Label, cells: Iterable[Cell]) -> str:
        """Return the letters of a column, which is added if it is new."""
        if key not in self._columns:
            self._columns[key] = heading, list(cells)
        return letters(list(self._columns).index(key))

    def _whole(self, column: str) -> str:
        return f"specimens!${column}${self._lines[0]}:${column}${self._lines[-1]}"

    def _groups(self, sheet: TableSheet) -> list[str]:
        def cells(text: str) -> Iterator[Cell]:
            codes, names, _ = self._specimens.classify(text)
            return (Cell(names[code], "input") for code in codes)

        return [self._add(("group", text), text, cells(text)) for text in sheet.table.spec.group]

    def _values(self, role: Label, text: Label | None, values: FloatArray) -> str:
        """Add a formula's values, or find them. A curve's parameters can give one formula several sets."""
        digits = None if np.array_equal(values, values.round(4), equal_nan=True) else 4
        cells = (Cell(value, "input", digits=digits) for value in values.tolist())
        return self._add((role, text, values.tobytes()), joined([role, text or ""], ": "), cells)

    def _strengths(self, p: Prediction) -> list[str]:
        """Return the columns of the tested strength and, unless it is a group's mean, the predicted one."""
        tested = self._values(tr("Tested"), p.curve.tested, p.tests.tested)
        if isinstance(p.curve, OwnMean):
            return [tested]
        return [tested, self._values(tr("Predicted"), p.curve.predicted, p.tests.predicted)]

    def _model(self, p: Prediction) -> list[str]:
        """Return the columns that EN 1990's named variables give each specimen, if there are any."""
        pairs = zip(("V_rt", "g(X_n)/g(X_m)"), p.tests.sensitivity or (), strict=False)
        return [self._values(role, p.curve.label, values) for role, values in pairs]

    def _own_means(self, p: Prediction) -> tuple[str, FloatArray]:
        """Add the mean of each specimen's group, in the first table that has it."""

        def formula(i: int) -> str:
            found = '""'
            for sheet, _ in reversed(self._tables):
                own_bin, keys = f"{self._bins[sheet.name]}{i}", [f"{c}{i}" for c in self._groups(sheet)]
                found = f"IF({own_bin}>0,{sheet.mean_of(own_bin, keys)},{found})"
            return f"={found}"

        values = np.where(p.covered, p.tests.predicted, np.nan)
        return self._add("means", tr("Mean of its group"), self._live(values, formula, 3)), values

    def _live(
        self, values: FloatArray, formula: Callable[[int], str], digits: int | None = None
    ) -> list[Cell]:
        pairs = zip(self._lines, values.tolist(), strict=True)
        return [Cell(value, "formula", formula(line), digits) for line, value in pairs]

    def _add_bins(self, sheet: TableSheet, p: Prediction) -> str:
        """Add a table's column, after the inputs that decide it. Every row has the formula, so an edit can bring any back."""
        used, edges = sheet.table.used, sheet.table.spec.bins
        self._groups(sheet)
        by = [self._values(tr("Slenderness"), p.curve.by, p.x)] if p.x is not None else []
        numbers = [*by, *self._strengths(p), *self._model(p)]
        gates = [self._values(tr("Condition"), text, holds) for text, holds in self._conditions(sheet, p)]
        bins = np.where(used, bin_index(p.x, edges) + 1 if edges and p.x is not None else 1, 0.0)

        def formula(i: int) -> str:
            x = f"{by[0]}{i}" if by else ""
            blank = f"COUNT({','.join(f'{c}{i}' for c in numbers)})<{len(numbers)}"
            out = [f'{self._exclude}{i}<>""', blank, *(f"{c}{i}<>1" for c in gates), *sheet.beyond(x)]
            return f"=IF(OR({','.join(out)}),0,{sheet.bin_of(x)})"

        return self._add(("table", sheet.name), sheet.name, self._live(bins, formula))

    def _conditions(self, sheet: TableSheet, p: Prediction) -> list[tuple[Label, FloatArray]]:
        """Return the study's conditions as 1 or 0, and one for the rows that are left out for a cell which the sheet lacks."""
        specimens, spec = self._specimens, sheet.table.spec
        found: list[tuple[Label, FloatArray]] = [
            (tr("within the member's rules"), np.where(rows, 0.0, 1.0))
            for rows in specimens.of_member.left_out.values()
            if rows.any()
        ]
        for text, parameters in conditions(specimens, p.curve, spec):
            found.append((text, np.abs(np.sign(specimens.evaluate(text, parameters)))))
        rest: BoolArray = ~sheet.table.used & ~specimens.data.excused & np.isfinite(p.tests.ratio)
        for _, holds in found:
            rest &= holds == 1
        if p.x is not None:
            rest &= np.isfinite(p.x)
            for edges in filter(None, (spec.bins, p.curve.range)):
                rest &= bin_index(p.x, edges) >= 0
        return (
            [*found, (tr("the other cells are complete"), np.where(rest, 0.0, 1.0))] if rest.any() else found
        )
