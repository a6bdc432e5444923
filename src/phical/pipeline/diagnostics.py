"""The report's diagnostics, each ending in one plain sentence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from phical.arrays import FloatArray, IntArray
from phical.calibration import diagnostics as tests
from phical.calibration.groups import Group, Summary, bin_index, split
from phical.calibration.series import share_between
from phical.pipeline import cautions, words
from phical.pipeline.predictions import Prediction
from phical.pipeline.spec import Spec
from phical.pipeline.specimens import Specimens
from phical.pipeline.tables import Factors
from phical.result import Column, Label, Table, Text
from phical.words import tr

SIGNIFICANT = 0.05
_TOP = 5
_CHECKS = {
    "bias_trend": tr("Trend of bias"),
    "scatter_trend": tr("Trend of scatter"),
    "distribution": tr("Distribution"),
    "lower_tail": tr("Lower tail"),
    "below_design": tr("Below φR_n"),
    "specimen_influence": tr("Influential specimen"),
    "series_influence": tr("Influential series"),
    "series_share": tr("Between series"),
    "thin_bins": tr("Thin bins"),
    "edge_shift": tr("Bin edges"),
}


class Finding(NamedTuple):
    """A check, the number that sums it up, and its sentence."""

    check: str
    value: float
    sentence: Text


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def _trend(check: str, found: tests.Trend | None, by: Label) -> Finding:
    what = tr("The bias") if check == "bias_trend" else tr("The scatter")
    x = (
        Text(by.en[:1].lower() + by.en[1:], by.ja)
        if isinstance(by, Text) and by.en[:2].isalpha() and by.en[1].islower()
        else words.both(by)
    )
    if found is None:
        return Finding(
            check,
            np.nan,
            tr("There are too few different slendernesses to judge."),
        )
    if np.isnan(found.p_value):
        return Finding(
            check,
            found.slope,
            tr(
                "The series are too few to judge whether the slope, {slope:+.3g}, is a trend or a difference between them.",
                slope=found.slope,
            ),
        )
    figures = f"{found.slope:+.3g}", _p(found.p_value)
    verb = tr("rises") if found.slope > 0 else tr("falls")
    verb = verb if found.p_value < SIGNIFICANT else tr("shows no clear trend")
    return Finding(
        check,
        found.slope,
        tr(
            "{what} {verb} with {x} (slope {figures}, {figures_2}).",
            what=what,
            verb=verb,
            x=x,
            figures=figures[0],
            figures_2=figures[1],
        ),
    )


def _trends(x: FloatArray, ratios: FloatArray, series: IntArray | None, by: Label) -> Iterator[Finding]:
    bias = tests.trend(x, ratios, series=series)
    yield _trend("bias_trend", bias, by)
    # The mean absolute residual of a normal law is √(2/π) of its sd, so this slope is that of σ_P.
    yield _trend(
        "scatter_trend",
        bias and tests.trend(x, np.abs(bias.residuals) * np.sqrt(np.pi / 2), series=series),
        by,
    )


def _laws(ratios: FloatArray) -> Iterator[Finding]:
    fits = tests.law_fits(ratios)
    if not fits:
        yield Finding(
            "distribution",
            np.nan,
            tr("There are too few different ratios to judge their law."),
        )
        return
    normal, lognormal = fits["normal"], fits["lognormal"]
    gain = lognormal.log_likelihood - normal.log_likelihood
    better = tr("A lognormal law fits better than a normal one")
    better = better if gain > 0 else tr("A normal law fits better than a lognormal one")
    better = better if abs(gain) > 1 else tr("Normal and lognormal laws fit about equally")
    neither = (
        tr(", but both are rejected")
        if max(normal.p_value, lognormal.p_value) < SIGNIFICANT
        else Text("", "")
    )
    yield Finding(
        "distribution",
        gain,
        tr(
            "{better}{neither} (Anderson–Darling: normal {p_value}, lognormal {p_value_2}).",
            better=better,
            neither=neither,
            p_value=_p(normal.p_value),
            p_value_2=_p(lognormal.p_value),
        ),
    )
    expected = tests.TAILS * len(ratios)
    heavy = (normal.below > expected + 2 * np.sqrt(expected) + 0.5).any()
    verdict = (
        tr("is heavier than the normal law that φ assumes")
        if heavy
        else tr("is not clearly heavier than a normal law's")
    )
    counts = [
        " / ".join(f"{count:,.{digits}f}" for count in values)
        for values, digits in ((normal.below, 0), (lognormal.below, 0), (expected, 1))
    ]
    yield Finding(
        "lower_tail",
        normal.below[0] / len(ratios),
        tr(
            "The lower tail {verdict}: below the 5 % / 1 % fractiles lie {counts} tests by the normal law and {counts_2} by the "
            "lognormal, where {counts_3} are expected.",
            verdict=verdict,
            counts=counts[0],
            counts_2=counts[1],
            counts_3=counts[2],
        ),
    )


def _below_design(ratios: FloatArray, phi: float, overstrength: float) -> Finding:
    as_tested, as_built = int((ratios < phi).sum()), int((overstrength * ratios < phi).sum())
    shares = [f"{100 * count / len(ratios):.1f}" for count in (as_tested, as_built)]
    return Finding(
        "below_design",
        as_tested / len(ratios),
        tr(
            "With φ = {phi:.3f}, {as_tested:,} of {count:,} tests ({shares} %) fall below the design strength φR_n, or "
            "{as_built:,} ({shares_2} %) once the mean overstrength M_m F_m is allowed for.",
            phi=phi,
            as_tested=as_tested,
            count=len(ratios),
            shares=shares[0],
            as_built=as_built,
            shares_2=shares[1],
        ),
    )


def _influence(
    spec: Spec, prediction: Prediction, specimens: Specimens
) -> tuple[list[Finding], list[dict[str, object]]]:
    group = prediction.group
    phi, phis = spec.sgst.factors(Summary.of([group]))["phi"][0], tests.phi_without_each(group, spec.sgst)
    names = specimens.names[group.rows]
    top = np.argsort(-np.abs(phis - phi), kind="stable")[:_TOP]
    left_out = [("specimen", names[i], 1, phis[i]) for i in top]
    before, after = words.phi_words(phi), words.phi_words(phis[top[0]])
    sentence = tr(
        "Of single specimens, {names} moves φ most: pooled φ is {before} with it and {after} without.",
        names=names[top[0]],
        before=before,
        after=after,
    )
    findings = [Finding("specimen_influence", phis[top[0]] - phi, sentence)]
    if prediction.tests.series is not None:
        codes, sizes, phis = cautions.series_influence(prediction, spec.sgst)
        if np.isfinite(phis[0]):
            left_out += [
                ("series", prediction.series[code], size, p)
                for code, size, p in zip(codes[:_TOP], sizes, phis, strict=False)
            ]
            sentence = words.about(
                "", cautions.series_sentence(prediction.series[codes[0]], sizes[0], phi, phis[0])
            )
            findings.append(Finding("series_influence", phis[0] - phi, sentence))
        share = share_between(group)
        sentence = tr(
            "Differences between the {count:,} series make up {share:.0f} % of the variance.",
            count=len(codes),
            share=100 * share,
        )
        unknown = tr("The series are too few or too small to tell their variance from the specimens'.")
        findings.append(Finding("series_share", share, unknown if np.isnan(share) else sentence))
    rows = [
        {"kind": kind, "name": name, "n": n, "without": p if p > 0 else np.nan, "change": p - phi}
        for kind, name, n, p in left_out
    ]
    return findings, rows


def _edge_shift(f: Factors, prediction: Prediction) -> Iterator[Finding]:
    table, whole = f.grouping.spec, f.grouping.rows[-1].groups[0]
    assert table.bins and prediction.x is not None
    rows = np.arange(len(prediction.x))[whole.rows]
    means, lows = [f.values[f.overall]["phi"]], [f.values[f.overall]["phi_lowest"]]
    for edges in tests.shifted_edges(table.bins):
        groups = [
            Group.of(prediction.tests, rows[members])
            for members in split(bin_index(prediction.x[rows], list(edges)), len(edges) - 1)
        ]
        means.append(f.method.point(groups[table.skip_first_bin :], table.weighting)["phi"])
        lows.append(np.min([f.method.point([group])["phi"] for group in groups if group.n > 1] or [np.nan]))
    mean, low = (
        words.joined(map(words.phi_words, (np.min(v), np.fmax.reduce(v))), " to ", "～")
        for v in (means, lows)
    )
    yield Finding(
        "edge_shift",
        float(np.ptp(means)),
        tr(
            "Moving the inner edges by up to a quarter of a bin gives a weighted φ from {mean} and a lowest bin from {low}.",
            mean=mean,
            low=low,
        ),
    )


def _of_table(f: Factors, prediction: Prediction | None, spec: Spec) -> Iterator[Finding]:
    table, phi, whole = f.grouping.spec, f.values[f.overall]["phi"], f.grouping.rows[-1].groups[0]
    if prediction and phi > 0:
        yield _below_design(prediction.tests.ratio[whole.rows], phi, spec.sgst.m_m * spec.sgst.f_m)
    if table.bins and not prediction:  # Summaries allow only a trend through the bins' own statistics.
        bins = f.frame[(f.frame.row == "bin") & (f.frame.n > 1) & np.isfinite(f.frame.upper - f.frame.lower)]
        middles = ((bins.lower + bins.upper) / 2).to_numpy()
        bias = Summary(*bins[["n", "p_m", "sigma_p"]].to_numpy(dtype=float).T)
        # The mean and sd that the scaled absolute residuals of `_trends` would have.
        scatter = Summary(bias.n, bias.sigma_p, bias.sigma_p * np.sqrt(np.pi / 2 - 1))
        for check, s in (("bias_trend", bias), ("scatter_trend", scatter)):
            yield _trend(check, tests.trend_of_bins(middles, s), f.by_label)
    if table.bins or table.group:
        thin, fewest = cautions.thin_rows(f, spec.checks.thin), spec.checks.thin
        none = tr("No bin or group with specimens has fewer than {fewest}.", fewest=fewest)
        yield Finding(
            "thin_bins",
            np.nan,
            tr("Under {fewest} specimens: {thin}.", fewest=fewest, thin=thin) if thin else none,
        )
    if prediction and len(table.bins or ()) > 2 and phi > 0:
        yield from _edge_shift(f, prediction)


def diagnose(
    spec: Spec, factors: Sequence[Factors], predictions: Mapping[str, Prediction], specimens: Specimens | None
) -> list[Table]:
    """Return the table of findings, and that of the specimens and series whose removal moves φ most."""
    found: list[tuple[Label, Finding]] = []
    influence, labels = (
        [],
        dict[str, Label](_CHECKS, specimen=tr("specimen"), series=tr("series")),
    )
    for name, prediction in predictions.items():
        group, label = prediction.group, prediction.curve.label
        if specimens is None or group.n < 3:
            continue
        ratios, series = prediction.tests.ratio[group.rows], prediction.tests.series
        by = words.by_label(prediction.curve, factors[0].labels)
        trends = (
            ()
            if prediction.x is None
            else _trends(prediction.x[group.rows], ratios, None if series is None else series[group.rows], by)
        )
        found += [(label, finding) for finding in trends]
        if any(
            f.grouping.spec.curve == name for f in factors
        ):  # A curve with no table is only there to be compared.
            findings, rows = _influence(spec, prediction, specimens)
            found += [(label, finding) for finding in (*_laws(ratios), *findings)]
            influence += [{"curve": words.both(label).en, **row} for row in rows]
    for f in factors:
        source = None if f.grouping.spec.summaries else predictions[f.grouping.spec.curve or ""]
        found += [(f.grouping.spec.label, finding) for finding in _of_table(f, source, spec)]
    labels |= {
        words.both(text).en: text for subject, finding in found for text in (subject, finding.sentence)
    }
    frame = pd.DataFrame(
        [(words.both(s).en, f.check, f.value, f.sentence.en) for s, f in found],
        columns=["subject", "check", "value", "finding"],
    )
    subject = {"subject": Column(tr("Curve or table"))} if frame.subject.nunique() > 1 else {}
    columns = subject | {"check": Column(tr("Check")), "finding": Column(tr("Finding"))}
    tables = [Table("diagnostics", tr("Diagnostics"), frame, columns, words=labels)] if found else []
    if influence:
        columns = {"curve": words.CURVE} if len(predictions) > 1 else {}
        columns |= {
            "kind": Column(tr("Leaving out")),
            "name": Column(tr("Name")),
            "n": Column("N"),
        }
        columns |= {
            "without": Column(tr("Pooled φ without it")),
            "change": Column(tr("Change"), "+.3f"),
        }
        title = tr("Specimens and series that move φ most")
        tables.append(Table("influence", title, pd.DataFrame(influence), columns, words=labels))
    return tables
