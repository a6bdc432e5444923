"""The tables, figures and notes on imperfection sensitivity."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from phical.result import Axis, Column, Figure, Layer, Line, Note, Points, Table
from phical.studies.plate.analysis.sensitivity import POOR_FIT, Curve, Formula
from phical.studies.plate.report.plates import R_AXIS, RATIO, R
from phical.studies.plate.spec import POWERS, PlateSpec, Power, Sweep
from phical.words import symbol, tr

_NAMES: dict[Power, str] = {"2/3": "a_2_3", "1": "a_1", "2": "a_2"}
_HEADINGS = {"sigma_0": symbol("σ_0")}
_HEADINGS |= {"a_2_3": tr("A, of ε^(2/3)"), "a_1": tr("B, of ε"), "a_2": tr("C, of ε²")}
_ERROR = Column(tr("Largest error"), ".2%")


def fits_table(sweep: Sweep, curves: Sequence[Curve]) -> Table:
    """Return the law fitted at each R."""
    columns = {"r": R} | {name: Column(heading, ".4f") for name, heading in _HEADINGS.items()}
    columns |= {"error": _ERROR, "rho": Column(symbol("ρ"), ".2f")}
    rows = [(c.r, c.ratio[0], *(c.a.get(power, np.nan) for power in _NAMES), c.error, c.rho) for c in curves]
    note = tr(
        "σ_u/f_y = σ_0 − A ε^(2/3) − B ε − C ε², where σ_0 is the value at ε = {epsilon:g}. ρ is the "
        "exponent of the single power that fits best; it is left out where under 0.1 % is lost.",
        epsilon=sweep.epsilon[0],
    )
    frame = pd.DataFrame(rows, columns=list(columns))
    return Table("sensitivity", tr("Imperfection sensitivity at each R"), frame, columns, notes=(note,))


def formula_table(formulas: Sequence[Formula]) -> Table:
    """Return one strength formula in R and ε for each law's range (the paper's Table 1, refitted)."""
    columns = {
        "r_from": Column(tr("R from"), ".2f"),
        "r_to": Column(tr("R to"), ".2f"),
        "term": Column(tr("Coefficient")),
        "r2": Column(symbol("× R²"), ".4f"),
        "r1": Column(symbol("× R"), ".4f"),
        "r0": Column(tr("Constant", context="plate"), ".4f"),
        "error": _ERROR,
    }
    rows = [
        (each.r_from, each.r_to, term, *quadratic, each.error)
        for each in formulas
        for term, quadratic in zip(["sigma_0", *map(_NAMES.get, each.powers)], each.quadratics, strict=True)
    ]
    note = tr(
        "The error is that of the range's whole formula for σ_u/f_y, at the sweep's points and at further "
        "analyses midway between its values of R."
    )
    title, frame = tr("The laws' coefficients as quadratics in R"), pd.DataFrame(rows, columns=list(columns))
    return Table("table_1", title, frame, columns, words=_HEADINGS, notes=(note,))


def findings(sweep: Sweep, curves: Sequence[Curve], formulas: Sequence[Formula]) -> list[Note]:
    """Say where the plate is most sensitive, how well the laws fit, and which formulas are not to be used."""
    worst = max(curves, key=lambda curve: curve.loss)
    text = tr(
        "From ε = {low:g} to {high:g} the most strength is lost at R = {r:g}, {loss:.1%}. The law fitted at "
        "each R is within {error:.1%} of the analyses.",
        low=sweep.epsilon[0],
        high=sweep.epsilon[-1],
        r=worst.r,
        loss=worst.loss,
        error=max(curve.error for curve in curves),
    )
    poor = (
        tr(
            "The formula for R from {start:g} to {end:g} is up to {miss:.1%} off the analyses: "
            "use a narrower range.",
            start=each.r_from,
            end=each.r_to,
            miss=each.error,
        )
        for each in formulas
        if each.error > POOR_FIT
    )
    return [Note("finding", text), *(Note("warning", each, gravity="grave") for each in poor)]


def figures(plate: PlateSpec, sweep: Sweep, curves: Sequence[Curve]) -> list[Figure]:
    """Return strength against ε near each plate and, over several R, strength and ρ against R."""
    r, smooth = np.array(sweep.r), np.geomspace(sweep.epsilon[0], sweep.epsilon[-1], 100)
    layers: list[Layer] = []
    for i in sorted({int(np.abs(r - each).argmin()) for each in plate.slenderness}):
        curve = curves[i]
        layers += [Points(sweep.epsilon, curve.ratio, f"R = {curve.r:g}"), Line(smooth, curve.law(smooth))]
    title, x = tr("Strength against initial deflection"), Axis(tr("Initial deflection over thickness, ε"))
    caption = tr("Points are analyses; lines are the fitted laws.")
    laws = Figure("sensitivity", title, x, Axis(RATIO), tuple(layers), caption)
    if len(curves) == 1:
        return [laws]

    grid, shown = np.array([curve.ratio for curve in curves]), (0, len(sweep.epsilon) // 2, -1)
    lines = tuple(Line(r, grid[:, j], f"ε = {sweep.epsilon[j]:g}", markers=True) for j in shown)
    strength = Figure("strength", tr("Strength against slenderness"), R_AXIS, Axis(RATIO), lines)

    rho = Line(r, [curve.rho for curve in curves], markers=True)
    guides = (Line(r[[0, -1]], [power] * 2, guide=True) for power in POWERS.values())
    title = tr("The exponent of imperfection sensitivity")
    caption = tr("σ_u = σ_0 − a ε^ρ. The dashed lines are ρ = 2/3, 1 and 2.")
    return [laws, strength, Figure("exponent", title, R_AXIS, Axis(symbol("ρ")), (rho, *guides), caption)]
