"""Which cells a row needs for a formula's value. One in a branch that the row does not take is not needed."""

from collections.abc import Iterator, Mapping

import numpy as np

from phical.arrays import BoolArray
from phical.expressions import Gap
from phical.pipeline.read.specimens import Specimens


def lacks(specimens: Specimens, text: str, parameters: Mapping[str, float], rows: BoolArray) -> Iterator[Gap]:
    """Yield why some rows have no value for a formula, following derived columns back to the file's own."""
    pending = {"": rows}
    for name, formula in (("", text), *reversed(list(specimens.derived.items()))):
        if name not in pending:
            continue
        own = {} if name else parameters
        for gap in specimens.formulas[formula].gaps({**specimens.values, **own}, pending[name]):
            if gap.name in specimens.derived and gap.name not in own and not gap.cause:
                pending[gap.name] = gap.rows | pending.get(gap.name, False)
            elif gap.cause or gap.name in specimens.data.found:
                yield gap


def spare(specimens: Specimens, text: str, parameters: Mapping[str, float], name: str) -> BoolArray:
    """Return the rows in which a column holds no number, and the formula has a value that owes nothing to that."""
    formulas = [text, *(specimens.derived[n] for n in specimens.reads(text) if n in specimens.derived)]
    if (
        specimens.values[name].dtype.kind != "f"
        or not set(specimens.member.outputs).isdisjoint(specimens.reads(text))
        or any(name in specimens.formulas[formula].tested_for_blanks for formula in formulas)
        or any(name in specimens.formulas[formula].text_names for formula in formulas)
    ):
        return np.zeros(len(specimens), dtype=bool)
    return np.asarray(np.isnan(specimens.values[name]) & ~np.isnan(specimens.evaluate(text, parameters)))


def trusted(specimens: Specimens, text: str, parameters: Mapping[str, float]) -> BoolArray:
    """Return the rows in which a formula's value rests on no faulty cell."""
    rows = np.ones(len(specimens), dtype=bool)
    for name in specimens.cells(text, parameters):
        if not (sound := specimens.sound([name])).all():
            rows &= sound | spare(specimens, text, parameters, name) | _as_written(specimens, text, name)
    return rows


def _as_written(specimens: Specimens, text: str, name: str) -> BoolArray | bool:
    """Return the rows in which a formula sees a column's number just as it was written, though it be out of range."""
    member, values = specimens.member, specimens.values[name]
    through_member = name != member.measured and not set(member.outputs).isdisjoint(specimens.reads(text))
    if through_member or values.dtype.kind != "f":
        return False
    return np.asarray(np.isfinite(values) & ~specimens.data.noted("bound").get(name, np.False_))
