"""Choosing a curve: all of them on the same specimens, and free parameters fitted so that the bias is flat."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.arrays import FloatArray, IntArray
from phical.calibration.fitting import FOLDS, Fit, fit_curve
from phical.calibration.groups import Group, moments
from phical.errors import AnalysisError
from phical.result import Column, Label, Note, Table, Text
from phical.studies.calibration import tables, words
from phical.studies.calibration.predictions import Prediction, rows_of
from phical.studies.calibration.spec import Spec
from phical.studies.calibration.specimens import Specimens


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
        "own": Text("all that it covers", "適用範囲のすべて"),
        "common": Text("common to all", "全曲線に共通"),
    }
    labels |= {p.name: p.curve.label for p in filled}
    columns = {"curve": words.CURVE, "specimens": Column(Text("Specimens", "供試体"))}
    columns |= {name: column for name, column in shown.items() if name not in ("sigma_p", "psi", "v_r")}
    table = Table(
        "curves",
        Text("The curves compared, pooled", "強度曲線の比較（一括）"),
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
    text = Text(
        f"On the {common.sum():,} specimens that every curve covers, V_P from least to most is: {listing.en}.",
        f"全曲線に共通の {common.sum():,} 体での V_P は、小さい順に {listing.ja}。",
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
                        Text(f"no fit is given, as {error}.", f"パラメータを推定できません ({error})。"),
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
        text = Text(
            f"fitted for a flat bias ({parameters}), V_P goes from {group.sigma_p / group.p_m:.3f} "
            f"to {found.v_p_held_out:.3f} on held-out {held.en}, and φ is {phi.en}.",
            f"偏りが一定になるよう推定すると（{parameters}）、V_P は {group.sigma_p / group.p_m:.3f} から "
            f"{found.v_p_held_out:.3f}（{held.ja}単位の交差検証）となり、φ は {phi.ja}。",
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
        "parameters": Column(Text("Fitted", "推定値")),
        "n": shown["n"],
        "p_m": shown["p_m"],
        **_FIT_COLUMNS,
    }
    columns |= {name: shown[name] for name in ("phi", "phi_low", "gamma_b")} | {
        "held_out": Column(Text("Held out", "検証の単位"))
    }
    note = Text(
        f"The slope is that of P against slenderness. φ uses V_P on tests held out of the fit, in up to {FOLDS} folds.",
        f"傾きは細長比に対する P の傾き。φ には、推定に用いなかった供試体での V_P（最大 {FOLDS} 分割の交差検証）を用いる。",
    )
    labels = {**_HELD, **{name: p.curve.label for name, p in predictions.items()}}
    return Table(
        "fits",
        Text("Curves fitted for a flat bias", "偏りが一定になるよう推定した強度曲線"),
        frame,
        words.with_series(columns, rows),
        ("curve",),
        labels,
        (note, *words.series_notes(rows)),
        results=("phi", "gamma_b", *parameters),
    )


_HELD = {"series": Text("series", "シリーズ"), "specimens": Text("specimens", "供試体")}
_AT_BOUND = Text(
    "the fit stops at this parameter's bound, so the bias may not be flat.",
    "推定値が上下限に達しており、偏りは一定にならないことがある。",
)
_IDLE = Text("these specimens say nothing of this parameter.", "この供試体からはこのパラメータは定まらない。")
_FIT_COLUMNS = {
    "slope_before": Column(Text("Slope before", "推定前の傾き"), "+z.3f"),
    "slope": Column(Text("Slope after", "推定後の傾き"), "+z.3f"),
    "v_p_before": Column(Text("V_P before", "推定前の V_P")),
    "v_p_fitted": Column(Text("V_P fitted", "推定後の V_P")),
    "v_p_held_out": Column(Text("V_P held out", "交差検証の V_P")),
}
