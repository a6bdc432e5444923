"""`specimens.csv`, `summaries.csv` and the notes on exclusions, which between them account for every input row."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from phical.arrays import BoolArray
from phical.ingest.cells import shorten
from phical.pipeline.group import Grouping
from phical.pipeline.members.member import Reason
from phical.pipeline.predict import Predictions
from phical.pipeline.read.specimens import EXCLUDED, Specimens
from phical.pipeline.read.summaries import Summaries
from phical.pipeline.spec import Ratio
from phical.result import Note, Table
from phical.words import STOP, Label, Text, joined, tr

_NAMED, _PINNED = 30, 10
_MORE = tr("and more, in specimens.csv")


class _LeftOut(NamedTuple):
    """Rows that some `tables` leave out for one reason. No tables stands for all of them."""

    reason: Reason
    rows: BoolArray
    tables: list[Grouping]


def _left_out(groupings: Sequence[Grouping]) -> list[_LeftOut]:
    found: dict[tuple[Reason, bytes], _LeftOut] = {}
    for grouping in groupings:
        for reason, rows in grouping.left_out.items():
            found.setdefault((reason, np.packbits(rows).tobytes()), _LeftOut(reason, rows, [])).tables.append(
                grouping
            )
    every = sum(grouping.prediction is not None for grouping in groupings)
    return [each._replace(tables=[]) if len(each.tables) == every else each for each in found.values()]


def _why(reason: Reason) -> Text:
    match reason.kind:
        case "excluded":
            return tr("a reason is given under exclude")
        case "class_iv":
            return tr("section class IV")
        case "incomplete":
            return tr("a needed cell is blank or an error")
        case "unmet":
            return tr("{text} does not hold", text=reason.formula)
        case "outside":
            return tr(
                "{by} is out of range ({low:g} to {high:g})",
                by=reason.formula,
                low=reason.limits[0],
                high=reason.limits[1],
            )


def specimens_table(specimens: Specimens, predictions: Predictions, groupings: Sequence[Grouping]) -> Table:
    """Return every input row with its derived values and, under `left_out`, why any table does without it."""
    data = specimens.data
    left_out = pd.Series("", index=data.frame.index, dtype="str")
    for reason, rows, tables in _left_out(groupings):
        where = ", ".join(table.spec.name for table in tables) + ": " if tables else ""
        why: Any = _why(reason).en
        if reason == EXCLUDED:
            why = np.array(
                [f"exclude: {specimens.excuse(row)}" for row in np.flatnonzero(rows).tolist()], dtype=object
            )
        left_out[rows] += f"; {where}" + why
    derived = _derived(specimens, predictions) | {
        "left_out": left_out.str.removeprefix("; "),
        "line": data.grid.lines,
    }
    if marked := [p.run_outs for p in predictions.curves.values() if p.run_outs is not None]:
        derived["is_run_out"] = np.any(marked, axis=0)
    if not specimens.ids_suffice and (specimens.id_column or data.grid.parts):
        derived["known_as"] = specimens.names
    # The tester's own M_y, say, shares its column with the computed ones. Any other clash keeps both.
    merged, given = {f.name for f in specimens.member.fields}, {}
    key = "known_as" if "known_as" in derived else "line"
    for name, column in data.columns():
        free = name
        while free in given or (free in derived and free not in merged):
            free += "_input"
        given[free] = column
        key = free if name == specimens.id_column and specimens.ids_suffice else key
    title, frame = tr("Specimens", context="table"), pd.DataFrame(given | derived)
    return Table("specimens", title, frame, keys=(key,), given=tuple(name for name in given if name != key))


def _derived(specimens: Specimens, predictions: Predictions) -> dict[str, Any]:
    columns = {name: specimens.values[name] for name in (*specimens.member.outputs, *specimens.derived)}
    for name, p in predictions.curves.items():
        ending, series = f"_{name}" if name else "", predictions.series
        for key, text, values in (
            ("tested", p.curve.tested, p.tests.tested),
            ("predicted", p.curve.predicted, p.tests.predicted),
            ("by", p.curve.by, p.x),
        ):
            if text and not specimens.member.name and not specimens.formulas[text].name:
                columns[key + ending] = values
        columns[f"p{ending}"] = p.tests.ratio
        if series and series.formula != "series" and p.tests.series is not None:
            columns["series"] = np.array(series.names, dtype=object)[p.tests.series]
    return columns


def summaries_table(read: Mapping[str, Summaries]) -> Table:
    """Return every summary that was read, under the name of its table."""
    frames, given = [], ["n", "p_m", "sigma_p"]
    for name, summaries in read.items():
        frame = summaries.data.frame
        group = [" ".join(cells) for cells in frame[summaries.keys].astype(str).to_numpy().tolist()]
        frames.append(frame[given].astype({"n": int}).assign(table=name, group=group))
    frame = pd.concat(frames, ignore_index=True)[["table", "group", *given]]
    return Table("summaries", tr("Summaries read"), frame, keys=("table", "group"), given=tuple(given))


def exclusion_counts(specimens: Specimens, groupings: Sequence[Grouping]) -> list[Label]:
    """Return a sentence for each reason why tables leave specimens out."""
    return [
        tr(
            "{count:,} of {total:,} specimens left out{where}: {why}.",
            count=rows.sum(),
            total=len(specimens),
            where=tr(" of {tables}", tables=joined(table.spec.label for table in tables)) if tables else "",
            why=_why(reason),
        )
        for reason, rows, tables in _left_out(groupings)
    ]


def omissions(specimens: Specimens, groupings: Sequence[Grouping]) -> list[Label]:
    """Return those sentences, and one on the columns that a member does not read, lest one be an optional column misnamed."""
    sentences, unused = exclusion_counts(specimens, groupings), specimens.data.unused
    if specimens.member.name and unused:
        names = ", ".join(unused[:_NAMED]) + (", ..." if len(unused) > _NAMED else "")
        sentences.append(tr("Columns carried along but not used: {names}.", names=names))
    return sentences


def readings(specimens: Specimens, predictions: Predictions) -> Iterator[Note]:
    """Yield what must stand beside the result: what was pooled, the rows skipped as incomplete, and a column taken as the ratio."""
    if parts := specimens.data.grid.parts:
        sizes = [f"{part.grid.label} ({len(part.grid.lines):,})" for part in parts[:_PINNED]]
        listing = joined([*sizes, _MORE if len(parts) > _PINNED else ""])
        yield Note("assumption", tr("Pooled, with their rows: {tables}.", tables=listing), pinned=True)
    if gaps := predictions.gaps:
        rows = np.flatnonzero(np.any(list(gaps.values()), axis=0))
        named = [
            f"{specimens.names[row]} ({', '.join(name for name, marked in gaps.items() if marked[row])})"
            for row in rows[:_PINNED]
        ]
        text = tr(
            "{count:,} incomplete row(s) skipped: {rows}.",
            count=rows.size,
            rows=joined([*named, _MORE if rows.size > _PINNED else ""]),
        )
        yield Note("exclusion", text, pinned=True)
    for p in predictions.curves.values():
        if isinstance(p.curve, Ratio):
            text = tr(
                "No predicted strength is given, so {tested} is taken to be tested / predicted.",
                tested=p.curve.tested,
            )
            yield Note("assumption", text, pinned=True)


def exclusion_notes(specimens: Specimens, groupings: Sequence[Grouping]) -> list[Note]:
    """Return the same sentences with the specimens' names."""
    notes = []
    for sentence, (reason, rows, _) in zip(
        exclusion_counts(specimens, groupings), _left_out(groupings), strict=True
    ):
        names = [
            specimens.names[row] + (f" ({shorten(specimens.excuse(row))})" if reason == EXCLUDED else "")
            for row in np.flatnonzero(rows)[:_NAMED]
        ]
        more = _MORE if rows.sum() > _NAMED else ""
        notes.append(Note("exclusion", joined([sentence, joined([*names, more])], STOP)))
    return notes or [Note("exclusion", tr("Every table uses every specimen."))]
