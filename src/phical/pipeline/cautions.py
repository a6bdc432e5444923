"""The warnings that every run gives, report or not: thin bins, a low bin behind a mean, a series that rules φ, and a C_c that AISI refuses."""

from collections.abc import Iterator, Sequence

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.calibration import aisi, series
from phical.calibration.groups import Summary
from phical.calibration.sgst import Sgst
from phical.pipeline import words
from phical.pipeline.predictions import Prediction
from phical.pipeline.tables import Factors
from phical.result import Note, Text
from phical.words import tr

HIDDEN = 0.05
"""A bin whose φ lies this far below the weighted mean's is warned of."""
RULING = 0.02
"""A series is warned of if leaving it out moves φ this much, and half as much again as any other."""
_LISTED = 8


def thin_rows(f: Factors, fewest: int) -> Text | None:
    """Return the bins and groups with too few specimens to trust, if there are any."""
    rows = f.grouping.rows
    thin = [
        i
        for i, row in enumerate(rows)
        if (row.kind in ("bin", "group") or len(rows) == 1) and 0 < f.values[i]["n"] < fewest
    ]
    names = [words.joined([f.name_of(i), f"(N = {f.values[i]['n']})"], " ", " ") for i in thin[:_LISTED]]
    return words.joined([*names, "..." * (len(thin) > _LISTED)]) if thin else None


def series_influence(prediction: Prediction, sgst: Sgst) -> tuple[IntArray, IntArray, FloatArray]:
    """Return a curve's series, their sizes, and the pooled φ without each, the most influential first."""
    present, sizes, rest = series.leave_out([prediction.group])
    phis = sgst.factors(rest)["phi"][:, 0]
    order = np.argsort(-np.abs(phis - sgst.factors(Summary.of([prediction.group]))["phi"]), kind="stable")
    return present[order], sizes[order], phis[order]


def series_sentence(name: str, size: int, phi: float, without: float) -> Text:
    """Return what leaving out one series does."""
    before, after = (words.phi_words(value) for value in (phi, without))
    return tr(
        "series {name} ({size:,} tests) moves φ most: pooled φ is {before} with it and {after} without. It is flagged, not "
        "removed.",
        name=name,
        size=size,
        before=before,
        after=after,
    )


def _uncorrelated(factors: Sequence[Factors], predictions: Sequence[Prediction]) -> Iterator[Note]:
    """Yield a warning on the rows, and the curves with no table, whose C_c AISI does not accept."""
    if not any(isinstance(each, aisi.Aisi) for each in factors[0].method.formats):
        return
    tabled = {f.grouping.spec.curve for f in factors}
    found = [(p.curve.label, aisi.correlation([p.group])) for p in predictions if p.name not in tabled]
    for f in factors:
        label = f.grouping.spec.label if len(factors) > 1 else ""
        found += [
            (words.joined([label, f.name_of(i)], " ", " "), f.values[i]["c_c_aisi"])
            for i in reversed(range(len(f.values)))
        ]
    low = [
        words.joined([name, f"(C_c = {c_c:.3f})"], " ", " ")
        for name, c_c in found
        if c_c < aisi.LEAST_CORRELATION
    ]
    if low:
        listing, least = (
            words.joined([*low[:_LISTED], "..." * (len(low) > _LISTED)]),
            f"{aisi.LEAST_CORRELATION:.2f}",
        )
        yield Note(
            "warning",
            tr(
                "AISI does not accept a φ whose correlation C_c of tested with predicted strength is below {least}: {listing}.",
                least=least,
                listing=listing,
            ),
        )


def cautions(factors: Sequence[Factors], predictions: Sequence[Prediction], fewest: int) -> Iterator[Note]:
    """Yield the warnings, one sentence of each kind for the whole study."""
    alone, method = len(factors) == 1, factors[0].method
    for prediction in (p for p in predictions if p.tests.series is not None and p.group.n > 2):
        codes, sizes, phis = series_influence(prediction, method.sgst)
        phi = method.sgst.factors(Summary.of([prediction.group]))["phi"][0]
        shifts = np.abs(phis - phi)
        if len(codes) > 2 and shifts[0] >= max(RULING, 1.5 * shifts[1]):
            yield Note(
                "warning",
                words.about(
                    prediction.curve.label,
                    series_sentence(prediction.series[codes[0]], sizes[0], phi, phis[0]),
                ),
            )
    yield from _uncorrelated(factors, predictions)
    hidden, thin = [], []
    for f in factors:
        label, overall = "" if alone else f.grouping.spec.label, f.values[f.overall]
        if not f.values[-1]["n"]:
            yield Note(
                "warning",
                words.about(label, tr("no specimen is left for this table.")),
            )
        yield from (
            Note("warning", words.joined([label, gap], ", ", " ")) for gap in ([] if alone else f.gaps())
        )
        if (
            f.grouping.spec.bins
            and f.lowest is not None
            and overall["phi"] - np.nan_to_num(overall["phi_lowest"]) > HIDDEN
        ):
            name, low = f.name_of(f.lowest), words.phi_words(overall["phi_lowest"])
            text = tr("{low} in {name} against {phi:.3f}", low=low, name=name, phi=overall["phi"])
            hidden.append(words.joined([label, text], " has ", " は ") if label else text)
        if rows := thin_rows(f, fewest):
            thin.append(words.joined([label, rows], " ", " "))
    if hidden:
        listing = words.joined(hidden, "; ", "、")
        yield Note(
            "warning",
            tr("The weighted mean hides a bin with a lower φ: {listing}.", listing=listing),
        )
    if thin:
        listing = words.joined(thin, "; ", "／")
        yield Note(
            "warning",
            tr(
                "Too thin to trust, with under {fewest} specimens: {listing}.", fewest=fewest, listing=listing
            ),
        )
