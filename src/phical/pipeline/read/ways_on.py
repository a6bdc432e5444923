"""The way on from each fault in a specimen's row: the key that lets a study run on its file as it stands."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from phical.arrays import BoolArray
from phical.errors import FEW, InputError, Remedy, msg
from phical.expressions import as_name, as_text
from phical.ingest import units
from phical.ingest.cells import MISSING, fold, is_error, shorten, split_unit
from phical.pipeline.read.specimens import SKIP, Specimens

_CONDITION = Remedy(msg("Correct these rows, or give a condition that leaves them out."), ("where",))
_MOST_WORDS = 5


class _Way(NamedTuple):
    """A remedy, and by column the cells whose faults it would end."""

    remedy: Remedy
    cells: dict[str, BoolArray]


def raise_faults(specimens: Specimens, used: BoolArray, strengths: Collection[str]) -> None:
    """Raise the faults of the `used` rows, each with its way on. `strengths` are the columns that the ratio reads."""
    data = specimens.data
    faults = data.faults()
    if faults:
        faulty = {
            name: data.faulty(name)
            for name in dict.fromkeys(name for _, name in faults)
            if name in data.found
        }
        numeric = {name: rows for name, rows in faulty.items() if data.frame[name].dtype.kind == "f"}
        gaps = {name: rows for name, rows in data.gaps().items() if used.sum() < 2 or not rows[used].all()}
        ways = [
            *_second_table(specimens, numeric),
            *([_Way(SKIP, gaps)] if specimens.gaps is None else []),
            *_repeats(specimens, faulty, used),
            *_words(specimens, numeric),
            *_whole_columns(specimens, numeric, used),
            *_zeros(specimens, {name: rows for name, rows in numeric.items() if name in strengths}),
        ]
        for (row, name), fault in faults.items():
            fitting = (way.remedy for way in ways if name in way.cells and way.cells[name][row])
            faults[row, name] = fault.but(remedy=fault.remedy or next(fitting, None))
        rest = list(dict.fromkeys(row for (row, _), fault in faults.items() if not fault.remedy))
        for (row, name), fault in faults.items():
            if not fault.remedy:
                faults[row, name] = fault.but(
                    remedy=_CONDITION if len(rest) > FEW else _exclude(specimens, row)
                )
    if faults or data.general_faults:
        raise InputError(*data.general_faults, *faults.values())


def _exclude(specimens: Specimens, row: int) -> Remedy:
    name = specimens.names[row]
    return Remedy(
        msg("Correct {name}, or exclude it, giving a reason.", name=shorten(name)), ("exclude", name)
    )


def _repeats(specimens: Specimens, faulty: dict[str, BoolArray], used: BoolArray) -> Iterator[_Way]:
    """Yield the series, for ids that repeat: the column with the fewest values that tells them apart, if any does."""
    data = specimens.data
    for name in (name for name in data.ids if name in faulty and specimens.series is None):
        ids, sizes = data.text(name)[used], {}
        for header in (header for header in data.grid.header[:100] if header and "`" not in header):
            pairs = pd.DataFrame({"id": ids, "series": data.text(header)[used]})
            if 2 * (size := pairs.series.nunique()) <= len(pairs) and not pairs.duplicated().any():
                sizes[header] = size
        advice = msg("If the ids start again in each series of tests, name the series.")
        remedy = Remedy(advice, ("series",), min(sizes, key=sizes.__getitem__, default=None))
        yield _Way(remedy, {name: faulty[name] & data.text(name).ne("").to_numpy()})


def _second_table(specimens: Specimens, faulty: dict[str, BoolArray]) -> Iterator[_Way]:
    """Yield the way on from headers or units amid the numbers. Leaving that row out would misread those below it."""
    data, cells = specimens.data, {}
    titles = {fold(split_unit(header)[0]) for header in data.grid.header} - {""}
    for name, rows in faulty.items():
        text = data.text(name)
        words = [word for word in text[rows].unique()[:1000] if word not in MISSING and len(word) > 1]
        found = [word for word in words if fold(split_unit(word)[0]) in titles or units.size(word)]
        if found and data.frame[name].notna().any():
            cells[name] = (
                text.isin(found).to_numpy() & data.frame.select_dtypes(float).isna().all(axis=1).to_numpy()
            )
    advice = msg(
        "A row of names or units seems to start another table, whose columns may differ. "
        "Save each table as a file or sheet of its own, and give them all."
    )
    yield _Way(Remedy(advice), cells)


def _words(specimens: Specimens, faulty: dict[str, BoolArray]) -> Iterator[_Way]:
    """Yield the way on from words where numbers are wanted: in a column of text, or as marks for a missing value."""
    data, words, cells = specimens.data, list[str](), {}
    for name, rows in faulty.items():
        text = data.text(name)
        seen = [word for word in text[rows].unique()[:1000] if word not in MISSING and not is_error(word)]
        if seen and data.frame[name].isna().all() and not any(re.match(r"\W*\d", word) for word in seen):
            advice = msg(
                "{name} holds text. Choose another column or, in a condition, compare it with a value: {example}",
                name=shorten(name),
                example=f"{as_name(name)} == {as_text(shorten(seen[0]))}",
            )
            yield _Way(Remedy(advice), {name: rows})
        elif marks := [word for word in seen if re.fullmatch(r"[^\d,]{1,20}", word)]:
            words, cells[name] = [*words, *marks], text.isin(marks).to_numpy()
    if 0 < len(words := list(dict.fromkeys(words))) <= _MOST_WORDS:
        advice = msg(
            "If {words} stands for a missing value, say so.", words=", ".join(f'"{w}"' for w in words)
        )
        also = SKIP if specimens.gaps is None else None
        yield _Way(Remedy(advice, ("data", "missing"), ",".join([*data.missing, *words]), also), cells)


def _whole_columns(specimens: Specimens, faulty: dict[str, BoolArray], used: BoolArray) -> Iterator[_Way]:
    """Yield the way on from a column in which no row is sound, so that leaving rows out is none."""
    data = specimens.data
    for name, rows in faulty.items():
        values, shown = specimens.values[name][used], shorten(name)
        if used.sum() < 2 or not (rows[used] | np.isnan(values)).all():
            continue
        remedy = Remedy(
            msg("No cell of {name} can be used. Correct the column, or choose another.", name=shown)
        )
        if data.text(name)[rows].str.endswith("%").any():
            advice = msg("Scale {name} by 0.01 to read 50% as 0.5, or by 1 to read it as 50.", name=shown)
            remedy = Remedy(advice, ("data", "scale", name), "0.01")
        elif (values < 0).any() and not (values > 0).any():
            advice = msg("If the sign is only a convention, write abs({name}).", name=as_name(name))
            remedy = Remedy(advice)
        yield _Way(remedy, {name: rows})


def _zeros(specimens: Specimens, faulty: dict[str, BoolArray]) -> Iterator[_Way]:
    """Yield the condition that leaves out strengths of 0, which many databases write for a missing one."""
    zeros = {name: rows & (specimens.values[name] == 0) for name, rows in faulty.items()}
    if zeros := {name: rows for name, rows in zeros.items() if rows.any()}:
        where = specimens.wanted.where
        terms = [*([f"({where})"] if where else []), *(f"{as_name(name)} != 0" for name in zeros)]
        advice = msg("If 0 stands for a missing value, leave such rows out.")
        yield _Way(Remedy(advice, ("where",), " and ".join(terms)), zeros)
