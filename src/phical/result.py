"""What a study hands to `publish`: tables, figures and notes, as plain data in two languages."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

from phical.words import Label as Label
from phical.words import Language as Language
from phical.words import Text as Text
from phical.words import say as say
from phical.words import symbol as symbol
from phical.words import tr

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import ArrayLike, NDArray

    from phical.sheets import Sheet


@dataclass(frozen=True)
class Column:
    """How a column is shown for reading. `format` is a Python format for floats, such as `.3f`.

    With `until`, the name of a second column, the two are shown as one range.
    `of` names the column that this one qualifies, as an interval does its factor: it is set close after it.
    One with `usual` values tells the kinds of row apart. A page or a screen gives it no column:
    its other values, such as a total's, are said among the words that name the row.
    """

    heading: Label
    format: str = ".3f"
    until: str = ""
    of: str = ""
    usual: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    """One table, written as `<name>.csv` and in the other formats.

    CSV, Parquet and the workbook hold the whole frame. The formats for reading show only `columns`,
    with cell values translated through `words`; a table with no `columns` is data only.
    `keys` are the columns that identify a row when two runs are compared.
    `given` marks a table of input rows, and names the columns that came from the user's file.
    `results` are the columns that hold a factor, a β or a designed value, and `probabilities` those that hold a P_f:
    `phical diff` reports their moves. A table with `keys` that names neither is compared on all its float columns.
    `report_only` marks a table that a run with no report leaves out.
    `folded` marks one of detail, which the report keeps closed at its end and does not print.
    `label` is a short name, such as "Table 3.4", by which the report's contents and the index lead to it.
    `names` gives each row the name that its points have in the figures.
    `last` are columns that stay at the frame's end, so that the others keep their places in a file.
    """

    name: str
    title: Label
    frame: pd.DataFrame
    columns: Mapping[str, Column] = field(default_factory=dict)
    keys: tuple[str, ...] = ()
    words: Mapping[str, Label] = field(default_factory=dict)
    notes: tuple[Label, ...] = ()
    given: tuple[str, ...] = ()
    results: tuple[str, ...] = ()
    probabilities: tuple[str, ...] = ()
    report_only: bool = False
    folded: bool = False
    label: Label = ""
    names: Sequence[str] | NDArray[Any] = ()
    last: Sequence[str] = ()

    def adding(self, **columns: Any) -> Table:
        """Return the table with further columns, before its `last`."""
        frame, last = self.frame.assign(**columns), [name for name in self.frame if name in self.last]
        order = [*(name for name in frame if name not in last), *last]
        return replace(self, frame=frame[order] if last else frame)


def beside_printed(table: Table) -> Table:
    """Show each column `printed_<name>` after the column `<name>`, and drop those that hold nothing."""
    printed = [name for name in table.frame if str(name).startswith("printed_")]
    frame = table.frame.assign(**{str(name): table.frame[name].astype(float) for name in printed})
    frame = frame.drop(columns=[name for name in printed if frame[name].isna().all()])
    columns = {}
    for name, column in table.columns.items():
        columns[name] = column
        if f"printed_{name}" in frame:
            heading = tr("{heading}, printed", heading=column.heading)
            columns[f"printed_{name}"] = Column(heading, column.format)
    return replace(table, frame=frame, columns=columns)


@dataclass(frozen=True)
class Points:
    """Markers. Hovering over one shows its entry in `names`."""

    x: ArrayLike
    y: ArrayLike
    label: Label = ""
    names: Sequence[str] | NDArray[Any] = ()


@dataclass(frozen=True)
class Line:
    """A curve. A `guide` is a thin dashed grey line, for a target or a limit."""

    x: ArrayLike
    y: ArrayLike
    label: Label = ""
    markers: bool = False
    guide: bool = False


@dataclass(frozen=True)
class Intervals:
    """Markers with a bar from `low` to `high`, and optionally one from `left` to `right`."""

    x: ArrayLike
    y: ArrayLike
    low: ArrayLike
    high: ArrayLike
    label: Label = ""
    left: ArrayLike | None = None
    right: ArrayLike | None = None


Layer: TypeAlias = Points | Line | Intervals


@dataclass(frozen=True)
class Axis:
    """An axis. `categories` names the positions 0, 1, 2 … in place of numbers."""

    label: Label
    log: bool = False
    limits: tuple[float, float] | None = None
    categories: tuple[Label, ...] = ()


@dataclass(frozen=True)
class Figure:
    """One plot, shown in the report and saved as `figures/<name>.svg`.

    Each labelled layer takes the next colour; an unlabelled one keeps the colour before it.
    It stands with the table that `table` names. One that `opens` stands beside the headline instead.
    """

    name: str
    title: Label
    x: Axis
    y: Axis
    layers: tuple[Layer, ...]
    caption: Label = ""
    table: str = ""
    opens: bool = False


@dataclass(frozen=True)
class Note:
    """One plain sentence. Warnings open the report and reach the terminal; the rest have sections.

    `short` says it in one line of about 90 characters, for the terminal and the top of the report.
    Warnings are ranked by `gravity`, then by the size of `effect`, the change in φ that is at stake.
    A grave one says that the result may be wrong, and is never left to a count.
    `table` names the table that it stands with. A `quiet` finding is a check that found nothing:
    those of a table fold into one line of their `short` forms, which then just name the checks.
    A `pinned` note stands in full under the result wherever that is shown, as a default that changes a number must.
    """

    kind: Literal["warning", "finding", "assumption", "exclusion", "source"]
    text: Label
    short: Label = ""
    gravity: Literal["grave", "caution", "minor"] = "caution"
    effect: float | None = None
    table: str = ""
    quiet: bool = False
    pinned: bool = False


@dataclass(frozen=True)
class Step:
    """One equation, set as `symbol` = `formula` = the formula with `values` put in = `value`.

    `formula` is arithmetic on symbols, with `sqrt`, `exp` and `log`, such as `(1 - k_R * V_R) * ψ`.
    Without one, the step only states its value.
    """

    words: Label
    symbol: str
    value: float
    formula: str = ""
    values: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Worked:
    """An example that a reader can follow by hand. It stands with the table that `table` names."""

    title: Label
    steps: tuple[Step, ...]
    table: str = ""
    caption: Label = ""


@dataclass(frozen=True)
class Result:
    """Everything that a study found.

    `headline` is a short table for the terminal and the top of the report. `synthetic` makes
    `publish` mark every table and figure. `inputs` holds the SHA-256 of each file that was read.
    `from_tests` marks factors calibrated on specimens or their summaries, which lead the index.
    `check` holds the calculation as spreadsheet formulas, for `check.xlsx`.
    """

    title: Label
    headline: Table
    tables: tuple[Table, ...]
    figures: tuple[Figure, ...] = ()
    notes: tuple[Note, ...] = ()
    synthetic: bool = False
    inputs: Mapping[Path, str] = field(default_factory=dict)
    worked: tuple[Worked, ...] = ()
    from_tests: bool = False
    check: tuple[Sheet, ...] = ()

    def table(self, name: str) -> pd.DataFrame:
        """Return the frame of the table with this name."""
        frames = {table.name: table.frame for table in (self.headline, *self.tables)}
        if name not in frames:
            raise KeyError(f'there is no table "{name}", only {", ".join(frames)}')
        return frames[name]
