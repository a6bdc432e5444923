"""Reading a study's specimens: the columns that its member and formulas need, checked, with derived values."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from phical.arrays import BoolArray, FloatArray, IntArray
from phical.errors import InputError, suggestion
from phical.expressions import Expression
from phical.ingest import Dataset, Field, Grid, fold, read_grid, spellings, validate
from phical.ingest.grid import tidy
from phical.mechanics.curves import CURVES
from phical.pipeline.beam import BEAM
from phical.pipeline.common import COMMON, COMMON_IF_ANY, NOT_EXCLUDED, check_origins
from phical.pipeline.flange import FLANGE
from phical.pipeline.member import Member
from phical.pipeline.spec import Spec, Steel
from phical.result import Note, Text
from phical.studyfile.spec import Context
from phical.words import tr

MEMBERS = {"beam": BEAM, "flange": FLANGE, None: Member()}
BLANK = "(blank)"
EXCLUDED = tr("exclude")
_QUOTED = re.compile(r"""`[^`]*`|'[^']*'|"[^"]*\"""")


@dataclass
class Specimens:
    """A validated file. `values` holds every column that a formula can name; `formulas` holds each formula by its text."""

    data: Dataset
    member: Member
    formulas: dict[str, Expression]
    values: dict[str, Any]
    left_out: dict[Text, BoolArray] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    synthetic: bool = False
    derived: dict[str, str] = field(default_factory=dict)
    remarks: tuple[Note, ...] = ()

    def __len__(self) -> int:
        return len(self.data.frame)

    @property
    def kept(self) -> BoolArray:
        """Which rows neither the analyst nor the member's rules leave out."""
        return ~reduce(np.logical_or, self.left_out.values(), np.zeros(len(self), dtype=bool))

    def evaluate(self, text: str, parameters: dict[str, float] | None = None) -> FloatArray:
        """Return a formula's value for every row."""
        formula = self.formulas[text]
        for name in (name for name in formula.names if name not in (parameters or {})):
            if self.values[name].dtype.kind not in "fiub":
                raise InputError(
                    f'formula "{text}": {name} is text, not a number. Compare it with a value in quotes.'
                )
        return np.broadcast_to(formula.evaluate(self.values | (parameters or {})), len(self))

    def reads(self, text: str) -> list[str]:
        """Return the names that a formula reads, itself or through derived columns."""
        names = [*self.formulas[text].names, *self.formulas[text].text_names]
        for name, formula in reversed(self.derived.items()):
            if name in names:
                names += [*self.formulas[formula].names, *self.formulas[formula].text_names]
        return list(dict.fromkeys(names))

    def member_notes(self, steel: Steel, rows: BoolArray) -> tuple[Note, ...]:
        """Return the member's notes on some rows. `remarks` are those on all that are kept."""
        if not (self.kept & ~rows).any():
            return self.remarks
        with np.errstate(all="ignore"):
            return self.member.derive(self.data, steel, rows).notes

    def classify(self, text: str) -> tuple[IntArray, list[str]]:
        """Return each row's category under a column or formula, and the categories in order. Case and padding do not count."""
        name = self.formulas[text].name
        codes, seen = pd.factorize(self.values[name] if name else self.evaluate(text), use_na_sentinel=False)
        spelt = [
            (f"{value:.12g}" if np.isfinite(value) else "")
            if isinstance(value, float)
            else str(value).strip()
            for value in seen.tolist()
        ]
        keys = [tidy(value).casefold() for value in spelt]
        usual: dict[str, str] = {}
        for _, value, key in sorted(zip(-np.bincount(codes), spelt, keys, strict=True)):
            if usual.setdefault(key, value) != value:
                words = (
                    f'{text}: "{value}" is taken to be "{usual[key]}".',
                    f'{text}: "{value}" は "{usual[key]}" と同じものとして扱います。',
                )
                self.notes.append(Note("warning", Text(*words)))
        known = [key for f in self.member.fields if f.name == name for key in f.categories]
        order = sorted(
            usual, key=lambda key: (known.index(key) if key in known else len(known), not key, _natural(key))
        )
        rank = {key: index for index, key in enumerate(order)}
        return np.array([rank[key] for key in keys])[codes], [usual[key] or BLANK for key in order]

    @cached_property
    def id_column(self) -> str | None:
        """The header of the column that names the specimens: specimen_id, or else an early column that tells them all apart."""
        grid, found = self.data.grid, self.data.found
        if "specimen_id" in found:
            return "specimen_id"
        numeric = {found[str(name)] for name, column in self.data.frame.items() if column.dtype.kind == "f"}
        early = [
            (j, header)
            for j, header in enumerate(grid.header[:4])
            if header and j not in numeric and grid.header.count(header) == 1
        ]
        named = [
            (j, header)
            for j, header in early
            if re.search(r"(?i)(^|[\W_])(id|name|specimen|label)|供試体|試験体", header)
        ]
        return next((header for j, header in (*named, *early[:1]) if self.data.identifies(j)), None)

    @cached_property
    def names(self) -> "np.typing.NDArray[np.object_]":
        """What to call each specimen in a figure or a note."""
        if self.id_column is None:
            return np.array(
                [f"{self.data.grid.line_word} {line}" for line in self.data.grid.lines], dtype=object
            )
        return np.asarray(self.data.text(self.id_column), dtype=object)


def _natural(text: str) -> tuple[float, list[str | int]]:
    """Return a key that sorts numbers by value, and S2 before S10."""
    parts = re.split(r"([0-9]{1,18})", text)
    value = float(text) if re.fullmatch(r"-?[0-9]{1,18}(\.[0-9]+)?", text) else np.inf
    return value, [*(int(part) if index % 2 else part for index, part in enumerate(parts)), -1, text]


def _uses(spec: Spec) -> Iterator[tuple[str, bool, Any]]:
    """Yield each formula of the study, whether it is a category rather than a number, and its parameters."""
    for curve in spec.all_curves.values():
        if curve.predicted:
            yield from (
                (text, False, curve.parameters)
                for text in (curve.tested, curve.predicted, curve.by, curve.only)
                if text
            )
            yield from ((text, True, ()) for text in (curve.panels, curve.markers) if text)
    for table in (table for table in spec.all_tables if not table.summaries):
        yield from ((text, True, ()) for text in table.group)
        yield from ((text, False, ()) for text in (table.where,) if text)
    yield from ((text, False, ()) for text in spec.derived.values())
    yield from ((text, True, ()) for text in (spec.series,) if text)


def _tidied(quoted: re.Match[str]) -> str:
    return quoted[0] if quoted[0].startswith("`") else tidy(quoted[0])


def _parse(text: str, header: list[str]) -> Expression:
    """Return a formula. Text that is a header as it stands, such as `Load (kN)`, means that column."""
    whole = f"`{text.strip()}`"
    if "pi" in header and text.strip() != "pi" and "pi" in re.findall(r"`[^`]*`|'[^']*'|\w+", text):
        raise InputError(
            f'formula "{text}": pi is both a column and a constant. Write `pi` in backticks, or 3.141592654.'
        )
    if "`" in text or text.strip() not in header:
        try:
            return Expression(_QUOTED.sub(_tidied, text), CURVES)
        except InputError:
            if "`" in text or fold(text) not in map(fold, filter(None, header)):
                raise
    return Expression(whole)


def _fields(spec: Spec, member: Member, formulas: dict[str, Expression]) -> list[Field]:
    common = COMMON if spec.member else COMMON_IF_ANY
    fields = {f.name: f for f in (*common, *member.fields)}
    asked: dict[str, Field] = {}
    for text, category, parameters in _uses(spec):
        formula = formulas[text]
        if formula.is_text and not category and text not in spec.derived.values():
            raise InputError(f'formula "{text}": this gives text, where a number is needed.')
        words = formula.names if category and formula.name else formula.text_names
        for name in (name for name in (*formula.names, *formula.text_names) if name not in parameters):
            if name not in words or name not in asked:
                asked[name] = Field(name, "text" if name in words else "number", nullable=True)
    chosen = any(table.where for table in spec.all_tables)
    for curve in (
        curve
        for curve in spec.all_curves.values()
        if curve.predicted and not (chosen or curve.only or curve.range)
    ):
        for name in (formulas[text].name or "" for text in (curve.tested, curve.predicted) if text):
            if name in asked:
                asked[name] = Field(name, above=0)
    for name, wanted in asked.items():
        if name not in (*member.outputs, *spec.derived):
            fields[name] = replace(fields[name], optional=False) if name in fields else wanted
    return list(fields.values())


def _read(
    spec: Spec, source: Path | pd.DataFrame, context: Context, member: Member
) -> tuple[Grid, dict[str, Expression]]:
    texts = list(dict.fromkeys(text for text, *_ in _uses(spec)))
    words = [word.strip("`") for text in texts for word in re.findall(r"`[^`]+`|[^\W\d]\w*", text)]
    options = spec.data.options(context.reading.items())

    def numeric(header: list[str]) -> list[int]:
        fields = [
            f
            for f in _fields(spec, member, {text: _parse(text, header) for text in texts})
            if f.kind == "number"
        ]
        exact = not options.columns and all(
            header.count(f.name) == 1 or (f.optional and f.name not in header) for f in fields
        )
        return [header.index(f.name) for f in fields if exact and f.name in header]

    grid = read_grid(source, options, [*spellings([*COMMON, *member.fields]), *texts, *words], numeric)
    if isinstance(source, Path):
        context.inputs[source] = grid.sha256
    return grid, {text: _parse(text, grid.header) for text in texts}


def read_specimens(spec: Spec, context: Context, source: Path | pd.DataFrame) -> Specimens:
    """Return the specimens. Faults in their rows are gathered in `data`, for the caller to add to and raise."""
    member = MEMBERS[spec.member]
    grid, formulas = _read(spec, source, context, member)
    fields = _fields(spec, member, formulas)
    data = validate(
        grid, fields, member.rules, spec.data.options(context.reading.items()), "exclude", NOT_EXCLUDED
    )
    if data.frame.empty or any(f.name not in data.frame for f in fields if not f.optional):
        data.raise_faults()
    values = {
        str(name): column.to_numpy() if column.dtype.kind == "f" else column
        for name, column in data.frame.items()
    }
    for name in {name for formula in formulas.values() for name in formula.text_names} & values.keys():
        if data.frame[name].dtype.kind != "f":
            codes, seen = pd.factorize(data.frame[name])
            values[name] = pd.Series(seen.map(tidy).take(codes))
    specimens = Specimens(
        data, member, formulas | {"series": Expression("series")}, values, derived=spec.derived
    )
    specimens.notes += [
        *(Note("warning", text) for text in data.warnings),
        *(Note("source", text) for text in data.notes),
    ]
    if data.excused.any():
        specimens.left_out[EXCLUDED] = data.excused
    specimens.synthetic = check_origins(data)
    with np.errstate(all="ignore"):
        derived = member.derive(data, spec.steel, ~data.excused)
    values |= derived.columns
    specimens.left_out |= derived.left_out
    specimens.remarks = derived.notes
    for name, text in spec.derived.items():
        if name in values:
            raise InputError(f'[derived]: "{name}" is already a column; choose another name.')
        for later in (
            used for used in (*formulas[text].names, *formulas[text].text_names) if used not in values
        ):
            raise InputError(f'[derived]: {name} uses "{later}", which must be defined above it.')
        values[name] = specimens.evaluate(text)
    specimens.notes += _unmatched(specimens)
    return specimens


def _unmatched(specimens: Specimens) -> Iterator[Note]:
    """Warn of text in a formula that no row has, which is most often mistyped."""
    for name, text in dict.fromkeys(
        pair for formula in specimens.formulas.values() for pair in formula.compared
    ):
        seen = [str(value).lower() for value in pd.unique(specimens.values[name])]
        seen += [
            category
            for f in (*COMMON, *specimens.member.fields)
            if f.name == name
            for category in f.categories
        ]
        if text and text.lower() not in seen:
            en = f'A formula compares {name} with "{text}", which no row has.{suggestion(text, seen[:1000])}'
            yield Note(
                "warning", Text(en, f'式で {name} を "{text}" と比べていますが、その値の行はありません。')
            )
