"""The study keys that the page can set, each with its control."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Literal, NamedTuple, get_args

from phical.calibration.aisi import Component
from phical.calibration.material import Statistics
from phical.errors import Fault, InputError, msg
from phical.ingest import ColumnFacts
from phical.settings import listed
from phical.studyfile.overrides import Typed, dotted, steps
from phical.words import Label, Text, joined, symbol, tr

_FOUND = ("", tr("Find it out"))


class Control(NamedTuple):
    """A `typed` value is read as whatever its key takes, a `formula` is typed or picked, and `many` is a set of boxes.

    `options` are values with their words, or say which part of the file supplies them. `rare` controls start folded.
    """

    key: str
    label: Label
    kind: Literal["text", "typed", "formula", "one", "many"]
    options: Sequence[tuple[str, Label]] | Literal["sheets", "columns", "groups", "numbers"] = ()
    hint: Label = ""
    rare: bool = False


def _plain(*values: str) -> list[tuple[str, Label]]:
    return [(value, value) for value in values]


_READING = [
    Control("data.sheet", tr("Sheets to read"), "many", "sheets"),
    Control("data.header", tr("Header starts on line"), "typed", hint=tr("A number, or none")),
    Control("data.header_rows", tr("Rows in the header"), "typed"),
    Control("data.incomplete", tr("Incomplete rows"), "one", [("", tr("Refuse them")), ("skip", tr("Skip and list them"))]),
    Control("data.fill_down", tr("A blank repeats the cell above in"), "many", "columns"),
    Control("data.total_rows", tr("Rows of totals"), "one", [("", tr("Ask")), ("skip", tr("Skip them")), ("keep", tr("Keep them"))], rare=True),
    Control("data.missing", tr("Marks for a missing value"), "typed", hint="NR, ?", rare=True),
    Control("data.decimal", tr("Decimal mark"), "one", [_FOUND, (".", "1.5"), (",", "1,5")], rare=True),
    Control("data.delimiter", tr("Delimiter"), "one", [_FOUND, *_plain(",", ";", "tab", "space", "|")], rare=True),
    Control("data.encoding", tr("Encoding"), "text", hint="utf-8, cp932, cp1252", rare=True),
]  # fmt: skip
_STRENGTHS = [
    Control("tested", tr("Tested strength"), "formula", "numbers"),
    Control("predicted", tr("Predicted strength"), "formula", "numbers", tr("A column or a formula")),
]
_ROWS = [
    Control("series", tr("Series (test programme)"), "formula", "groups"),
    Control("where", tr("Use only the rows where"), "text", hint="fy_mpa < 500"),
    Control("run_out", tr("A test did not fail where"), "text", hint="outcome == 'stopped'"),
]
_GROUPS = [
    Control("group", tr("Group by"), "many", "groups"),
    Control("by", tr("Plot and bin against"), "formula", "numbers"),
    Control("bins", tr("Bin boundaries"), "typed", hint="0, 0.5, 1, 1.5"),
]
_PRESETS: list[tuple[str, Label]] = [
    ("", tr("Each format's default")),
    ("steel", tr("Structural steel")),
    ("cold_formed_steel", tr("Cold-formed steel")),
    ("none", tr("No credit")),
]
_FORMATS: list[tuple[str, Label]] = [
    ("aisi", "AISI"),
    ("lrfd", "LRFD"),
    ("en1990", "EN 1990 D8"),
    ("en1990_d7", "EN 1990 D7"),
]
_METHOD = [
    Control("material.preset", tr("Material"), "one", _PRESETS),
    Control("formats", tr("Formats beside SGST"), "many", _FORMATS),
    Control("material.m_m", symbol("M_m"), "typed", rare=True),
    Control("material.v_m", symbol("V_M"), "typed", rare=True),
    Control("material.f_m", symbol("F_m"), "typed", rare=True),
    Control("material.v_f", symbol("V_F"), "typed", rare=True),
    Control("aisi.component", tr("AISI component"), "one", _plain("", *get_args(Component)), rare=True),
    Control("aisi.design", tr("AISI design method"), "one", _plain("", "lrfd", "lsd"), rare=True),
]  # fmt: skip
_OWN = [
    Control(f"{name}.{key}", joined([name.upper(), symbol(shown)], " "), "typed")
    for name in ("sgst", "aisi", "lrfd")
    for key, shown in zip(Statistics._fields, ("M_m", "V_M", "F_m", "V_F"), strict=True)
]
"""A format's own statistics, which are shown where a study has them, since the material then does not reach it."""
CONTROLS = {control.key: control for control in (*_READING, *_STRENGTHS, *_ROWS, *_GROUPS, *_METHOD, *_OWN)}


class Shown(NamedTuple):
    """A control with the options that this file gives it, and the study's own value."""

    control: Control
    options: dict[str, Label]
    value: str | list[str]


def panels(
    values: Mapping[str, Any], sheets: Sequence[str], columns: Sequence[ColumnFacts], pooled: bool
) -> Iterator[tuple[Text, list[Shown]]]:
    """Yield the controls that suit a study, by subject. Where it has its own `curves` or `tables`, those decide."""
    found: dict[str, list[tuple[str, Label]]] = {
        "sheets": _plain(*sheets) if len(sheets) > 1 else [],
        "columns": [(column.name, column.name.strip("`")) for column in columns],
        "numbers": [(column.name, column.name.strip("`")) for column in columns if column.kind == "number"],
    }
    source = "source_file" if any(column.name == "source" for column in columns) else "source"
    found["groups"] = [*found["columns"], *(_plain(source) if pooled else [])]
    has_file, simple = bool(value_at(values, "data.file")), not values.keys() & {"curves", "tables"}
    asked = [name for name, _ in _FORMATS if name in values or name in listed(values.get("formats"))]
    values = {**values, "formats": asked}
    own = [control for control in _OWN if value_at(values, control.key) is not None]
    for title, controls in (
        (tr("Reading the file"), _READING if has_file else []),
        (tr("Strengths"), _STRENGTHS if simple else []),
        (tr("Rows and groups"), [*(_ROWS if has_file else []), *(_GROUPS if simple else [])]),
        (tr("These overrule the material, unless emptied"), own),
        (tr("Material and formats"), _METHOD),
    ):
        shown = [_shown(control, found, value_at(values, control.key)) for control in controls]
        if controls:
            yield title, [each for each in shown if each.options or each.control.kind != "many"]


def _shown(control: Control, found: Mapping[str, Sequence[tuple[str, Label]]], value: Any) -> Shown:
    options = dict(found[control.options] if isinstance(control.options, str) else control.options)
    given = [str(each) for each in (value if isinstance(value, list) else [] if value is None else [value])]
    if control.kind in ("one", "many"):
        options |= {each: each for each in given if each not in options}
    return Shown(control, options, given if control.kind == "many" else ", ".join(given))


def value_at(values: Any, key: str) -> Any:
    """Return a study's value at a key, or None."""
    if key == "material.preset" and isinstance(values.get("material"), str):
        return values["material"]
    for step in steps(key):
        values = values.get(step) if isinstance(values, dict) else None
    return values


def _can_set(key: str) -> bool:
    return key in CONTROLS or key.startswith(("exclude.", "data.scale.", "data.columns."))


def answers(fault: Fault) -> Iterator[tuple[Label, dict[str, str]]]:
    """Yield the words of a button for each answer to a fault, and the keys that it sets."""
    if not fault.remedy or not _can_set(key := dotted(fault.remedy.key)):
        return
    control, also = CONTROLS.get(key, Control(key, key, "text")), fault.remedy.also
    further = {dotted(also.key): also.value} if also and also.value else {}
    for value in fault.choices or filter(None, [fault.remedy.value]):
        words = value if isinstance(control.options, str) else dict(control.options).get(value, value)
        yield joined([control.label, words], ": "), {key: value, **further}


def _numbers(typed: str) -> str:
    """Return typed numbers in ASCII, as a Japanese keyboard does not give them, and with commas for bare spaces."""
    plain = unicodedata.normalize("NFKC", typed).replace("、", ",").strip()
    return plain if "," in plain else re.sub(r"\s+", ",", plain)


def overrides(changes: Mapping[str, str | list[str]]) -> dict[str, Any]:
    """Return what the page sent as overrides, and refuse a key that it has no control for."""
    given: dict[str, Any] = {}
    for key, value in changes.items():
        if not _can_set(key):
            raise InputError(msg("the workbench cannot set {key}.", key=key))
        if isinstance(value, list):
            given[key] = value[0] if len(value) == 1 else value or None
        elif key.startswith("data.scale.") or (key in CONTROLS and CONTROLS[key].kind == "typed"):
            given[key] = Typed(value if key == "data.missing" else _numbers(value))
        else:
            given[key] = value.strip() or None
    return given
