"""What differs between two output folders: input rows added, removed or edited, and factors that moved."""

import filecmp
import math
import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from phical.errors import InputError
from phical.publish import manifest
from phical.publish.markup import escape_markdown, markdown_rows
from phical.publish.reading import SYNTHETIC
from phical.result import Language, Text, say

MAX_LISTED = 500
ROUNDING = 1e-12
"""A relative change below this is rounding, not a move."""
# The ends of an interval follow their factor, and swing too widely in a thin bin to serve as an alarm.
_WATCHED = re.compile(r"(phi|gamma|beta|pf)(_(?!(.*_)?(low|high)$).*)?")
_WAS_SYNTHETIC = Text(
    "The old values are from synthetic data.", "旧の値は合成データ (synthetic) によるものです。"
)


@dataclass(frozen=True)
class Move:
    """One factor that differs. NaN stands for an empty cell or an absent row."""

    table: str
    row: str
    column: str
    old: float
    new: float

    @property
    def size(self) -> float:
        """The absolute change; infinite for a factor that appeared or vanished."""
        return math.inf if math.isnan(self.new - self.old) else abs(self.new - self.old)


@dataclass
class Changes:
    """Everything that differs. An edit is a row's name, a column, and the old and new text."""

    was_synthetic: bool = False
    synthetic: bool = False
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    edited: list[list[str]] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.edited or self.moves)


def compare_folders(old: Path, new: Path) -> dict[str, Changes]:
    """Return the changes in one study's two folders, or in each study below two such as data/processed."""
    inside = []
    for folder in (old, new):
        studies = {
            path.parent.name for path in folder.glob(f"[!.]*/{manifest.NAME}") if manifest.load(path.parent)
        }
        inside.append({""} if manifest.load(folder) else studies)
        if not inside[-1]:
            raise InputError(
                f"{folder}: this is not a folder of phical's outputs; it has no {manifest.NAME}."
            )
    if ("" in inside[0]) != ("" in inside[1]):
        raise InputError(f"{old} and {new}: one holds a single study and the other a folder of studies.")
    names = sorted(inside[0] | inside[1])
    return {
        name: compare(old / name, new / name, manifest.load(old / name), manifest.load(new / name))
        for name in names
    }


def compare(
    old: Path, new: Path, before: Mapping[str, Any], after: Mapping[str, Any], skip: Collection[str] = ()
) -> Changes:
    """Return the changes between two folders with these manifests."""
    was, now = (bool(record.get("summary", {}).get("synthetic")) for record in (before, after))
    changes = Changes(was, now)
    listed = [record.get("tables", {}) for record in (before, after)]
    for name, about in {**listed[0], **listed[1]}.items():
        paths = [
            folder / f"{name}.csv" if name in tables else None
            for folder, tables in zip((old, new), listed, strict=True)
        ]
        if not about["keys"] or name in skip or _identical(*paths):
            continue
        a, b = (
            _read(path, tables.get(name, about)["keys"]) for path, tables in zip(paths, listed, strict=True)
        )
        if about["given"]:
            given = dict.fromkeys(column for tables in listed for column in tables.get(name, about)["given"])
            if about["keys"] == ["line"]:
                a, b = _without_common_rows(a, b, list(given))
            _compare_rows(a, b, list(given), changes)
        else:
            changes.moves += _moves(name, a, b)
    return changes


def _identical(a: Path | None, b: Path | None) -> bool:
    return (
        a is not None and b is not None and a.is_file() and b.is_file() and filecmp.cmp(a, b, shallow=False)
    )


def _read(path: Path | None, keys: list[str]) -> pd.DataFrame:
    """Return a table as text, indexed by a name for each row that is made from its keys."""
    if path is None:
        return pd.DataFrame()
    try:
        frame = pd.read_csv(path, dtype=str, keep_default_na=False, encoding="utf-8-sig")
        names = frame[keys[0]]
        for key in keys[1:]:
            names = names + (" " + frame[key]).where(frame[key] != "", "")
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path}: this table is missing or is no longer as phical wrote it.") from None
    repeat = names.groupby(names).cumcount()
    return frame.drop(columns=keys).set_axis(
        pd.Index(names.where(repeat == 0, names + " #" + (repeat + 1).astype(str)))
    )


def _numbers(column: "pd.Series[str]") -> "pd.Series[float]":
    return pd.to_numeric(column, errors="coerce").astype(float)


def _without_common_rows(
    a: pd.DataFrame, b: pd.DataFrame, given: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For rows with no id: set aside those that both sides hold, on whatever line, and name the rest by their lines."""
    hashes = [
        pd.util.hash_pandas_object(frame.reindex(columns=given).fillna("").astype(str), index=False)
        for frame in (a, b)
    ]
    old, new = (pd.MultiIndex.from_arrays([each, each.groupby(each).cumcount()]) for each in hashes)
    return a[~old.isin(new)].add_prefix("line ", axis=0), b[~new.isin(old)].add_prefix("line ", axis=0)


def _compare_rows(a: pd.DataFrame, b: pd.DataFrame, given: list[str], changes: Changes) -> None:
    changes.added += b.index.difference(a.index, sort=False).tolist()
    changes.removed += a.index.difference(b.index, sort=False).tolist()
    both = b.index.intersection(a.index, sort=False)
    a, b = (frame.reindex(index=both, columns=given).fillna("").astype(str) for frame in (a, b))
    for column in given:
        differs = a[column] != b[column]
        old, new = a[column][differs], b[column][differs]
        real = _numbers(old) != _numbers(new)  # 10 and 10.0 are the same value.
        changes.edited += [
            [str(row), column, x, y] for row, x, y in zip(old.index[real], old[real], new[real], strict=True)
        ]


def _moves(table: str, a: pd.DataFrame, b: pd.DataFrame) -> list[Move]:
    rows = b.index.union(a.index, sort=False)
    columns = [column for column in dict.fromkeys([*b.columns, *a.columns]) if _WATCHED.fullmatch(column)]
    if not columns:
        return []
    old, new = (frame.reindex(index=rows, columns=columns).apply(_numbers).to_numpy() for frame in (a, b))
    moved = ~np.isclose(old, new, rtol=ROUNDING, atol=0, equal_nan=True)
    return [
        Move(table, str(rows[i]), columns[j], float(old[i, j]), float(new[i, j]))
        for i, j in np.argwhere(moved)
    ]


def describe(changes: Changes, lang: Language, name: str = "") -> str:
    """Return the changes as Markdown."""

    def listing(title: Text, headings: Text, numeric: list[bool], rows: list[list[str]]) -> list[str]:
        grid = markdown_rows(say(headings, lang).split("|"), numeric, rows[:MAX_LISTED])
        more = Text(f"And {len(rows) - MAX_LISTED:,} more.", f"ほか {len(rows) - MAX_LISTED:,} 件。")
        return (
            [
                f"## {say(title, lang)} ({len(rows):,})",
                "\n".join(grid),
                *[say(more, lang)] * (len(rows) > MAX_LISTED),
            ]
            if rows
            else []
        )

    def figure(value: float, sign: str = "") -> str:
        return (
            "" if math.isnan(value) else format(value, f"{sign}.6f" if abs(value) >= 1e-4 else f"{sign}.2e")
        )

    moves = (
        changes.moves
        if len(changes.moves) <= MAX_LISTED
        else sorted(changes.moves, key=lambda move: -move.size)
    )
    moved = [
        [m.table, m.row, m.column, figure(m.old), figure(m.new), figure(m.new - m.old, "+")] for m in moves
    ]
    specimen = Text("Specimen", "供試体")
    blocks = [
        f"# {say(Text('Changes', '変更点'), lang)}{escape_markdown(name) and ': ' + escape_markdown(name)}",
        *[say(SYNTHETIC if changes.synthetic else _WAS_SYNTHETIC, lang)]
        * (changes.synthetic or changes.was_synthetic),
        *listing(Text("Added", "追加"), specimen, [False], [[row] for row in changes.added]),
        *listing(Text("Removed", "削除"), specimen, [False], [[row] for row in changes.removed]),
        *listing(
            Text("Edited values", "修正された値"),
            Text("Specimen|Column|Old|New", "供試体|列|旧|新"),
            [False] * 4,
            sorted(changes.edited),
        ),
        *listing(
            Text("Factors that moved", "変化した係数"),
            Text("Table|Row|Factor|Old|New|Change", "表|行|係数|旧|新|差"),
            [False] * 3 + [True] * 3,
            moved,
        ),
        *[say(Text("No factor moved.", "係数に変化はありません。"), lang)] * (not moved),
    ]
    return "\n\n".join(blocks) + "\n"
