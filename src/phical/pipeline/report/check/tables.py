"""A sheet for each table. A row starts from its specimens, its summary or other rows, and the formats' forms do the rest."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from phical.calibration.factors import Interval
from phical.pipeline.factors import FactorRow, FactorTable, Quoted, Sources
from phical.pipeline.read import Evidence
from phical.pipeline.report import words
from phical.pipeline.report.check.forms import Form, Line, titled
from phical.pipeline.report.words import Names
from phical.sheets import Cell, Sheet, letters
from phical.words import Label, joined, tr

_HEAD = 4
"""The rows above a table's first."""
_FAR = 1e99
"""A spreadsheet has no infinity."""
_GIVEN = ("n", "p_m", "sigma_p")


class Ranges(NamedTuple):
    """The columns of the specimens' sheet that a table reads."""

    groups: Sequence[str]
    bins: str
    ratio: str
    tested: str
    predicted: str
    v_rt: str = ""
    nominal: str = ""


class TableSheet:
    """Where each figure of a table stands, and its formula."""

    def __init__(
        self, name: str, table: FactorTable, forms: Sequence[Form], names: Names, evidence: Evidence
    ) -> None:
        self.name, self.table, self._evidence = name, table, evidence
        self._lines = {
            line.name: line
            for form in forms
            for line in form.lines
            if table.prediction or line.formula or line.name in _GIVEN
        }
        spec, self._bins = table.spec, sum(row.kind == "bin" for row in table.rows)
        self._keys: dict[str, Label] = {"row": ""}
        self._keys |= {f"key {depth}": names.of(text) for depth, text in enumerate(spec.group)}
        if spec.bins:
            self._keys |= {"bin": words.ROW_WORDS["bin"], "lower": tr("above"), "upper": tr("up to")}
            self._keys["weight"] = tr("weight")
        self._values = [
            row.factors.columns() | {k: v for form in forms for k, v in form.extra(row).items()}
            for row in table.rows
        ]
        self._fixed = [name for name in self._values[-1] if name not in self._lines]
        self._letters = {name: letters(j) for j, name in enumerate([*self._keys, *self._lines, *self._fixed])}

    def cell(self, name: str, row: FactorRow) -> str:
        """Return the address by which another sheet reads a figure."""
        return f"'{self.name}'!{self._at(name, self.table.rows.index(row))}"

    def beyond(self, x: str) -> Iterator[str]:
        """Yield the conditions under which a slenderness is outside the bins or the curve's range."""
        ends = []
        if self._bins:
            first, last = self._span("lower", 0, 1), self._span("upper", self._bins - 1, self._bins)
            ends.append((f"'{self.name}'!{first}", f"'{self.name}'!{last}"))
        limits, edges = self.table.curve.range, self.table.spec.bins
        if limits and not (edges and (edges[0], edges[-1]) == limits):
            ends.append((f"({_finite(limits[0])!r})", f"({_finite(limits[1])!r})"))
        for low, high in ends:
            yield from (f"{x}<{low}-on_edge*ABS({low})", f"{x}>{high}+on_edge*ABS({high})")

    def bin_of(self, x: str) -> str:
        """Return the formula of a slenderness's bin, counted from 1."""
        if not self._bins:
            return "1"
        uppers = f"'{self.name}'!{self._span('upper', 0, self._bins)}"
        return f"1+SUMPRODUCT(--({x}>{uppers}+on_edge*ABS({uppers})))"

    def mean_of(self, number: str, keys: Sequence[str]) -> str:
        """Return the formula of the mean tested value in a specimen's finest row, given the cells of its bin and groups."""

        def column(name: str) -> str:
            return f"'{self.name}'!{self._span(name, 0, len(self.table.rows))}"

        same = [f"--EXACT({column(f'key {depth}')},{key})" for depth, key in enumerate(keys)]
        if not same and self._bins:
            same = [f"--({column('bin')}={number})"]
        return f"SUMPRODUCT({','.join([*same, column('x_m')])})"

    def sheet(self, specimens: Ranges | None) -> Sheet:
        """Return the cells."""
        spec = self.table.spec
        title = titled(spec.title or words.subject(self.table), self._evidence.synthetic)
        headings = [*self._keys.values(), *(line.heading for line in self._lines.values())]
        rows = [
            [Cell(title, "title")],
            [],
            [*(Cell() for _ in self._keys), *(Cell(name, "key") for name in (*self._lines, *self._fixed))],
            [Cell(heading, "heading") for heading in (*headings, *self._fixed_headings())],
            *(self._row(i, row, specimens) for i, row in enumerate(self.table.rows)),
        ]
        widths = [14, *[14] * len(spec.group), *[8.5] * (len(headings) - len(spec.group) - 1), 12]
        return Sheet(self.name, rows, widths, _HEAD, 1 + len(spec.group))

    def _fixed_headings(self) -> Iterator[Label]:
        """Yield the headings of the columns that formulas cannot give, an interval's after its factor's."""
        known: dict[str, list[Label]] = {}
        for name, line in self._lines.items():
            for stem, kind in ((name, ""), (f"{name}_series", tr("by series"))):
                low, high = Interval().columns(stem)
                known[low] = [line.heading, kind, tr("lower end")]
                known[high] = [line.heading, kind, tr("upper end")]
        for name in self._fixed:
            yield joined([joined(known.get(name, [name]), " "), tr("fixed")], ": ")

    def _at(self, name: str, i: int) -> str:
        return f"{self._letters[name]}{_HEAD + 1 + i}"

    def _span(self, name: str, start: int, stop: int) -> str:
        ends = (f"${self._letters[name]}${_HEAD + 1 + i}" for i in (start, stop - 1))
        return ":".join(dict.fromkeys(ends))

    def _row(self, i: int, row: FactorRow, specimens: Ranges | None) -> list[Cell]:
        keys = [*row.keys, *[""] * (len(self.table.spec.group) - len(row.keys))]
        kind = joined([words.ROW_WORDS[row.kind], str(i + 1) if row.kind == "bin" else ""], " ")
        cells, values = [Cell(kind), *map(Cell, keys)], self._values[i]
        if self._bins:
            cells += self._edges(i, row)
        averages = row.kind == "weighted" and self.table.spec.weighting == "columns"
        for name, line in self._lines.items():
            if (averages and line.stage == "step") or (line.like and not self.table.is_finest(row)):
                cells.append(Cell())
                continue
            formula = self._formula(line, i, row, specimens)
            role, digits = "formula" if formula else "input", None if name == "n" else 4
            cells.append(Cell(values.get(name), role, formula, digits))  # type: ignore[arg-type]
        return cells + [
            Cell(values.get(n), "fixed", digits=None if n == "n_series" else 4) for n in self._fixed
        ]

    def _edges(self, i: int, row: FactorRow) -> list[Cell]:
        """Return a bin's number, edges and weight. Edges can be moved where there are specimens to sort anew."""
        if row.kind != "bin":
            return [Cell()] * 4
        lower, upper = (
            Cell(_finite(x), "input" if self.table.prediction else "fixed") for x in (row.lower, row.upper)
        )
        if i:
            lower = Cell(lower.value, "formula", f"={self._at('upper', i - 1)}")
        n, first = self._at("n", i), int(self.table.spec.skip_first_bin)
        weight = Cell(row.n if row.n > 1 else 0, "formula", f"=IF({n}>1,{n},0)")
        return [Cell(i + 1, "fixed"), lower, upper, weight if i >= first else Cell(0, "fixed")]

    def _formula(self, line: Line, i: int, row: FactorRow, specimens: Ranges | None) -> str:
        """Return a figure's formula, or nothing for one that a summary gives."""
        here = {name: self._at(name, i) for name in self._lines}
        averaged = line.stage == "start" or (
            line.stage == "derived" and self.table.spec.weighting == "columns"
        )
        if row.kind == "weighted" and averaged:
            return self._average(line.name, here["n"], alone=len(row.groups) == 1)
        if specimens and line.of_specimens:
            mask = self._mask(i, row, specimens)
            return "{=" + line.of_specimens.format(mask=mask, **specimens._asdict(), **here) + "}"
        if line.name in _GIVEN:
            return self._pooled(line.name, i, row)
        return "=" + line.formula.format(**here)

    def _mask(self, i: int, row: FactorRow, specimens: Ranges) -> str:
        """Return the condition that picks a row's specimens."""
        if row.kind == "bin":
            return f"{specimens.bins}={self._at('bin', i)}"
        if row.kind == "weighted" and len(row.groups) == 1:
            return f"{specimens.bins}={self._at('bin', self._bins - 1)}"
        if row.kind == "weighted":
            numbers, weights = (self._span(name, 0, self._bins) for name in ("bin", "weight"))
            return f"SUMIF({numbers},{specimens.bins},{weights})>0"
        same = [f"*EXACT({specimens.groups[d]},{self._at(f'key {d}', i)})" for d in range(len(row.keys))]
        return f"({specimens.bins}>0){''.join(same)}"

    def _average(self, name: str, n: str, alone: bool) -> str:
        """Return a column's mean by weight, which is empty if a bin that counts has no figure."""
        if alone:
            only = self._at(name, self._bins - 1)
            return f'=IF(ISNUMBER({only}),{only},"")'
        weights, column = (self._span(each, 0, self._bins) for each in ("weight", name))
        if name == "n":
            return f"=SUM({weights})"
        whole = f"AND({n}>0,SUMPRODUCT({weights}*ISNUMBER({column}))={n})"
        return f'=IF({whole},SUMPRODUCT({weights},{column})/{n},"")'

    def _pooled(self, name: str, i: int, row: FactorRow) -> str:
        """Return N, P_m or σ_P of a total that the summaries do not give, from the rows that make it up."""
        given, depth = self._evidence.summaries[self.table.spec.name].by_keys, len(row.keys)
        if row.kind == "bin" or row.keys in given:
            return ""
        below = [j for j, other in enumerate(self.table.rows[:i]) if other.keys[:depth] == row.keys]
        start, stop = (0, self._bins) if self._bins else (below[0], i)
        n, p_m, sigma_p = (self._span(each, start, stop) for each in _GIVEN)
        deeper = f"key {depth + 1}"
        part = f'({self._span(deeper, start, stop)}="")*' if deeper in self._letters else ""
        total, mean = self._at("n", i), self._at("p_m", i)
        within = f"SUMPRODUCT({part}({n}>1)*({n}-1),{sigma_p},{sigma_p})"
        between = f"SUMPRODUCT({part}{n},{p_m},{p_m})-{total}*{mean}^2"
        return {
            "n": f"=SUMPRODUCT({part}{n})",
            "p_m": f'=IF({total}>0,SUMPRODUCT({part}{n},{p_m})/{total},"")',
            "sigma_p": f'=IF({total}>1,SQRT(MAX(0,{within}+{between})/({total}-1)),"")',
        }[name]


def comparison_sheet(
    name: str, comparison: Sources, tables: Mapping[str, TableSheet], synthetic: bool
) -> Sheet:
    """Return φ and γ_b from several sources, each φ read from its table's sheet."""
    spec = comparison.spec
    rows = [
        [Cell(titled(spec.title or spec.label or spec.name, synthetic), "title")],
        [],
        [Cell(), Cell("phi", "key"), Cell("gamma_b", "key")],
        [Cell(heading, "heading") for heading in (tr("Source"), words.PHI, tr("γ_b"))],
    ]
    for line, (row, source) in enumerate(comparison.rows, _HEAD + 1):
        if isinstance(source, Quoted):
            phi, gamma_b = Cell(source.phi, "input", digits=4), source.gamma_b
        else:
            address = tables[source.spec.name].cell("phi", source.overall)
            phi = Cell(source.overall.phi, "formula", f"={address}", 4)
            gamma_b = source.overall.factors.fractiles[0].gamma_b.value
        formula = f'=IF(ISNUMBER(B{line}),1/(B{line}*gamma_m),"")'
        rows.append([Cell(row.label or row.source), phi, Cell(gamma_b, "formula", formula, 4)])
    return Sheet(name, rows, (40, 10))


def _finite(edge: float) -> float:
    return float(np.clip(edge, -_FAR, _FAR))
