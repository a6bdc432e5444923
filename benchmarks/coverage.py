"""How often the 90 % intervals hold the true factor, in synthetic samples from known laws.

`python -m benchmarks.coverage [SAMPLES]` prints the tables of docs/method.md and docs/formats.md; SAMPLES is for all but
the one on single groups. With `formats` after it, only the last is printed.
"""

import sys
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray, IntArray
from phical.calibration.aisi import Aisi
from phical.calibration.diagnostics import trend
from phical.calibration.en1990 import En1990
from phical.calibration.en1990_d7 import En1990D7
from phical.calibration.factors import Method
from phical.calibration.format import Format, Weighting
from phical.calibration.groups import Group, Sensitivity, Summary, Tests, moments, split
from phical.calibration.lrfd import Lrfd
from phical.calibration.sgst import Sgst

SIZES = (5, 10, 20, 50, 200)
SHARES = (0.0, 0.3, 0.7)
MEAN, SD = 1.1, 0.128


class Design(NamedTuple):
    """Each specimen's series and bin, and each bin's sd."""

    series: IntArray
    bins: IntArray
    sds: Sequence[float]


class Score(NamedTuple):
    """Of the samples given an interval, the shares that hold the true φ and that lie above it; and the share given one."""

    holds: float
    above: float
    given: float


def numbered(sizes: Sequence[int]) -> IntArray:
    """Return 0 for the first `sizes[0]` specimens, 1 for the next, and so on."""
    return np.repeat(np.arange(len(sizes)), sizes)


def pooled(sizes: Sequence[int]) -> Design:
    """Return one group from series of these sizes."""
    return Design(numbered(sizes), numbered([sum(sizes)]), [SD])


def crossed(sizes: Sequence[int], bins: Sequence[int], sds: Sequence[float] = ()) -> Design:
    """Return bins over which the series are spread at random."""
    return Design(
        np.random.default_rng(0).permutation(numbered(sizes)), numbered(bins), sds or [SD] * len(bins)
    )


def nested(sizes: Sequence[int], bins: Sequence[int]) -> Design:
    """Return bins that the series fill one after another."""
    return Design(numbered(sizes), numbered(bins), [SD] * len(bins))


UNEVEN, UNEVEN_SDS = [40, 30, 3, 3, 2], [0.05, 0.05, 0.25, 0.25, 0.25]
SERIES = {
    "3 of 20": [20] * 3,
    "5 of 4": [4] * 5,
    "15 of 12": [12] * 15,
    "40 of 5": [5] * 40,
    "100, 5, 5": [100, 5, 5],
    "100 and 5 of 5": [100] + [5] * 5,
    "60, 30, 10, 5, 5, 3, 3, 2, 2": [60, 30, 10, 5, 5, 3, 3, 2, 2],
    "200 and 39 of 3": [200] + [3] * 39,
}
BINNED = {
    "6 bins of 20; 3 series across them": crossed([40] * 3, [20] * 6),
    "6 bins of 20; 15 series across them": crossed([8] * 15, [20] * 6),
    "5 bins of 25; 100 and 5 of 5 across them": crossed([100] + [5] * 5, [25] * 5),
    "6 bins of 20; 2 series in each": nested([10] * 12, [20] * 6),
    "4 bins of 50; 10 series in each": nested([5] * 40, [50] * 4),
    "Bins of 40, 30, 3, 3, 2; 6 series across them": crossed([13] * 6, UNEVEN),
    "The same, sd 0.05, 0.05, 0.25, 0.25, 0.25": crossed([13] * 6, UNEVEN, UNEVEN_SDS),
    "Bins of 40, 40, 10, 10; series of 10": nested([10] * 10, [40, 40, 10, 10]),
    "6 bins of 20, each one series": nested([20] * 6, [20] * 6),
}
INDEPENDENT = {
    "40, 30, 3, 3, 2; sd 0.05, 0.05, 0.25, 0.25, 0.25": (UNEVEN, UNEVEN_SDS),
    "40, 30, 3, 3, 2; sd 0.128": (UNEVEN, [SD] * 5),
    "10 of 5; sd 0.128": ([5] * 10, [SD] * 10),
    "12 of 3; sd 0.128": ([3] * 12, [SD] * 12),
    "6 of 20; sd 0.128": ([20] * 6, [SD] * 6),
}
_D8 = En1990()
SIDE_BY_SIDE: list[dict[str, tuple[Format, str]]] = [
    {
        "φ AISI": (Aisi(), "phi_aisi"),
        "φ LRFD": (Lrfd(), "phi_lrfd"),
        "γ_M": (_D8, "gamma_m_en1990"),
        "γ_M*": (_D8, "gamma_m_star_en1990"),
    },
    {"φ AISI, tests alone": (Aisi(route="tests"), "phi_aisi"), "X_k, normal": (En1990D7(), "x_k_en1990")},
    {"X_d, lognormal": (En1990D7(distribution="lognormal"), "x_d_en1990")},
]
"""The further formats' factors and their columns, in sets that one row can hold."""
OF_FORMATS: dict[str, tuple[Design, float | None, str]] = {
    "5": (pooled([5]), None, "normal"),
    "20": (pooled([20]), None, "normal"),
    "200": (pooled([200]), None, "normal"),
    "5, lognormal": (pooled([5]), None, "lognormal"),
    "200, lognormal": (pooled([200]), None, "lognormal"),
    "3 bins of 20": (crossed([60], [20] * 3), None, "normal"),
    "5 series of 4; 30 %": (pooled([4] * 5), 0.3, "normal"),
    "3 series of 20; 70 %": (pooled([20] * 3), 0.7, "normal"),
    "15 series of 12; 30 %": (pooled([12] * 15), 0.3, "normal"),
    "The same, lognormal": (pooled([12] * 15), 0.3, "lognormal"),
    "Series of 100 and 5 of 5; 70 %": (pooled([100] + [5] * 5), 0.7, "normal"),
    "3 bins of 20; 10 series across them; 30 %": (crossed([6] * 10, [20] * 3), 0.3, "normal"),
}


def true_phi(mean: float, sd: float) -> float:
    """Return φ for a law's own mean and sd, under the report's constants."""
    return float(1.15 * mean * (1 - 1.65 * np.sqrt(0.11**2 + 0.05**2 + (sd / mean) ** 2)))


def coverage(law: str, cov: float, n: int, samples: int, every: int = 1) -> float:
    """Return the share of samples whose interval holds the true φ. One that gives no φ counts as a miss.

    Only one in `every` is judged, in the order of their φ's error over their sd, which all but decides a miss.
    """
    rng, spread, size = np.random.default_rng(n), np.sqrt(np.log1p(cov**2)), (samples, n)
    ratios = rng.normal(1, cov, size) if law == "normal" else rng.lognormal(-(spread**2) / 2, spread, size)
    method, phi, sds = Method(Sgst()), true_phi(1, cov), ratios.std(axis=1, ddof=1)
    order = np.argsort((np.vectorize(true_phi)(ratios.mean(axis=1), sds) - phi) / sds)
    rows = (method.row([Group(*moments(sample))]) for sample in ratios[order[every // 2 :: every]])
    return float(np.mean([row["phi_low"] <= phi <= row["phi_high"] for row in rows]))


def _noise(series: IntArray, share: float, samples: int) -> FloatArray:
    """Return normal values of unit variance, of which `share` lies between series: [sample, specimen]."""
    rng = np.random.default_rng(len(series))
    between = rng.normal(size=(samples, series.max() + 1))[:, series]
    return np.asarray(np.sqrt(share) * between + np.sqrt(1 - share) * rng.normal(size=between.shape))


def score(design: Design, share: float | None, samples: int, weighting: Weighting = "columns") -> Score:
    """Return how the interval by series fares or, with no `share`, that for independent tests."""
    method, sds, sizes = Method(Sgst()), np.array(design.sds), np.bincount(design.bins)
    phi = np.average([true_phi(MEAN, sd) for sd in sds], weights=sizes)
    if weighting == "statistics":
        phi = true_phi(MEAN, np.average(sds, weights=sizes))
    names = ("phi_low", "phi_high") if share is None else ("phi_series_low", "phi_series_high")
    ends = []
    for ratios in MEAN + sds[design.bins] * _noise(design.series, share or 0, samples):
        tests = Tests(ratios, np.ones(len(ratios)), None if share is None else design.series)
        row = method.row([Group.of(tests, rows) for rows in split(design.bins, len(sds))], weighting)
        if not np.isnan(row[names[0]]):
            ends.append([row[name] for name in names])
    if not ends:
        return Score(np.nan, np.nan, 0)
    low, high = np.transpose(ends)
    return Score(np.mean((low <= phi) & (phi <= high)), np.mean(low > phi), len(ends) / samples)


def _ratios(law: str, noise: FloatArray) -> FloatArray:
    spread = np.sqrt(np.log1p((SD / MEAN) ** 2))
    return MEAN + SD * noise if law == "normal" else MEAN * np.exp(spread * noise - spread**2 / 2)


def _true_factor(other: Format, name: str, groups: Sequence[Group], law: str) -> float:
    """Return what a format gives for the groups' N at the law's own bias and scatter. Tests alone are judged against their R_n."""
    nodes, weights = np.polynomial.hermite_e.hermegauss(15)
    logs = np.log(_ratios(law, nodes))
    m_ln = np.average(logs, weights=weights)
    s_ln = np.sqrt(np.average((logs - m_ln) ** 2, weights=weights))
    bias, scatter = MEAN, SD
    if isinstance(other, En1990):
        scatter = s_ln
    elif isinstance(other, En1990D7) and other.distribution == "lognormal":
        bias, scatter = np.exp(m_ln), s_ln
    found = Summary.of(groups)
    unit = found.p_m if other.needs_like_specimens else np.ones(len(groups))
    return float(other.columns(groups, Summary(found.n, bias / unit, scatter / unit), "columns")[name])


def format_scores(
    factors: Sequence[tuple[Format, str]], design: Design, share: float | None, law: str, samples: int
) -> Iterable[Score]:
    """Yield how each factor's interval fares, with `above` for its unsafe side. Predictions span a factor of ten."""
    formats = tuple({id(other): other for other, _ in factors}.values())
    method, size, rng = Method(Sgst(), formats), len(design.bins), np.random.default_rng(1)
    predicted = np.ones(size) if formats[0].from_tests_alone else 10 ** rng.random(size)
    model = Sensitivity(rng.uniform(0.02, 0.1, size), rng.uniform(0.8, 1, size))
    kind, series = ("", None) if share is None else ("_series", design.series)
    ends = np.empty((len(factors), 3, samples))
    for i, ratios in enumerate(_ratios(law, _noise(design.series, share or 0, samples))):
        tests = Tests(ratios * predicted, predicted, series, model)
        groups = [Group.of(tests, rows) for rows in split(design.bins, len(design.sds))]
        row = method.factors(groups, mixed=len(groups) > 1).others
        for j, (other, name) in enumerate(factors):
            true = _true_factor(other, name, groups, law)
            ends[j, :, i] = row[f"{name}{kind}_low"], true, row[f"{name}{kind}_high"]
    for (other, _), found in zip(factors, ends, strict=True):
        low, true, high = found[:, ~np.isnan(found[0])]  # An empty upper end has no bound.
        unsafe = high < true if isinstance(other, En1990) else low > true
        given = max(len(low), 1)
        yield Score(
            1 - ((low > true) | (high < true)).sum() / given, unsafe.sum() / given, len(low) / samples
        )


def false_trends(sizes: Sequence[int], share: float, samples: int) -> float:
    """Return how often a trend that is not there is found at 5 %, with each series in its own range of slenderness."""
    series = numbered(sizes)
    xs = series + np.random.default_rng(0).random((samples, len(series)))
    found = (trend(x, y, series) for x, y in zip(xs, _noise(series, share, samples), strict=True))
    return float(np.mean([each is not None and each.p_value < 0.05 for each in found]))


def _cell(found: Score) -> str:
    return f"{100 * found.holds:.0f} ({100 * found.above:.0f})" if found.given else "none given"


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    print("\n|", " | ".join(headings), "|\n|---|" + "---:|" * (len(headings) - 1))
    for row in rows:
        print("|", " | ".join(map(str, row)), "|", flush=True)


def of_formats(samples: int) -> None:
    """Print the further formats' table."""

    def cells(design: Design, share: float | None, law: str) -> Iterable[str]:
        for each in SIDE_BY_SIDE:
            yield from map(_cell, format_scores(list(each.values()), design, share, law, samples))

    headings = [heading for each in SIDE_BY_SIDE for heading in each]
    _table(["Tests", *headings], ([name, *cells(*case)] for name, case in OF_FORMATS.items()))


def main(samples: int) -> None:
    """Print every table."""
    shares = [f"{100 * share:.0f} %" for share in SHARES]
    designs = {name: pooled(sizes) for name, sizes in SERIES.items()}
    for heading, chosen in (("Sizes of the series", designs), ("Weighted mean, by series", BINNED)):
        _table(
            [heading, *shares],
            ([name, *(_cell(score(d, share, samples)) for share in SHARES)] for name, d in chosen.items()),
        )
    weightings: tuple[Weighting, ...] = ("columns", "statistics")
    _table(
        ["Weighted mean, independent tests in bins of", *(f"`{name}`" for name in weightings)],
        (
            [name, *(_cell(score(crossed(bins, bins, sds), None, samples, way)) for way in weightings)]
            for name, (bins, sds) in INDEPENDENT.items()
        ),
    )
    _table(
        ["False trends, by sizes of the series", *shares],
        (
            [name, *(f"{100 * false_trends(sizes, share, samples):.0f}" for share in SHARES)]
            for name, sizes in SERIES.items()
        ),
    )
    _table(
        ["Law", "V_P", *(f"n = {n}" for n in SIZES)],
        (
            [law, cov, *(f"{100 * coverage(law, cov, n, 10_000):.1f}" for n in SIZES)]
            for law in ("normal", "lognormal")
            for cov in (0.05, 0.1, 0.2, 0.3)
        ),
    )
    of_formats(samples)


if __name__ == "__main__":
    (of_formats if "formats" in sys.argv else main)(int(sys.argv[1]) if sys.argv[1:] else 1000)
