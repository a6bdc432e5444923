"""The curves compared, and their fits."""

from collections.abc import Iterator, Sequence

import pandas as pd

from phical.calibration.factors import Method
from phical.calibration.fitting import FOLDS
from phical.pipeline.checks.curves import Fitted, Pooled, Unfitted
from phical.pipeline.report import tables, words
from phical.result import Column, Note, Table
from phical.words import Label, about, joined, tr

_HELD: dict[str, Label] = {"series": tr("series"), "specimens": tr("specimens")}
_FIT_COLUMNS = {
    "curve": words.CURVE,
    "parameters": Column(tr("Fitted")),
    "n": Column(words.STATISTICS["n"]),
    "p_m": Column(words.STATISTICS["p_m"]),
    "slope_before": Column(tr("Slope before"), "+z.3f"),
    "slope": Column(tr("Slope after"), "+z.3f"),
    "v_p_before": Column(tr("V_P before")),
    "v_p_fitted": Column(tr("V_P fitted")),
    "v_p_held_out": Column(tr("V_P held out")),
}
_FIT_FACTORS = ["phi", "phi_low", "phi_high", "gamma_b", "gamma_b_low", "gamma_b_high"]


def comparison(curves: Sequence[Pooled], method: Method) -> Iterator[Table]:
    """Yield the table of each curve's pooled factors, if there are several."""
    if not curves:
        return
    rows = [each.factors for each in curves]
    records = [{"curve": p.name, "specimens": which, **factors.columns()} for p, which, factors in curves]
    frame = tables.arranged(pd.DataFrame(records), method)
    shown = {
        name: column
        for name, column in words.factor_columns(method, rows).items()
        if name not in ("sigma_p", "psi", "v_r")
    }
    yield Table(
        "curves",
        tr("The curves compared, pooled"),
        frame,
        {"curve": words.CURVE, "specimens": Column(tr("Specimens")), **shown},
        ("curve", "specimens"),
        {
            "own": tr("all that it covers"),
            "common": tr("common to all"),
            **{p.name: p.curve.label for p, *_ in curves},
        },
        words.series_notes(rows),
        results=tables.results(frame, method),
        last=method.later_columns,
    )


def fits(attempts: Sequence[Fitted | Unfitted]) -> Iterator[Table]:
    """Yield the table of the fits that succeeded, if any did."""
    if not (found := [each for each in attempts if isinstance(each, Fitted)]):
        return
    rows = [each.factors for each in found]
    factors = pd.DataFrame([row.columns() for row in rows])
    parameters = pd.DataFrame([each.parameters for each in found]).add_prefix("fitted_")
    own = [
        (
            f.prediction.name,
            _values(f),
            f.factors.n,
            f.factors.p_m,
            f.slope_before,
            f.slope,
            f.v_p_before,
            f.v_p_fitted,
            f.fit.v_p_held_out,
        )
        for f in found
    ]
    frame = pd.DataFrame(own, columns=list(_FIT_COLUMNS)).join(factors[_FIT_FACTORS])
    frame = (
        frame.assign(held_out=[each.held_out for each in found])
        .join(parameters)
        .join(factors.filter(tables.SERIES_COLUMNS))
        .assign(at_bound=[", ".join(each.at_bound) for each in found])
    )
    note = tr(
        "The slope is that of P against slenderness. φ uses V_P on tests held out of the fit, in up to {folds} folds.",
        folds=FOLDS,
    )
    stopped = {"at_bound": Column(tr("Stopped at a bound"))} if any(f.at_bound for f in found) else {}
    yield Table(
        "fits",
        tr("Curves fitted for a flat bias"),
        frame,
        {**_FIT_COLUMNS, **words.brief_columns(rows), "held_out": Column(tr("Held out")), **stopped},
        ("curve",),
        _HELD | {each.prediction.name: each.prediction.curve.label for each in found},
        (note, *words.series_notes(rows)),
        results=("phi", "gamma_b", *parameters.columns),
        last=("at_bound",),
        report_only=True,
    )


def _values(found: Fitted) -> str:
    return ", ".join(f"{name} = {value:.3g}" for name, value in found.parameters.items())


def notes(curves: Sequence[Pooled], attempts: Sequence[Fitted | Unfitted]) -> Iterator[Note]:
    """Yield the curves' ranking on the specimens that they share, and what came of each fit."""
    shared = [each for each in curves if each.specimens == curves[-1].specimens]
    if shared and shared[0].factors.n > 1:
        ranked = sorted(shared, key=lambda each: each.factors.v_p)
        listing = joined(joined([p.curve.label, f"{factors.v_p:.3f}"], " ") for p, _, factors in ranked)
        text = tr(
            "On the {count:,} specimens that every curve covers, V_P from least to most is: {listing}.",
            count=shared[0].factors.n,
            listing=listing,
        )
        yield Note("finding", text, table="curves")
    for found in attempts:
        if isinstance(found, Unfitted):
            yield Note(
                "warning",
                about(
                    found.prediction.curve.label, tr("no fit is given, as {error}.", error=found.error.text)
                ),
            )
        else:
            yield from _of_fit(found)


def _of_fit(found: Fitted) -> Iterator[Note]:
    label = found.prediction.curve.label
    text = tr(
        "fitted for a flat bias ({parameters}), V_P goes from {before:.3f} to {after:.3f} on held-out {held}, and φ is {phi}.",
        parameters=_values(found),
        before=found.v_p_before,
        after=found.fit.v_p_held_out,
        held=_HELD[found.held_out],
        phi=words.phi_words(found.factors.phi.value),
    )
    yield Note("finding", about(label, text), table="fits")
    for name in found.at_bound:
        at = f"{name} = {found.parameters[name]:g}"
        cause = tr("the fit stops at the bound {at}, so the bias may not be flat.", at=at)
        yield Note("warning", about(label, cause), table="fits")
    for name, idle in zip(found.parameters, found.fit.idle, strict=True):
        if idle:
            cause = tr("these specimens say nothing of this parameter.")
            yield Note("finding", about(joined([label, name]), cause), table="fits")
