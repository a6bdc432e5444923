"""`specimens.csv` and the notes on exclusions, which between them account for every input row."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from phical.arrays import BoolArray
from phical.pipeline import words
from phical.pipeline.grouping import Grouping
from phical.pipeline.predictions import Prediction
from phical.pipeline.spec import Spec
from phical.pipeline.specimens import EXCLUDED, Specimens
from phical.result import Label, Note, Table, Text
from phical.words import tr

_NAMED = 30


def _reasons(groupings: Sequence[Grouping]) -> list[tuple[Text, BoolArray, list[Grouping]]]:
    """Return each reason with its rows and the tables that leave out just those rows for it."""
    found: dict[tuple[Text, bytes], tuple[Text, BoolArray, list[Grouping]]] = {}
    for grouping in groupings:
        for reason, rows in grouping.left_out.items():
            found.setdefault((reason, np.packbits(rows).tobytes()), (reason, rows, []))[2].append(grouping)
    return list(found.values())


def specimens_table(
    spec: Spec, specimens: Specimens, predictions: Mapping[str, Prediction], groupings: Sequence[Grouping]
) -> Table:
    """Return every input row with its derived values and, under `left_out`, why any table does without it."""
    data = specimens.data
    derived: dict[str, Any] = {
        name: specimens.values[name] for name in (*specimens.member.outputs, *spec.derived)
    }
    for name, prediction in predictions.items():
        curve, ending = prediction.curve, f"_{name}" if name else ""
        if not spec.member:
            results = {
                "tested": (curve.tested, prediction.tests.tested),
                "predicted": (curve.predicted, prediction.tests.predicted),
                "by": (curve.by, prediction.x),
            }
            derived |= {
                f"{key}{ending}": values
                for key, (text, values) in results.items()
                if text and not specimens.formulas[text].name
            }
        derived[f"p{ending}"] = prediction.tests.ratio
        if spec.series not in (None, "series") and prediction.tests.series is not None:
            derived["series"] = np.array(prediction.series, dtype=object)[prediction.tests.series]
    left_out = pd.Series("", index=data.frame.index, dtype="str")
    for reason, rows, tables in _reasons(groupings):
        where = "" if len(tables) == len(groupings) else ", ".join(table.spec.name for table in tables) + ": "
        left_out[rows] += f"; {where}{reason.en}" + (
            ": " + data.frame["exclude"][rows] if reason == EXCLUDED else ""
        )
    derived |= {"left_out": left_out.str.removeprefix("; "), "line": data.grid.lines}

    # The tester's own M_y, say, shares its column with the computed ones. Any other clash keeps both.
    merged, given, key = {f.name for f in specimens.member.fields}, {}, "line"
    for name, column in data.columns():
        free = name
        while free in given or (free in derived and free not in merged):
            free += "_input"
        given[free] = column
        key = free if name == specimens.id_column else key
    frame = pd.DataFrame(given | derived)
    return Table(
        "specimens",
        tr("Specimens", context="pipeline"),
        frame,
        keys=(key,),
        given=tuple(name for name in given if name != key),
    )


def exclusion_counts(specimens: Specimens, groupings: Sequence[Grouping]) -> list[Label]:
    """Return a sentence for each reason why tables leave specimens out."""
    sentences: list[Label] = []
    for reason, rows, tables in _reasons(groupings):
        where = words.joined(table.spec.label for table in tables) if len(tables) < len(groupings) else None
        why = tr("a reason is given under exclude") if reason == EXCLUDED else reason
        count, total = f"{rows.sum():,}", f"{len(specimens):,}"
        sentences.append(
            Text(
                f"{count} of {total} specimens left out{f' of {where.en}' if where else ''}: {why.en}.",
                f"{total} 体のうち {count} 体を{f'{where.ja} から' if where else ''}除外: {why.ja}。",
            )
        )
    return sentences


def omissions(spec: Spec, specimens: Specimens, groupings: Sequence[Grouping]) -> list[Label]:
    """Return those sentences, and one on the columns that a member does not read, lest one be an optional column misnamed."""
    unused = specimens.data.unused if spec.member else []
    names = ", ".join(unused[:_NAMED]) + ", ..." * (len(unused) > _NAMED)
    carried = tr("Columns carried along but not used: {names}.", names=names)
    return exclusion_counts(specimens, groupings) + [carried] * bool(unused)


def exclusion_notes(specimens: Specimens, groupings: Sequence[Grouping]) -> list[Note]:
    """Return the same sentences with the specimens' names."""
    notes = []
    for sentence, (reason, rows, _) in zip(
        exclusion_counts(specimens, groupings), _reasons(groupings), strict=True
    ):
        first = np.flatnonzero(rows)[:_NAMED]
        names = [
            specimens.names[row] + (f" ({specimens.data.cell(row, 'exclude')})" if reason == EXCLUDED else "")
            for row in first
        ]
        more = tr("and more, in specimens.csv") if rows.sum() > _NAMED else ""
        notes.append(Note("exclusion", words.joined([sentence, words.joined([*names, more])], " ", "")))
    return notes or [Note("exclusion", tr("Every table uses every specimen."))]
