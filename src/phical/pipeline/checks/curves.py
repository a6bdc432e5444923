"""Choosing a curve: all of them on the same specimens, and free parameters fitted so that the bias is flat."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Literal, NamedTuple

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.calibration.factors import Factors, Method
from phical.calibration.fitting import Fit, Ratios, fit_curve
from phical.calibration.groups import moments
from phical.errors import AnalysisError
from phical.pipeline.predict import Prediction, Predictions


class Pooled(NamedTuple):
    """A curve's factors, on its `own` specimens or on those that are `common` to all curves."""

    prediction: Prediction
    specimens: Literal["own", "common"]
    factors: Factors


class Fitted(NamedTuple):
    """A curve's fit, with the slope of P against slenderness before and after. The `factors` use V_P on held-out tests."""

    prediction: Prediction
    fit: Fit
    parameters: Mapping[str, float]
    slope_before: float
    slope: float
    v_p_before: float
    v_p_fitted: float
    factors: Factors

    @property
    def at_bound(self) -> list[str]:
        """The parameters that a bound, and not the tests, has settled."""
        return [name for name, stopped in zip(self.parameters, self.fit.at_bound, strict=True) if stopped]

    @property
    def held_out(self) -> Literal["series", "specimens"]:
        """What was held out together."""
        return "series" if self.factors.series and self.factors.series.n_series > 1 else "specimens"


class Unfitted(NamedTuple):
    """A curve that could not be fitted."""

    prediction: Prediction
    error: AnalysisError


def compare(predictions: Predictions, method: Method) -> list[Pooled]:
    """Return each curve's factors on the specimens that it covers and, if those differ, on the ones that all cover."""
    filled = [p for p in predictions.curves.values() if p.group.n > 1]
    if len(filled) < 2:
        return []
    common = np.all([p.covered for p in filled], axis=0)
    found = [Pooled(p, "own", method.factors([p.group], mixed=True)) for p in filled]
    if any(p.group.n != common.sum() for p in filled):
        found += [Pooled(p, "common", method.factors([p.group_of(common)], mixed=True)) for p in filled]
    return found


def fit(predictions: Predictions, method: Method) -> list[Fitted | Unfitted]:
    """Return the fit of each curve that has parameters to fit."""
    found: list[Fitted | Unfitted] = []
    for prediction in predictions.curves.values():
        try:
            if prediction.curve.fit:
                found.append(_fit(prediction, replace(method, formats=())))
        except AnalysisError as error:
            found.append(Unfitted(prediction, error))
    return found


def _fit(p: Prediction, method: Method) -> Fitted:
    """Whole series are held out, if there are several. The rows are sorted, so that the folds do not follow the file's order."""
    curve, tests, rows = p.curve, p.tests, np.flatnonzero(p.covered)
    ordered = rows[np.lexsort((tests.predicted[rows], tests.tested[rows]))]
    series = None if tests.series is None else tests.series[ordered]
    units = series if series is not None and len(np.unique(series)) > 1 else np.arange(len(rows))
    start, limits = (
        np.array([curve.parameters[name] for name in curve.fit]),
        np.array(list(curve.fit.values())),
    )
    found = fit_curve(_ratios(p, ordered), start, limits, units, method.seed)
    _, p_m, sigma_p = moments(found.ratios)
    return Fitted(
        p,
        found,
        dict(zip(curve.fit, map(float, found.parameters), strict=True)),
        slope_before=_slope(p, rows, tests.ratio[rows]),
        slope=_slope(p, ordered, found.ratios),
        v_p_before=p.group.sigma_p / p.group.p_m,
        v_p_fitted=sigma_p / p_m,
        factors=method.factors([found.held_out(series)]),
    )


def _ratios(p: Prediction, rows: IntArray) -> Ratios:
    """Return P of some rows as a function of the curve's free parameters."""
    curve, specimens = p.curve, p.specimens
    formulas = [specimens.formulas[text or ""] for text in (curve.tested, curve.predicted)]
    kinds = {name: float for f in formulas for name in f.names} | {
        name: str for f in formulas for name in f.text_names
    }
    values = {
        name: np.asarray(specimens.values[name], dtype=kind)[rows]
        for name, kind in kinds.items()
        if name not in curve.parameters
    }

    def ratios(parameters: FloatArray) -> FloatArray:
        known = {**values, **curve.parameters, **dict(zip(curve.fit, parameters, strict=True))}
        with np.errstate(all="ignore"):
            return np.broadcast_to(formulas[0].evaluate(known) / formulas[1].evaluate(known), len(rows))

    return ratios


def _slope(p: Prediction, rows: IntArray, ratios: FloatArray) -> float:
    if p.x is None or np.ptp(x := p.x[rows]) == 0:
        return np.nan
    return float(np.cov(x, ratios)[0, 1] / x.var(ddof=1))
