"""A study's specimens: the columns that its member and formulas need, checked, with derived values."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.errors import InputError, Remedy, msg
from phical.expressions import Expression
from phical.ingest import Dataset, Grid, ReadOptions, Source, read_grid, spellings, validate
from phical.ingest.cells import tidy
from phical.pipeline.members import MEMBERS
from phical.pipeline.members.member import Derived, Member, Reason
from phical.pipeline.read.columns import COMMON, NOT_EXCLUDED, check_origins
from phical.pipeline.read.formulas import fields_for, parse_all
from phical.pipeline.read.names import Names, by_line, excluded, id_column, told_apart
from phical.pipeline.spec import Wanted

BLANK = "(blank)"
EXCLUDED, INCOMPLETE = Reason("excluded"), Reason("incomplete")
SKIP = Remedy(
    msg("Fill in the blank and error cells, or have such rows left out and listed."),
    ("data", "incomplete"),
    "skip",
)


class Categories(NamedTuple):
    """Each row's category as a number, the categories' names in order, and the name taken for each other spelling."""

    codes: IntArray
    names: list[str]
    respelt: dict[str, str]


@dataclass
class Specimens:
    """A validated file. `values` holds every column that a formula can name; `formulas` holds each formula by its text.

    Where incomplete rows are skipped, `gaps` holds the blank and error cells that would have been faults, by column.
    `excuses` holds the study's reasons for excluding rows. Whether they are `synthetic` is known once they `settle`.
    """

    data: Dataset
    wanted: Wanted
    of_member: Derived
    scaled: Collection[str]
    formulas: Mapping[str, Expression]
    values: Mapping[str, Any]
    gaps: Mapping[str, BoolArray] | None = None
    excuses: Mapping[int, str] = field(default_factory=dict)
    synthetic: bool = False
    _categories: dict[str, Categories] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.data.frame)

    @property
    def member(self) -> Member:
        """The type of member."""
        return MEMBERS[self.wanted.member]

    @property
    def derived(self) -> Mapping[str, str]:
        """The study's own columns, with their formulas."""
        return self.wanted.derived

    @property
    def left_out(self) -> dict[Reason, BoolArray]:
        """The rows that the analyst or the member's rules leave out."""
        return {EXCLUDED: self.data.excused, **self.of_member.left_out}

    def excuse(self, row: int) -> str:
        """Return why an excluded row is excluded, as the study or else the file says."""
        return self.excuses.get(row) or str(self.data.frame["exclude"].iloc[row])

    def settle(self, used: BoolArray) -> None:
        """Make the checks that concern the `used` rows together, and forget what is wrong with the others."""
        if self.data.ids:
            self.data.refuse_repeats(used, self.series.codes if self.series else None)
        self.synthetic = check_origins(self.data, used)
        self.data.forgive(~used)

    def evaluate(self, text: str, parameters: Mapping[str, float] | None = None) -> FloatArray:
        """Return a formula's value for every row."""
        formula, values = self.formulas[text], {**self.values, **(parameters or {})}
        for name in formula.names:
            if name not in (parameters or {}) and values[name].dtype.kind not in "fiub":
                cause = msg(
                    'formula "{text}": {name} is text, not a number. Compare it with a value in quotes.',
                    text=text,
                    name=name,
                )
                raise InputError(cause)
        return np.broadcast_to(formula.evaluate(values), len(self))

    def times(self, name: str, factor: float) -> "Specimens":
        """Return the specimens with a column multiplied, and the study's derived columns with it."""
        values = {**self.values, name: self.values[name] * factor}
        moved = replace(self, values=values, _categories={})
        for each, text in self.derived.items():
            values[each] = moved.evaluate(text)
        return moved

    def reads(self, text: str) -> list[str]:
        """Return the names that a formula reads, itself or through derived columns."""
        names = [*self.formulas[text].names, *self.formulas[text].text_names]
        for name, formula in reversed(list(self.derived.items())):
            if name in names:
                names += [*self.formulas[formula].names, *self.formulas[formula].text_names]
        return list(dict.fromkeys(names))

    def cells(self, text: str, parameters: Collection[str] = ()) -> list[str]:
        """Return the file's columns on which a formula rests, through derived ones and the member's too."""
        member, names = self.member, [name for name in self.reads(text) if name not in parameters]
        if not set(member.outputs).isdisjoint(names):
            names += [f.name for f in member.fields if f.name != member.measured]
        return [name for name in dict.fromkeys(names) if name in self.data.found]

    def sound(self, names: Collection[str]) -> BoolArray:
        """Return in which rows some columns could all be read."""
        rows = self.data.sound(names)
        for name, gaps in (self.gaps or {}).items():
            if name in names:
                rows &= ~gaps
        return rows

    def classify(self, text: str) -> Categories:
        """Return the categories under a column or formula. Case and padding do not count."""
        if text not in self._categories:
            name = self.formulas[text].name
            known = [key for f in self.member.fields if f.name == name for key in f.categories]
            self._categories[text] = _categories(self.values[name] if name else self.evaluate(text), known)
        return self._categories[text]

    def respelt(self, text: str, rows: BoolArray) -> dict[str, str]:
        """Return the spellings of a category that, among some rows, are taken for another."""
        name = self.formulas[text].name
        return (
            _categories(self.values[name][rows], []).respelt if name and self.classify(text).respelt else {}
        )

    @property
    def series(self) -> Categories | None:
        """Each row's series, if the study or the file names them."""
        if self.wanted.series or "series" in self.values:
            return self.classify(self.wanted.series or "series")
        return None

    @cached_property
    def id_column(self) -> str | None:
        """The header of the column of ids."""
        return id_column(self.data)

    @cached_property
    def ids_suffice(self) -> bool:
        """Whether every row has an id of its own."""
        column, data = self.id_column, self.data
        return column is not None and data.identifies(data.index(column))

    @cached_property
    def names(self) -> Names:
        """What to call each specimen in a figure or a note. No two are alike, and `[exclude]` takes each."""
        if self.id_column is None:
            return by_line(self.data)
        ids = np.asarray(self.data.text(self.id_column), dtype=object)
        return ids if self.ids_suffice else told_apart(self.data, ids, _spelt(self.series))


def _spelt(categories: Categories | None) -> Names | None:
    if categories is None:
        return None
    return np.array(["" if name == BLANK else name for name in categories.names], dtype=object)[
        categories.codes
    ]


def _aliases(specimens: Specimens) -> Iterator[Names]:
    """Yield every way to name the rows, the surest first."""
    data = specimens.data
    yield specimens.names
    if specimens.id_column is None:
        yield data.grid.lines.astype(str).astype(object)
        return
    yield (ids := np.asarray(data.text(specimens.id_column), dtype=object))
    if (series := _spelt(specimens.series)) is not None:
        yield series + "/" + ids
    yield (lines := by_line(data))
    yield ids + " (" + lines + ")"


def _categories(values: Any, known: list[str]) -> Categories:
    """Return the categories of some values, each in its commonest spelling, the `known` ones first."""
    codes, seen = pd.factorize(values, use_na_sentinel=False)
    spelt = [
        (f"{value:.12g}" if np.isfinite(value) else "") if isinstance(value, float) else str(value).strip()
        for value in seen.tolist()
    ]
    keys, usual, respelt = [tidy(value).casefold() for value in spelt], dict[str, str](), {}
    for _, value, key in sorted(zip(-np.bincount(codes), spelt, keys, strict=True)):
        if usual.setdefault(key, value) != value:
            respelt[value] = usual[key]
    order = sorted(
        usual, key=lambda key: (known.index(key) if key in known else len(known), not key, _natural(key))
    )
    rank = {key: index for index, key in enumerate(order)}
    return Categories(
        np.array([rank[key] for key in keys])[codes], [usual[key] or BLANK for key in order], respelt
    )


def _natural(text: str) -> tuple[float, list[str | int]]:
    """Return a key that sorts numbers by value, and S2 before S10."""
    parts = re.split(r"([0-9]{1,18})", text)
    value = float(text) if re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]+)?", text) else np.inf
    return value, [*(int(part) if index % 2 else part for index, part in enumerate(parts)), -1, text]


def read_specimens(source: Source, options: ReadOptions, wanted: Wanted) -> Specimens:
    """Return the specimens. Faults in their rows are gathered in `data`, until it is known which rows are used."""
    member, grid = MEMBERS[wanted.member], _grid(source, options, wanted)
    formulas = parse_all(wanted, grid.names)
    fields = fields_for(wanted, formulas)
    data = validate(grid, fields, member.rules, options, "exclude", NOT_EXCLUDED, every_row=False)
    if data.frame.empty or any(f.name not in data.frame for f in fields if not f.optional):
        _refuse_early(data, options)
    with np.errstate(all="ignore"):
        of_member = member.derive(data, wanted.steel)
    values = {**_values(data, formulas), **of_member.columns}
    formulas["series"] = Expression("series")
    gaps = data.take_gaps() if options.incomplete == "skip" else None
    specimens = Specimens(data, wanted, of_member, options.scale, formulas, values, gaps)
    for name, text in wanted.derived.items():
        if name in values:
            raise InputError(msg('[derived]: "{name}" is already a column; choose another name.', name=name))
        if later := [
            used for used in (*formulas[text].names, *formulas[text].text_names) if used not in values
        ]:
            raise InputError(
                msg(
                    '[derived]: {name} uses "{later}", which must be defined above it.',
                    name=name,
                    later=later[0],
                )
            )
        values[name] = specimens.evaluate(text)
    if wanted.exclude:
        specimens.excuses = excluded(data, wanted.exclude, _aliases(specimens))
        data.excused[list(specimens.excuses)] = True
    return specimens


def _refuse_early(data: Dataset, options: ReadOptions) -> None:
    """Raise the faults of a table that lacks a column, so that its other blanks need no further try."""
    gaps = data.take_gaps() if options.incomplete == "skip" else data.gaps()
    faults = [
        fault.but(remedy=SKIP) if name in gaps and gaps[name][row] else fault
        for (row, name), fault in data.faults().items()
    ]
    if faults or data.general_faults:
        raise InputError(*data.general_faults, *faults)


def _grid(source: Source, options: ReadOptions, wanted: Wanted) -> Grid:
    texts = list(dict.fromkeys(use.formula for use in wanted.uses))
    words = [word.strip("`") for text in texts for word in re.findall(r"`[^`]+`|[^\W\d]\w*", text)]
    words += [phrase for text in texts for phrase in re.findall(r"[^\W\d]\w*(?: \w+)+", text)]

    def numeric(header: list[str]) -> list[int]:
        fields = [f for f in fields_for(wanted, parse_all(wanted, header)) if f.kind == "number"]
        exact = not options.columns and all(
            header.count(f.name) == 1 or (f.optional and f.name not in header) for f in fields
        )
        return [header.index(f.name) for f in fields if exact and f.name in header]

    names = spellings([*COMMON, *MEMBERS[wanted.member].fields])
    return read_grid(source, options, [*names, *texts, *words], numeric)


def _values(data: Dataset, formulas: Mapping[str, Expression]) -> dict[str, Any]:
    """Return the file's columns as formulas see them: text that they compare is tidied, as their quotations are."""
    compared, values = (
        {name for formula in formulas.values() for name in formula.text_names},
        dict[str, Any](),
    )
    for name, column in data.frame.items():
        values[str(name)] = column.to_numpy() if column.dtype.kind == "f" else column
        if name in compared and column.dtype.kind != "f":
            codes, seen = pd.factorize(column)
            values[str(name)] = pd.Series(seen.map(tidy).take(codes))
    return values
