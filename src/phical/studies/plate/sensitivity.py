"""Imperfection sensitivity: strength over R and ε, and its loss fitted by powers of ε (Kitada et al. eqs 3–6)."""

from collections.abc import Callable, Collection
from itertools import pairwise, product

import numpy as np
import pandas as pd

from phical.arrays import FloatArray
from phical.mechanics.plate import Solver
from phical.result import Axis, Column, Figure, Layer, Line, Note, Points, Table, symbol
from phical.studies.plate.plates import EPSILON, R_AXIS, RATIO, R, strengths
from phical.studies.plate.spec import POWERS, Law, PlateSpec, Power, Sweep
from phical.words import tr

_COEFFICIENTS: dict[Power, str] = {"2/3": "a_2_3", "1": "a_1", "2": "a_2"}
_HEADINGS = {
    "sigma_0": symbol("σ_0"),
    "a_2_3": tr("A, of ε^(2/3)"),
    "a_1": tr("B, of ε"),
    "a_2": tr("C, of ε²"),
}
_SMALLEST_LOSS = 1e-3  # of f_y; a smaller loss is too near the solver's resolution to have an exponent
_POOR_FIT = 0.03
_ERROR = Column(tr("Largest error"), ".2%")


def analyse(plate: PlateSpec, sweep: Sweep, solver: Solver, progress: Callable[[str], None]) -> pd.DataFrame:
    """Return the strength at every R and ε."""
    parts = []
    for count, r in enumerate(sweep.r, start=1):
        progress(f"sweep: R = {r:g} ({count} of {len(sweep.r)})")
        parts.append(strengths(plate, [plate.model(r, epsilon) for epsilon in sweep.epsilon], solver))
    return pd.concat(parts, ignore_index=True)


def _names(powers: Collection[Power]) -> list[str]:
    return [name for power, name in _COEFFICIENTS.items() if power in powers]


def _powers(epsilon: FloatArray, powers: Collection[Power]) -> FloatArray:
    return np.asarray(
        epsilon[:, None] ** np.array([value for power, value in POWERS.items() if power in powers])
    )


def _exponent(epsilon: FloatArray, ratio: FloatArray) -> float:
    """Return the ρ of σ_u = σ_0 − a ε^ρ that fits best, or NaN where next to no strength is lost."""
    from scipy.optimize import minimize_scalar

    if np.ptp(ratio) < _SMALLEST_LOSS:
        return np.nan
    found = minimize_scalar(
        lambda rho: np.corrcoef(epsilon**rho, ratio)[0, 1], bounds=(0.05, 4), method="bounded"
    )
    return float(found.x)


def fits_table(sweep: Sweep, analysed: pd.DataFrame) -> Table:
    """Return the law fitted at each R by least squares. σ_0 is the strength at the smallest ε."""
    epsilon, rows = np.array(sweep.epsilon), []
    for r, ratio in zip(sweep.r, _grid(sweep, analysed), strict=True):
        powers = {power for law in sweep.laws if law.covers(r) for power in law.powers} or set(POWERS)
        terms = _powers(epsilon, powers)
        found = np.linalg.lstsq(terms, ratio[0] - ratio)[0]
        rows.append(
            {"r": r, "sigma_0": ratio[0]}
            | dict.fromkeys(_COEFFICIENTS.values(), np.nan)
            | dict(zip(_names(powers), found, strict=True))
            | {
                "error": np.abs((ratio[0] - terms @ found) / ratio - 1).max(),
                "rho": _exponent(epsilon, ratio),
            }
        )
    return Table(
        "sensitivity",
        tr("Imperfection sensitivity at each R"),
        pd.DataFrame(rows),
        {"r": R}
        | {name: Column(heading, ".4f") for name, heading in _HEADINGS.items()}
        | {"error": _ERROR, "rho": Column(symbol("ρ"), ".2f")},
        notes=(
            tr(
                "σ_u/f_y = σ_0 − A ε^(2/3) − B ε − C ε², where σ_0 is the value at ε = {epsilon:g}. ρ is the exponent of the single "
                "power that fits best; it is left out where under 0.1 % is lost.",
                epsilon=epsilon[0],
            ),
        ),
    )


def _grid(sweep: Sweep, analysed: pd.DataFrame) -> FloatArray:
    return analysed["strength_ratio"].to_numpy(dtype=float).reshape(len(sweep.r), -1)


def _formula(
    plate: PlateSpec, sweep: Sweep, law: Law, analysed: pd.DataFrame, solver: Solver
) -> pd.DataFrame:
    """Fit σ_0 and each coefficient as a quadratic in R, and try the formula between the sweep's values of R too."""
    inside = [r for r in sweep.r if law.covers(r)]
    fitted = analysed[analysed["r"].isin(inside)]
    trials = product(
        [(low + high) / 2 for low, high in pairwise(inside)], np.quantile(sweep.epsilon, [0, 0.5, 1])
    )
    between = strengths(plate, [plate.model(*trial) for trial in trials], solver)
    r, epsilon, ratio = (
        pd.concat([fitted, between])[["r", "epsilon", "strength_ratio"]].to_numpy(dtype=float).T
    )
    terms = np.column_stack([np.ones_like(r), -_powers(epsilon, law.powers)])
    design = (terms[:, :, None] * np.vander(r, 3)[:, None, :]).reshape(r.size, -1)
    found = np.linalg.lstsq(design[: len(fitted)], ratio[: len(fitted)])[0]
    r2, r1, r0 = found.reshape(-1, 3).T
    names = ["sigma_0", *_names(law.powers)]
    error = np.abs(design @ found / ratio - 1).max()
    return pd.DataFrame(
        {"r_from": inside[0], "r_to": inside[-1], "term": names, "r2": r2, "r1": r1, "r0": r0, "error": error}
    )


def formula_table(plate: PlateSpec, sweep: Sweep, analysed: pd.DataFrame, solver: Solver) -> Table:
    """Return one strength formula in R and ε for each law's range (the paper's Table 1, refitted)."""
    return Table(
        "table_1",
        tr("The laws' coefficients as quadratics in R"),
        pd.concat([_formula(plate, sweep, law, analysed, solver) for law in sweep.laws], ignore_index=True),
        {
            "r_from": Column(tr("R from"), ".2f"),
            "r_to": Column(tr("R to"), ".2f"),
            "term": Column(tr("Coefficient")),
            "r2": Column(symbol("× R²"), ".4f"),
            "r1": Column(symbol("× R"), ".4f"),
            "r0": Column(tr("Constant", context="plate"), ".4f"),
            "error": _ERROR,
        },
        words=_HEADINGS,
        notes=(
            tr(
                "The error is that of the range's whole formula for σ_u/f_y, at the sweep's points and at further analyses midway "
                "between its values of R."
            ),
        ),
    )


def finding(fits: pd.DataFrame, analysed: pd.DataFrame) -> Note:
    """Say where the plate is most sensitive, and how well the laws fit."""
    by_r = analysed.groupby("r")["strength_ratio"]
    loss, error = 1 - by_r.last() / by_r.first(), fits["error"].max()
    low, high = analysed["epsilon"].min(), analysed["epsilon"].max()
    text = tr(
        "From ε = {low:g} to {high:g} the most strength is lost at R = {idxmax:g}, {highest:.1%}. The law fitted at each R is "
        "within {error:.1%} of the analyses.",
        low=low,
        high=high,
        idxmax=loss.idxmax(),
        highest=loss.max(),
        error=error,
    )
    return Note("finding", text)


def formula_warnings(formulas: pd.DataFrame) -> list[Note]:
    """Warn of each formula that is too far from the analyses to be used."""
    notes = []
    for start, end, miss in formulas[["r_from", "r_to", "error"]].drop_duplicates().to_numpy():
        if miss > _POOR_FIT:
            text = tr(
                "The formula for R from {start:g} to {end:g} is up to {miss:.1%} off the analyses: use a narrower range.",
                start=start,
                end=end,
                miss=miss,
            )
            notes.append(Note("warning", text))
    return notes


def figures(plate: PlateSpec, sweep: Sweep, analysed: pd.DataFrame, fits: pd.DataFrame) -> list[Figure]:
    """Return strength against ε near each of the study's plates and, over several R, strength and ρ against R."""
    grid, slenderness = _grid(sweep, analysed), np.array(sweep.r)
    smooth = np.geomspace(sweep.epsilon[0], sweep.epsilon[-1], 100)
    layers: list[Layer] = []
    for i in sorted({int(np.abs(slenderness - r).argmin()) for r in plate.slenderness}):
        law = (
            fits["sigma_0"][i]
            - _powers(smooth, POWERS) @ fits[list(_COEFFICIENTS.values())].fillna(0).to_numpy()[i]
        )
        layers += [Points(sweep.epsilon, grid[i], f"R = {slenderness[i]:g}"), Line(smooth, law)]
    title = tr("Strength against initial deflection")
    caption = tr("Points are analyses; lines are the fitted laws.")
    found = [Figure("sensitivity", title, Axis(EPSILON), Axis(RATIO), tuple(layers), caption)]
    if len(sweep.r) == 1:
        return found

    shown = (0, len(sweep.epsilon) // 2, -1)
    curves = tuple(Line(slenderness, grid[:, j], f"ε = {sweep.epsilon[j]:g}", markers=True) for j in shown)
    found.append(
        Figure(
            "strength",
            tr("Strength against slenderness"),
            R_AXIS,
            Axis(RATIO),
            curves,
        )
    )
    guides = (Line(slenderness[[0, -1]], [power] * 2, guide=True) for power in POWERS.values())
    found.append(
        Figure(
            "exponent",
            tr("The exponent of imperfection sensitivity"),
            R_AXIS,
            Axis(symbol("ρ")),
            (Line(slenderness, fits["rho"].to_numpy(), markers=True), *guides),
            tr("σ_u = σ_0 − a ε^ρ. The dashed lines are ρ = 2/3, 1 and 2."),
        )
    )
    return found
