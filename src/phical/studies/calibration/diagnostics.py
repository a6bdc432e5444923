"""The report's diagnostics, each ending in one plain sentence."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from phical.arrays import FloatArray, IntArray
from phical.calibration import diagnostics as tests
from phical.calibration.groups import Group, Summary, bin_index, split
from phical.calibration.series import share_between
from phical.result import Column, Label, Table, Text
from phical.studies.calibration import cautions, words
from phical.studies.calibration.predictions import Prediction
from phical.studies.calibration.spec import Spec
from phical.studies.calibration.specimens import Specimens
from phical.studies.calibration.tables import Factors

SIGNIFICANT = 0.05
_TOP = 5
_CHECKS = {
    "bias_trend": Text("Trend of bias", "偏りの傾向"),
    "scatter_trend": Text("Trend of scatter", "ばらつきの傾向"),
    "distribution": Text("Distribution", "分布形"),
    "lower_tail": Text("Lower tail", "下側の裾"),
    "below_design": Text("Below φR_n", "設計強度未満"),
    "specimen_influence": Text("Influential specimen", "影響の大きい供試体"),
    "series_influence": Text("Influential series", "影響の大きいシリーズ"),
    "series_share": Text("Between series", "シリーズ間の分散"),
    "thin_bins": Text("Thin bins", "供試体の少ない区間"),
    "edge_shift": Text("Bin edges", "区間境界の影響"),
}


class Finding(NamedTuple):
    """A check, the number that sums it up, and its sentence."""

    check: str
    value: float
    sentence: Text


def _p(p_value: float) -> str:
    return "p < 0.001" if p_value < 0.001 else f"p = {p_value:.3f}"


def _trend(check: str, found: tests.Trend | None, by: Label) -> Finding:
    what = Text("The bias", "偏り") if check == "bias_trend" else Text("The scatter", "ばらつき")
    x = (
        Text(by.en[:1].lower() + by.en[1:], by.ja)
        if isinstance(by, Text) and by.en[:2].isalpha() and by.en[1].islower()
        else words.both(by)
    )
    if found is None:
        return Finding(
            check,
            np.nan,
            Text(
                "There are too few different slendernesses to judge.",
                "細長比の異なるデータが少なく、判定できない。",
            ),
        )
    if np.isnan(found.p_value):
        return Finding(
            check,
            found.slope,
            Text(
                f"The series are too few to judge whether the slope, {found.slope:+.3g}, is a trend or a difference between them.",
                f"シリーズが少なく、傾き {found.slope:+.3g} が傾向かシリーズ間の差かは判定できない。",
            ),
        )
    figures = f"{found.slope:+.3g}", _p(found.p_value)
    verb = Text("rises", "増加する") if found.slope > 0 else Text("falls", "減少する")
    verb = verb if found.p_value < SIGNIFICANT else Text("shows no clear trend", "変化するとはいえない")
    return Finding(
        check,
        found.slope,
        Text(
            f"{what.en} {verb.en} with {x.en} (slope {figures[0]}, {figures[1]}).",
            f"{what.ja}は {x.ja} とともに{verb.ja}（傾き {figures[0]}、{figures[1]}）。",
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
            Text(
                "There are too few different ratios to judge their law.",
                "データが少なく、分布形は判定できない。",
            ),
        )
        return
    normal, lognormal = fits["normal"], fits["lognormal"]
    gain = lognormal.log_likelihood - normal.log_likelihood
    better = Text("A lognormal law fits better than a normal one", "正規分布より対数正規分布がよく適合する")
    better = (
        better
        if gain > 0
        else Text("A normal law fits better than a lognormal one", "対数正規分布より正規分布がよく適合する")
    )
    better = (
        better
        if abs(gain) > 1
        else Text(
            "Normal and lognormal laws fit about equally", "正規分布と対数正規分布の適合度は同程度である"
        )
    )
    neither = (
        Text(", but both are rejected", "が、どちらも棄却される")
        if max(normal.p_value, lognormal.p_value) < SIGNIFICANT
        else Text("", "")
    )
    yield Finding(
        "distribution",
        gain,
        Text(
            f"{better.en}{neither.en} (Anderson–Darling: normal {_p(normal.p_value)}, lognormal {_p(lognormal.p_value)}).",
            f"{better.ja}{neither.ja}（Anderson–Darling 検定: 正規 {_p(normal.p_value)}、対数正規 {_p(lognormal.p_value)}）。",
        ),
    )
    expected = tests.TAILS * len(ratios)
    heavy = (normal.below > expected + 2 * np.sqrt(expected) + 0.5).any()
    verdict = (
        Text("is heavier than the normal law that φ assumes", "φ が仮定する正規分布より重い")
        if heavy
        else Text("is not clearly heavier than a normal law's", "正規分布より重いとはいえない")
    )
    counts = [
        " / ".join(f"{count:,.{digits}f}" for count in values)
        for values, digits in ((normal.below, 0), (lognormal.below, 0), (expected, 1))
    ]
    yield Finding(
        "lower_tail",
        normal.below[0] / len(ratios),
        Text(
            f"The lower tail {verdict.en}: below the 5 % / 1 % fractiles lie {counts[0]} tests by the normal law "
            f"and {counts[1]} by the lognormal, where {counts[2]} are expected.",
            f"下側の裾は{verdict.ja}。5% 値 / 1% 値を下回るのは、正規分布で {counts[0]} 体、対数正規分布で {counts[1]} 体（期待値 {counts[2]} 体）。",
        ),
    )


def _below_design(ratios: FloatArray, phi: float, overstrength: float) -> Finding:
    as_tested, as_built = int((ratios < phi).sum()), int((overstrength * ratios < phi).sum())
    shares = [f"{100 * count / len(ratios):.1f}" for count in (as_tested, as_built)]
    return Finding(
        "below_design",
        as_tested / len(ratios),
        Text(
            f"With φ = {phi:.3f}, {as_tested:,} of {len(ratios):,} tests ({shares[0]} %) fall below the design strength φR_n, "
            f"or {as_built:,} ({shares[1]} %) once the mean overstrength M_m F_m is allowed for.",
            f"φ = {phi:.3f} のとき、設計強度 φR_n を下回るのは {len(ratios):,} 体中 {as_tested:,} 体（{shares[0]}%）、"
            f"材料・製作の平均的な余裕 M_m F_m を見込むと {as_built:,} 体（{shares[1]}%）。",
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
    sentence = Text(
        f"Of single specimens, {names[top[0]]} moves φ most: pooled φ is {before.en} with it and {after.en} without.",
        f"単独では供試体 {names[top[0]]} の影響が最も大きく、一括の φ は含めると {before.ja}、除くと {after.ja}。",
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
        sentence = Text(
            f"Differences between the {len(codes):,} series make up {100 * share:.0f} % of the variance.",
            f"分散の {100 * share:.0f}% は {len(codes):,} シリーズ間の差による。",
        )
        unknown = Text(
            "The series are too few or too small to tell their variance from the specimens'.",
            "シリーズ数または各シリーズの供試体が少なく、シリーズ間の分散は求まらない。",
        )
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
        Text(
            f"Moving the inner edges by up to a quarter of a bin gives a weighted φ from {mean.en} and a lowest bin from {low.en}.",
            f"内側の境界を区間幅の 1/4 まで動かすと、重み付き平均の φ は {mean.ja}、最小の区間は {low.ja} となる。",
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
        none = Text(
            f"No bin or group with specimens has fewer than {fewest}.",
            f"供試体が {fewest} 体未満の区間・グループはない。",
        )
        yield Finding(
            "thin_bins",
            np.nan,
            Text(f"Under {fewest} specimens: {thin.en}.", f"{fewest} 体未満: {thin.ja}。") if thin else none,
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
        dict[str, Label](_CHECKS, specimen=Text("specimen", "供試体"), series=Text("series", "シリーズ")),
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
    subject = (
        {"subject": Column(Text("Curve or table", "強度曲線・表"))} if frame.subject.nunique() > 1 else {}
    )
    columns = subject | {"check": Column(Text("Check", "項目")), "finding": Column(Text("Finding", "所見"))}
    tables = (
        [Table("diagnostics", Text("Diagnostics", "診断"), frame, columns, words=labels)] if found else []
    )
    if influence:
        columns = {"curve": words.CURVE} if len(predictions) > 1 else {}
        columns |= {
            "kind": Column(Text("Leaving out", "除く対象")),
            "name": Column(Text("Name", "名称")),
            "n": Column("N"),
        }
        columns |= {
            "without": Column(Text("Pooled φ without it", "除いたときの一括の φ")),
            "change": Column(Text("Change", "変化量"), "+.3f"),
        }
        title = Text("Specimens and series that move φ most", "φ への影響が大きい供試体とシリーズ")
        tables.append(Table("influence", title, pd.DataFrame(influence), columns, words=labels))
    return tables
