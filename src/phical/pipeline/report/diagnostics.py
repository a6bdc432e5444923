"""The diagnostics, each in one plain sentence."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from phical.pipeline.checks import diagnostics as checks
from phical.pipeline.checks.marks import RunOuts
from phical.pipeline.factors import FactorTable
from phical.pipeline.report import cautions, marks, words
from phical.pipeline.report.words import Names, phi_words
from phical.result import Column, Note, Table
from phical.words import Label, Text, about, both, joined, lowered, tr

_SLIGHT = 0.01
"""A check that moves φ by less has found nothing."""
_WORDS: dict[str, Label] = {
    "bias_trend": tr("Trend of bias"),
    "scatter_trend": tr("Trend of scatter"),
    "distribution": tr("Distribution"),
    "lower_tail": tr("Lower tail"),
    "run_outs": tr("Run-outs"),
    "below_design": tr("Below φR_n"),
    "specimen_influence": tr("Influential specimen"),
    "series_influence": tr("Influential series"),
    "series_share": tr("Between series"),
    "thin_bins": tr("Thin bins"),
    "edge_shift": tr("Bin edges"),
    "specimen": tr("specimen"),
    "series": tr("series"),
}


class _Line(NamedTuple):
    check: str
    value: float
    sentence: Text
    quiet: bool = False


def notes(diagnoses: Sequence[checks.Diagnosis], own: Sequence[FactorTable], names: Names) -> Iterator[Note]:
    """Yield each line as a finding that stands with its table. Thin bins that were found are left to their warning."""
    for of, check in diagnoses:
        table = of.spec.name if isinstance(of, FactorTable) else words.home([of], own)
        for line in _lines(check, names.by(of.curve), names):
            if line.quiet or not isinstance(check, checks.ThinRows):
                subject = "" if table else of.curve.label
                short = words.led(subject, lowered(_WORDS[line.check]))
                text = about(subject, line.sentence) if subject else line.sentence
                yield Note("finding", text, short, table=table or "curves", quiet=line.quiet)


def tables(diagnoses: Sequence[checks.Diagnosis], names: Names, curves: int) -> Iterator[Table]:
    """Yield the table of findings, and that of the specimens and series whose removal moves φ most."""
    rows, influence, labels = [], [], dict(_WORDS)
    for of, check in diagnoses:
        subject = both(of.spec.label if isinstance(of, FactorTable) else of.curve.label)
        for line in _lines(check, names.by(of.curve), names):
            rows.append((subject.en, line.check, line.value, line.sentence.en))
            labels |= {subject.en: subject, line.sentence.en: line.sentence}
        if isinstance(check, checks.Influential):
            influence += [
                (subject.en, check.kind, x.name, x.n, x.without if x.without > 0 else np.nan, x.change)
                for x in check.top
            ]
    if rows:
        frame = pd.DataFrame(rows, columns=["subject", "check", "value", "finding"])
        columns = {"subject": Column(tr("Curve or table"))} if frame.subject.nunique() > 1 else {}
        columns |= {"check": Column(tr("Check")), "finding": Column(tr("Finding"))}
        yield Table(
            "diagnostics", tr("Diagnostics"), frame, columns, words=labels, report_only=True, folded=True
        )
    if influence:
        columns = {
            "kind": Column(tr("Leaving out")),
            "name": Column(tr("Name")),
            "n": Column("N"),
            "without": Column(tr("Pooled φ without it")),
            "change": Column(tr("Change"), "+.3f"),
        }
        frame, title = (
            pd.DataFrame(influence, columns=["curve", *columns]),
            tr("Specimens and series that move φ most"),
        )
        shown = {"curve": words.CURVE, **columns} if curves > 1 else columns
        yield Table("influence", title, frame, shown, words=labels, report_only=True, folded=True)


def _lines(check: checks.Check, by: Label, names: Names) -> Iterator[_Line]:
    match check:
        case checks.Trend(of, found):
            yield _Line(
                "bias_trend" if of == "bias" else "scatter_trend",
                found.slope if found else np.nan,
                _trend(check, by),
                quiet=bool(found and found.p_value >= checks.SIGNIFICANT),
            )
        case checks.Laws():
            yield from _laws(check)
        case RunOuts():
            yield _Line("run_outs", check.censored.p_m if check.censored else np.nan, marks.censored(check))
        case checks.Influential():
            yield _influence(check)
        case checks.SeriesShare():
            yield _Line("series_share", check.share, _series_share(check))
        case checks.BelowDesign():
            yield _Line("below_design", check.as_tested / check.n, _below_design(check))
        case checks.ThinRows(rows, _):
            yield _Line("thin_bins", np.nan, _thin_rows(check, names), quiet=not rows)
        case checks.EdgeShift():
            yield _edge_shift(check)


def _influence(influential: checks.Influential) -> _Line:
    most = influential.top[0]
    quiet = abs(most.change) < _SLIGHT
    if influential.kind == "series":
        return _Line("series_influence", most.change, about("", cautions.series_sentence(most)), quiet)
    text = tr(
        "Of single specimens, {name} moves φ most: pooled φ is {before} with it and {after} without.",
        name=most.name,
        before=phi_words(most.phi),
        after=phi_words(most.without),
    )
    return _Line("specimen_influence", most.change, text, quiet)


def _series_share(between: checks.SeriesShare) -> Text:
    count, share = between
    if np.isnan(share):
        return tr("The series are too few or too small to tell their variance from the specimens'.")
    return tr(
        "Differences between the {count:,} series make up {percent:.0f} % of the variance.",
        count=count,
        percent=100 * share,
    )


def _thin_rows(thin: checks.ThinRows, names: Names) -> Text:
    rows, fewest = thin
    if not rows:
        return tr("No bin or group with specimens has fewer than {fewest}.", fewest=fewest)
    return tr("Under {fewest} specimens: {thin}.", fewest=fewest, thin=cautions.sizes(rows, names))


def _edge_shift(shift: checks.EdgeShift) -> _Line:
    mean, low = (
        tr("{low} to {high}", low=phi_words(np.min(v)), high=phi_words(np.fmax.reduce(v))) for v in shift
    )
    text = tr(
        "Moving the inner edges by up to a quarter of a bin gives a weighted φ from {mean} and a lowest bin from {low}.",
        mean=mean,
        low=low,
    )
    quiet = bool(np.ptp(shift, axis=1).max() < _SLIGHT)
    return _Line("edge_shift", float(np.ptp(shift.weighted)), text, quiet)


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def _trend(trend: checks.Trend, by: Label) -> Text:
    if trend.found is None:
        return tr("There are too few different slendernesses to judge.")
    slope, p_value, _ = trend.found
    if np.isnan(p_value):
        return tr(
            "The series are too few to judge whether the slope, {slope:+.3g}, is a trend or a difference between them.",
            slope=slope,
        )
    verb = tr("rises") if slope > 0 else tr("falls")
    return tr(
        "{what} {verb} with {x} (slope {slope:+.3g}, {p}).",
        what=tr("The bias") if trend.of == "bias" else tr("The scatter"),
        verb=verb if p_value < checks.SIGNIFICANT else tr("shows no clear trend"),
        x=lowered(by),
        slope=slope,
        p=_p(p_value),
    )


def _laws(laws: checks.Laws) -> Iterator[_Line]:
    if not laws.fits:
        yield _Line("distribution", np.nan, tr("There are too few different ratios to judge their law."))
        return
    normal, lognormal = laws.fits["normal"], laws.fits["lognormal"]
    better = tr("Normal and lognormal laws fit about equally")
    if laws.gain > 1:
        better = tr("A lognormal law fits better than a normal one")
    elif laws.gain < -1:
        better = tr("A normal law fits better than a lognormal one")
    text = tr(
        "{better}{neither} (Anderson–Darling: normal {normal}, lognormal {lognormal}).",
        better=better,
        neither=tr(", but both are rejected") if laws.rejected else "",
        normal=_p(normal.p_value),
        lognormal=_p(lognormal.p_value),
    )
    yield _Line("distribution", laws.gain, text, normal.p_value >= checks.SIGNIFICANT)
    text = tr(
        "The lower tail {verdict}: below the 5 % / 1 % fractiles lie {normal} tests by the normal law "
        "and {lognormal} by the lognormal, where {expected} are expected.",
        verdict=tr("is heavier than the normal law that φ assumes")
        if laws.heavy
        else tr("is not clearly heavier than a normal law's"),
        normal=joined((f"{count:,}" for count in normal.below), " / "),
        lognormal=joined((f"{count:,}" for count in lognormal.below), " / "),
        expected=joined((f"{count:,.1f}" for count in laws.expected), " / "),
    )
    yield _Line("lower_tail", normal.below[0] / laws.n, text, not laws.heavy)


def _below_design(below: checks.BelowDesign) -> Text:
    return tr(
        "With φ = {phi:.3f}, {as_tested:,} of {n:,} tests ({tested:.1f} %) fall below the design strength φR_n, "
        "or {as_built:,} ({built:.1f} %) once the mean overstrength M_m F_m is allowed for.",
        **below._asdict(),
        tested=100 * below.as_tested / below.n,
        built=100 * below.as_built / below.n,
    )
