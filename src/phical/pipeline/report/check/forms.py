"""How a format's constants and equations are written a second time, as a spreadsheet has them.

In a formula, `{p_m}` is that column's cell in the same row. Only functions that Excel 2016 and LibreOffice share are used.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from phical.calibration.format import Format, ProductFormat, by_size
from phical.calibration.groups import Group, Summary
from phical.pipeline.factors import FactorRow
from phical.words import Label, Text, joined, tr


class Constant(NamedTuple):
    """A named cell. With a `formula`, it follows others."""

    name: str
    value: float
    meaning: Label = ""
    formula: str = ""


class Line(NamedTuple):
    """A column of a table.

    A weighted row averages a `start` column, and never a `final` one. If the table averages its columns, the row averages
    a `derived` one and has no use for a `step`. `of_specimens` stands for `formula` where there are specimens; `{mask}` picks
    the row's own. A column for `like` specimens is empty in a row that the table divides further.
    """

    name: str
    heading: Label
    formula: str = ""
    stage: Literal["start", "step", "derived", "final"] = "derived"
    of_specimens: str = ""
    like: bool = False


class Form(NamedTuple):
    """A format, or what several share. `extra` gives the values of the columns that phical's files do not have."""

    title: Label
    constants: Sequence[Constant]
    lines: Sequence[Line]
    extra: Callable[[FactorRow], dict[str, float]] = lambda row: {}
    remark: Label = ""


def titled(title: Label, synthetic: bool) -> Text:
    """Return a sheet's title, which says so if the data are synthetic."""
    return joined([title, tr("synthetic data") if synthetic else ""], ": ")


def from_n(fewest: int, formula: str) -> str:
    """Return a formula that is empty under some number of tests."""
    return f'IF({{n}}>={fewest},{formula},"")'


def over(function: str, values: str) -> str:
    """Return a function of some values of a row's specimens."""
    return f'{function}(IF({{mask}},{values},""))'


def start_of(groups: Sequence[Group], other: Format | None = None) -> Summary:
    """Return what a row starts from, as it is or by a format's own measures: one group's statistics, or their weighted mean."""
    with np.errstate(all="ignore"):
        s = Summary.of([other.statistics(group) if other else group for group in groups])
        return Summary(*(values[0] for values in s)) if len(groups) == 1 else by_size(s)


def material(own: ProductFormat, ending: str = "", shared: ProductFormat | None = None) -> list[Constant]:
    """Return M_m, V_M, F_m and V_F. They follow the `shared` cells if all four are the same."""
    follows = shared is not None and own.material == shared.material
    return [
        Constant(name + ending, value, meaning, f"={name}" if follows else "")
        for name, value, meaning in (
            ("M_m", own.m_m, tr("Material: mean over nominal")),
            ("V_M", own.v_m, tr("Material: coefficient of variation")),
            ("F_m", own.f_m, tr("Fabrication: mean over nominal")),
            ("V_F", own.v_f, tr("Fabrication: coefficient of variation")),
        )
    ]
