"""What differs between two output folders: input rows added, removed or edited, and factors that moved."""

import hashlib
import io
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from phical.errors import Fault, InputError, msg
from phical.publish import manifest
from phical.publish.declarations import migrate
from phical.words import Language

MAX_LISTED = 500
ROUNDING = 1e-7
"""A relative change below this is not a move: reordered arithmetic shifts FORM's finite differences by up to 4e-8."""
_PROBABILITY_RANGE = (1e-300, 1 - 1e-9)
"""A probability is held within this, so that its β is finite and free of rounding."""


@dataclass(frozen=True)
class Move:
    """One factor that differs. NaN stands for an empty cell or an absent row."""

    table: str
    row: str
    column: str
    old: float
    new: float
    probability: bool = False

    @property
    def size(self) -> float:
        """The absolute change, or for a probability that of its β; infinite for a factor that appeared or vanished."""
        change = abs(self.new - self.old)
        if math.isnan(change):
            return math.inf
        if not self.probability:
            return change
        old, new = (NormalDist().inv_cdf(p) for p in np.clip([self.old, self.new], *_PROBABILITY_RANGE))
        return max(change, float(abs(new - old)))


@dataclass
class Changes:
    """Everything that differs. An edit is a row's name, a column, and the old and new text.

    `repeats` are the moves that an earlier table holds too, digit for digit. They are listed but not counted.
    """

    was_synthetic: bool = False
    synthetic: bool = False
    added: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    edited: list[list[str]] = field(default_factory=list)
    moves: list[Move] = field(default_factory=list)
    repeats: list[Move] = field(default_factory=list)

    def __bool__(self) -> bool:
        return bool(self.added or self.removed or self.edited or self.moves)

    def record(self, moves: list[Move]) -> None:
        """Add one table's moves."""
        seen = {repr((move.old, move.new)) for move in self.moves}
        for move in moves:
            (self.repeats if repr((move.old, move.new)) in seen else self.moves).append(move)


@dataclass(frozen=True)
class _Side:
    """One folder's version of a table, as text. `declared` is false if the entry had to be migrated."""

    path: Path
    frame: pd.DataFrame
    entry: Mapping[str, Any]
    declared: bool


def compare_folders(old: Path, new: Path) -> dict[str, Changes]:
    """Return the changes in one study's two folders, or in each study below two such as data/processed."""
    inside = []
    for folder in (old, new):
        record = manifest.load(folder)
        inside.append({"": record} if record else manifest.below(folder))
        if not inside[-1]:
            cause = msg("this is not a folder of phical's outputs; it has no {file}.", file=manifest.NAME)
            raise InputError(Fault(cause, str(folder)))
    if ("" in inside[0]) != ("" in inside[1]):
        raise InputError(
            msg(
                "{old} and {new}: one holds a single study and the other a folder of studies.",
                old=old,
                new=new,
            )
        )
    before, after = inside
    names = sorted(before | after)
    return {
        name: compare(old / name, new / name, before.get(name, {}), after.get(name, {})) for name in names
    }


def compare(
    old: Path,
    new: Path | Mapping[str, bytes],
    before: Mapping[str, Any],
    after: Mapping[str, Any],
    skip: Collection[str] = (),
) -> Changes:
    """Return the changes between two folders with these manifests. The `new` may be unwritten: each table's CSV, by name."""
    was, now = (bool(record.get("summary", {}).get("synthetic")) for record in (before, after))
    changes = Changes(was, now)
    listed = [record.get("tables", {}) for record in (before, after)]
    additions = _additions_count(before, after)
    for name in {**listed[0], **listed[1]}:
        paths = [old / f"{name}.csv", new / f"{name}.csv" if isinstance(new, Path) else new.get(name, b"")]
        entries = [tables.get(name) for tables in listed]
        if name in skip or all(map(_never_compared, entries)) or (all(entries) and _identical(*paths)):
            continue
        a, b = (
            _read(name, path, entry) if entry else None for path, entry in zip(paths, entries, strict=True)
        )
        if _left_out(a, b, after) or _left_out(b, a, before):
            continue
        if any(entry and entry["given"] for entry in entries):
            if a or additions:
                _compare_inputs(a, b, changes)
        else:
            changes.record(_moves(name, a, b, additions))
    return changes


def _additions_count(before: Mapping[str, Any], after: Mapping[str, Any]) -> bool:
    """Whether a new table or column is the user's doing: a new study, or other inputs to the same release."""
    if not before or not after:
        return True
    old, new = (
        (
            record.get("study"),
            record["inputs"],
            {name: value for name, value in record["options"].items() if name not in ("lang", "report")},
        )
        for record in (before, after)
    )
    return old != new and before["versions"].get("phical_source") == after["versions"].get("phical_source")


def _never_compared(entry: Mapping[str, Any] | None) -> bool:
    return not entry or (entry.get("results") == [] and not entry["given"])


def _left_out(side: _Side | None, other: _Side | None, record: Mapping[str, Any]) -> bool:
    """Whether the other folder, which has this manifest, lacks the table only because it has no report."""
    return bool(
        side and side.entry["report_only"] and not other and record and not record["options"].get("report")
    )


def _identical(a: Path | bytes, b: Path | bytes) -> bool:
    old, new = (
        manifest.sha256(csv) if isinstance(csv, Path) else hashlib.sha256(csv).hexdigest() for csv in (a, b)
    )
    return old == new != ""


def _spoilt(path: Path) -> InputError:
    return InputError(Fault(msg("this table is missing or is no longer as phical wrote it."), str(path)))


def _read(name: str, csv: Path | bytes, entry: Mapping[str, Any]) -> _Side:
    path, source = (csv, csv) if isinstance(csv, Path) else (Path(name), io.BytesIO(csv))
    try:
        frame = pd.read_csv(source, dtype=str, keep_default_na=False, encoding="utf-8-sig")
    except (OSError, ValueError):
        raise _spoilt(path) from None
    return _Side(path, frame, migrate(name, entry, list(frame.columns)), "results" in entry)


def _by_row(side: _Side | None, other: _Side | None) -> pd.DataFrame:
    """Return a table indexed by a name for each row: its keys, or with none its number."""
    if side is None:
        return pd.DataFrame()
    frame, keys = side.frame, side.entry["keys"]
    if other and other.declared and not side.declared and set(other.entry["keys"]) <= set(frame.columns):
        keys = other.entry["keys"]
    if not set(keys) <= set(frame.columns):
        raise _spoilt(side.path)
    if not keys:
        return frame.set_axis((frame.index + 1).astype(str))
    names = frame[keys[0]]
    for key in keys[1:]:
        names = names + (" " + frame[key]).where(frame[key] != "", "")
    repeat = names.groupby(names).cumcount()
    return frame.drop(columns=keys).set_axis(
        pd.Index(names.where(repeat == 0, names + " #" + (repeat + 1).astype(str)))
    )


def _compare_inputs(old: _Side | None, new: _Side | None, changes: Changes) -> None:
    entries = [side.entry for side in (old, new) if side]
    if not entries[-1]["keys"]:
        return
    given = list(dict.fromkeys(column for entry in entries for column in entry["given"]))
    a, b = _by_row(old, None), _by_row(new, None)
    if entries[-1]["keys"] == ["line"]:
        _compare_rows(
            *_without_common_rows(a, b, given), given, changes, lambda row: msg("line {line}", line=row)
        )
    else:
        _compare_rows(a, b, given, changes, str)


def _numbers(column: "pd.Series[str]") -> "pd.Series[float]":
    return pd.to_numeric(column, errors="coerce").astype(float)


def _without_common_rows(
    a: pd.DataFrame, b: pd.DataFrame, given: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """For rows with no id: set aside those that both sides hold, on whatever line."""
    hashes = [
        pd.util.hash_pandas_object(frame.reindex(columns=given, fill_value=""), index=False)
        for frame in (a, b)
    ]
    old, new = (pd.MultiIndex.from_arrays([each, each.groupby(each).cumcount()]) for each in hashes)
    return a[~old.isin(new)], b[~new.isin(old)]


def _compare_rows(
    a: pd.DataFrame, b: pd.DataFrame, given: list[str], changes: Changes, name: Callable[[str], str]
) -> None:
    changes.added += map(name, b.index.difference(a.index, sort=False))
    changes.removed += map(name, a.index.difference(b.index, sort=False))
    both = b.index.intersection(a.index, sort=False)
    a, b = (frame.reindex(index=both, columns=given, fill_value="") for frame in (a, b))
    for column in given:
        differs = a[column] != b[column]
        old, new = a[column][differs], b[column][differs]
        real = _numbers(old) != _numbers(new)  # 10 and 10.0 are the same value.
        changes.edited += [
            [name(row), column, x, y] for row, x, y in zip(old.index[real], old[real], new[real], strict=True)
        ]


def _watched(old: _Side | None, new: _Side | None, additions: bool) -> list[str]:
    """Return the columns to compare. The later declaration rules, save for a column that its table lacks."""
    ruling, *others = sorted((side for side in (new, old) if side), key=lambda side: not side.declared)
    lacking = [name for side in others for name in side.entry["results"] if name not in ruling.frame]
    return [name for name in (*ruling.entry["results"], *lacking) if additions or (old and name in old.frame)]


def _moves(table: str, before: _Side | None, after: _Side | None, additions: bool) -> list[Move]:
    columns = _watched(before, after, additions)
    if not columns:
        return []
    probabilities = {name for side in (before, after) if side for name in side.entry["probabilities"]}
    a, b = _by_row(before, after), _by_row(after, before)
    rows = b.index.union(a.index, sort=False)
    old, new = (
        frame.reindex(index=rows, columns=columns).apply(_numbers).to_numpy(float) for frame in (a, b)
    )
    moved = ~np.isclose(old, new, rtol=ROUNDING, atol=0, equal_nan=True)
    return [
        Move(table, str(rows[i]), columns[j], float(old[i, j]), float(new[i, j]), columns[j] in probabilities)
        for i, j in np.argwhere(moved)
    ]


def describe(changes: Changes, lang: Language, name: str = "") -> str:
    """Return the changes as Markdown."""
    from phical.publish.changes import describe

    return describe(changes, lang, name)
