"""Choosing a curve: all of them on the same specimens, and free parameters fitted so that the bias is flat."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.arrays import FloatArray, IntArray
from phical.calibration.fitting import FOLDS, Fit, fit_curve
from phical.calibration.groups import Group, moments
from phical.errors import AnalysisError
from phical.pipeline import tables, words
from phical.pipeline.predictions import Prediction, rows_of
from phical.pipeline.spec import Spec
from phical.pipeline.specimens import Specimens
from phical.result import Column, Label, Note, Table
from phical.words import tr


def compare(spec: Spec, predictions: Sequence[Prediction]) -> tuple[list[Table], list[Note]]:
    """Return each curve's pooled factors: on the specimens that it covers and, if those differ, on the ones that all cover."""
    filled = [p for p in predictions if p.group.n > 1]
    if len(filled) < 2:
        return [], []
    common = np.all([p.covered for p in filled], axis=0)
    chosen = [(p.name, "own", p.group) for p in filled]
    if any(p.group.n != common.sum() for p in filled):
        chosen += [(p.name, "common", Group.of(p.tests, rows_of(common))) for p in filled]
    rows = [spec.method.row([group]) for *_, group in chosen]
    records = [
        {"curve": name, "specimens": which, **row} for (name, which, _), row in zip(chosen, rows, strict=True)
    ]
    frame = tables.arranged(pd.DataFrame(records), spec.method)
    shown = words.with_series(words.factor_columns(spec.method), rows)
    labels: dict[str, Label] = {
        "own": tr("all that it covers"),
        "common": tr("common to all"),
    }
    labels |= {p.name: p.curve.label for p in filled}
    columns = {"curve": words.CURVE, "specimens": Column(tr("Specimens"))}
    columns |= {name: column for name, column in shown.items() if name not in ("sigma_p", "psi", "v_r")}
    table = Table(
        "curves",
        tr("The curves compared, pooled"),
        frame,
        columns,
        ("curve", "specimens"),
        labels,
        words.series_notes(rows),
        results=tables.results(frame, spec.method),
    )
    if common.sum() < 2:
        return [table], []
    ranked = frame.iloc[-len(filled) :].sort_values("v_p", kind="stable")
    listing = words.joined(
        words.joined([labels[name], f"{v_p:.3f}"], " ", " ")
        for name, v_p in zip(ranked.curve, ranked.v_p, strict=True)
    )
    text = tr(
        "On the {sum:,} specimens that every curve covers, V_P from least to most is: {listing}.",
        sum=common.sum(),
        listing=listing,
    )
    return [table], [Note("finding", text)]


def _fit(
    prediction: Prediction, specimens: Specimens, seed: int
) -> tuple[Fit, FloatArray | None, IntArray | None]:
    """Return a curve's fit, and the slenderness and series of its ratios. Whole series are held out, if there are several."""
    curve, tests = prediction.curve, prediction.tests
    rows = np.flatnonzero(prediction.covered)
    rows = rows[
        np.lexsort((tests.predicted[rows], tests.tested[rows]))
    ]  # The folds must not follow the file's order.
    formulas = [specimens.formulas[text or ""] for text in (curve.tested, curve.predicted)]
    names = {name for formula in formulas for name in (*formula.names, *formula.text_names)} - set(
        curve.parameters
    )
    texts = {name for formula in formulas for name in formula.text_names}
    values = {
        name: np.asarray(specimens.values[name], dtype=str if name in texts else float)[rows]
        for name in names
    }

    def ratios(parameters: FloatArray) -> FloatArray:
        tested, predicted = (
            f.evaluate(values | curve.parameters | dict(zip(curve.fit, parameters, strict=True)))
            for f in formulas
        )
        with np.errstate(all="ignore"):
            return np.broadcast_to(tested / predicted, len(rows))

    series = None if tests.series is None else tests.series[rows]
    units = series if series is not None and len(np.unique(series)) > 1 else np.arange(len(rows))
    x = None if prediction.x is None else prediction.x[rows]
    start, limits = (
        np.array([curve.parameters[name] for name in curve.fit]),
        np.array(list(curve.fit.values())),
    )
    return fit_curve(ratios, start, limits, units, seed), x, series


def _slope(x: FloatArray | None, ratios: FloatArray) -> float:
    return float(np.cov(x, ratios)[0, 1] / x.var(ddof=1)) if x is not None and np.ptp(x) > 0 else np.nan


def fit(
    spec: Spec, predictions: Mapping[str, Prediction], specimens: Specimens
) -> tuple[list[Table], list[Note], dict[str, dict[str, float]]]:
    """Return the table and notes on each curve with parameters to fit, and the fitted parameters by curve."""
    records, rows, notes, fitted = [], [], [], {}
    for name, prediction in ((name, p) for name, p in predictions.items() if p.curve.fit):
        curve, group = prediction.curve, prediction.group
        try:
            found, x, series = _fit(prediction, specimens, spec.seed)
        except AnalysisError as error:
            notes.append(
                Note(
                    "warning",
                    words.about(
                        curve.label,
                        tr("no fit is given, as {error}.", error=error),
                    ),
                )
            )
            continue
        fitted[name] = dict(zip(curve.fit, map(float, found.parameters), strict=True))
        n, p_m, sigma_p = moments(found.ratios)
        row = replace(spec.method, formats=()).row([found.held_out(series)])
        rows.append(row)
        by_series = row.get("n_series", 0) > 1
        before = _slope(
            None if prediction.x is None else prediction.x[group.rows], prediction.tests.ratio[group.rows]
        )
        parameters = ", ".join(f"{key} = {value:.3g}" for key, value in fitted[name].items())
        records.append(
            {
                "curve": name,
                "parameters": parameters,
                "n": n,
                "p_m": p_m,
                "slope_before": before,
                "slope": _slope(x, found.ratios),
            }
            | {
                "v_p_before": group.sigma_p / group.p_m,
                "v_p_fitted": sigma_p / p_m,
                "v_p_held_out": found.v_p_held_out,
            }
            | {
                key: row[key]
                for key in ("phi", "phi_low", "phi_high", "gamma_b", "gamma_b_low", "gamma_b_high")
            }
            | {"held_out": "series" if by_series else "specimens"}
            | {f"fitted_{key}": value for key, value in fitted[name].items()}
        )
        phi, held = words.phi_words(row["phi"]), _HELD["series" if by_series else "specimens"]
        text = tr(
            "fitted for a flat bias ({parameters}), V_P goes from {sigma_p:.3f} to {v_p_held_out:.3f} on held-out {held}, and φ is "
            "{phi}.",
            parameters=parameters,
            sigma_p=group.sigma_p / group.p_m,
            v_p_held_out=found.v_p_held_out,
            held=held,
            phi=phi,
        )
        notes.append(Note("finding", words.about(curve.label, text)))
        for marks, cause in ((found.at_bound, _AT_BOUND), (found.idle, _IDLE)):
            notes += [
                Note("finding", words.about(words.joined([curve.label, key]), cause))
                for key, mark in zip(curve.fit, marks, strict=True)
                if mark
            ]
    if not records:
        return [], notes, fitted
    return [_fits_table(spec, pd.DataFrame(records), rows, predictions)], notes, fitted


def _fits_table(
    spec: Spec,
    frame: pd.DataFrame,
    rows: Sequence[Mapping[str, float]],
    predictions: Mapping[str, Prediction],
) -> Table:
    parameters = frame.loc[:, "held_out":].columns[1:]
    if "n_series" in rows[0]:
        frame = frame.join(pd.DataFrame(rows, columns=words.SERIES_COLUMNS))
    shown = words.factor_columns(spec.method)
    columns = {
        "curve": words.CURVE,
        "parameters": Column(tr("Fitted")),
        "n": shown["n"],
        "p_m": shown["p_m"],
        **_FIT_COLUMNS,
    }
    columns |= {name: shown[name] for name in ("phi", "phi_low", "gamma_b")} | {
        "held_out": Column(tr("Held out"))
    }
    note = tr(
        "The slope is that of P against slenderness. φ uses V_P on tests held out of the fit, in up to {folds} folds.",
        folds=FOLDS,
    )
    labels = {**_HELD, **{name: p.curve.label for name, p in predictions.items()}}
    return Table(
        "fits",
        tr("Curves fitted for a flat bias"),
        frame,
        words.with_series(columns, rows),
        ("curve",),
        labels,
        (note, *words.series_notes(rows)),
        results=("phi", "gamma_b", *parameters),
    )


_HELD = {"series": tr("series"), "specimens": tr("specimens")}
_AT_BOUND = tr("the fit stops at this parameter's bound, so the bias may not be flat.")
_IDLE = tr("these specimens say nothing of this parameter.")
_FIT_COLUMNS = {
    "slope_before": Column(tr("Slope before"), "+z.3f"),
    "slope": Column(tr("Slope after"), "+z.3f"),
    "v_p_before": Column(tr("V_P before")),
    "v_p_fitted": Column(tr("V_P fitted")),
    "v_p_held_out": Column(tr("V_P held out")),
}
