"""Each format's constants and equations, written a second time as a spreadsheet has them.

In a formula, `{p_m}` is that column's cell in the same row. Only functions that Excel 2016 and LibreOffice share are used.
"""

from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

from phical.calibration.factors import Method
from phical.calibration.format import Weighting
from phical.calibration.groups import EDGE_TOLERANCE, Group
from phical.calibration.sgst import Sgst
from phical.words import Label, Text, joined, tr


class Constant(NamedTuple):
    """A named cell. With a `formula`, it follows others."""

    name: str
    value: float
    meaning: Label = ""
    formula: str = ""


class Line(NamedTuple):
    """A column of a table.

    A weighted row averages a `start` column, averages a `derived` one if the table says so, and never averages a `final` one.
    `of_specimens` stands for `formula` where there are specimens; `{mask}` picks the row's own.
    """

    name: str
    heading: Label
    formula: str = ""
    stage: Literal["start", "derived", "final"] = "derived"
    of_specimens: str = ""


class Form(NamedTuple):
    """A format. `extra` gives the values of the steps for which phical's files have no column."""

    title: Label
    constants: Sequence[Constant]
    lines: Sequence[Line]
    extra: Callable[[Sequence[Group], Weighting], dict[str, float]] = lambda groups, weighting: {}


def of(method: Method) -> list[Form]:
    """Return the forms of a study's formats."""
    return [_sgst(method.sgst)]


def titled(title: Label, synthetic: bool) -> Text:
    """Return a sheet's title, which says so if the data are synthetic."""
    return joined([title, tr("synthetic data") if synthetic else ""], ": ")


def _from(fewest: int, formula: str) -> str:
    """Return a formula that is empty under some number of tests."""
    return f'IF({{n}}>={fewest},{formula},"")'


def _sgst(sgst: Sgst) -> Form:
    constants = [
        Constant("M_m", sgst.m_m, tr("Material: mean over nominal")),
        Constant("V_M", sgst.v_m, tr("Material: coefficient of variation")),
        Constant("F_m", sgst.f_m, tr("Fabrication: mean over nominal")),
        Constant("V_F", sgst.v_f, tr("Fabrication: coefficient of variation")),
        Constant("phi_1", sgst.phi_1, "φ = φ_1 (1 − k_R V_R) ψ"),
    ]
    lines = [
        Line("n", "N", stage="start", of_specimens="SUM(IF({mask},1,0))"),
        Line("p_m", "P_m", "", "start", _from(1, 'AVERAGE(IF({mask},{ratio},""))')),
        Line("sigma_p", "σ_P", "", "start", _from(2, 'STDEV(IF({mask},{ratio},""))')),
        Line("v_p", "V_P", _from(2, "{sigma_p}/{p_m}")),
        Line("psi", "ψ", _from(1, "M_m*F_m*{p_m}")),
        Line("v_r", "V_R", _from(2, "SQRT(V_M^2+V_F^2+{v_p}^2)")),
    ]
    for count, (k_r, (phi, gamma_b)) in enumerate(sgst.names.items(), 1):
        end = f"_{count}" if count > 1 else ""
        k, gamma_m = f"k_R{end}", f"gamma_m{end}"
        constants += [
            Constant(k, k_r, tr("Standard deviations from the mean resistance down to the design value")),
            Constant(gamma_m, sgst.material_factor(k_r), "γ_b = 1/(φ γ_m)", f"=1/((1-{k}*V_M)*M_m)"),
        ]
        lines += [
            Line(phi, f"φ ({k})", _from(2, f'IF({k}*{{v_r}}<1,phi_1*(1-{k}*{{v_r}})*{{psi}},"")')),
            Line(gamma_b, f"γ_b ({k})", f'IF(ISNUMBER({{{phi}}}),1/({{{phi}}}*{gamma_m}),"")', "final"),
        ]
    edge = Constant(
        "on_edge", EDGE_TOLERANCE, tr("A slenderness this near a bin's edge, relatively, is on it")
    )
    return Form("SGST", [*constants, edge], lines)
