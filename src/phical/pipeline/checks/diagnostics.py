"""The deeper checks that go with a report: trends, the law of the ratios, influence, and the choice of bins."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from phical.arrays import FloatArray
from phical.calibration import diagnostics as tests
from phical.calibration.factors import Method
from phical.calibration.groups import Group, Summary, bin_index, split
from phical.calibration.series import share_between
from phical.calibration.sgst import Sgst
from phical.pipeline.checks.cautions import Influence, series_influence, thin_rows
from phical.pipeline.checks.marks import RunOuts, run_outs
from phical.pipeline.factors import FactorRow, FactorTable
from phical.pipeline.predict import Prediction, Predictions, Series

SIGNIFICANT = 0.05
_TOP = 5


class Trend(NamedTuple):
    """How the bias or the scatter follows slenderness; None if too few points differ in it."""

    of: Literal["bias", "scatter"]
    found: tests.Trend | None


class Laws(NamedTuple):
    """How the normal and the lognormal law fit `n` ratios; no `fits` if they are too few."""

    n: int
    fits: Mapping[str, tests.LawFit]

    @property
    def gain(self) -> float:
        """The lognormal law's log-likelihood over the normal one's."""
        return self.fits["lognormal"].log_likelihood - self.fits["normal"].log_likelihood

    @property
    def rejected(self) -> bool:
        """Whether neither law fits."""
        return max(fit.p_value for fit in self.fits.values()) < SIGNIFICANT

    @property
    def expected(self) -> FloatArray:
        """How many tests should lie below each lower fractile."""
        return np.asarray(tests.TAILS * self.n, dtype=np.float64)

    @property
    def heavy(self) -> bool:
        """Whether clearly more lie there than the normal law expects."""
        return bool((self.fits["normal"].below > self.expected + 2 * np.sqrt(self.expected) + 0.5).any())


class Influential(NamedTuple):
    """The specimens or series that move φ most, in order."""

    kind: Literal["specimen", "series"]
    top: list[Influence]


class SeriesShare(NamedTuple):
    """The share of the variance that lies between series, or NaN."""

    n_series: int
    share: float


class BelowDesign(NamedTuple):
    """How many of `n` tests fall below φR_n: as tested, and with the mean overstrength."""

    phi: float
    n: int
    as_tested: int
    as_built: int


class ThinRows(NamedTuple):
    """The rows with under `fewest` specimens."""

    rows: list[FactorRow]
    fewest: int


class EdgeShift(NamedTuple):
    """The weighted and the lowest φ, for the table's own edges and for each shift of them."""

    weighted: list[float]
    lowest: list[float]


Check: TypeAlias = Trend | Laws | RunOuts | Influential | SeriesShare | BelowDesign | ThinRows | EdgeShift


class Diagnosis(NamedTuple):
    """One check of a curve or a table."""

    subject: Prediction | FactorTable
    check: Check


def diagnose(
    tables: Sequence[FactorTable], predictions: Predictions, method: Method, fewest: int
) -> list[Diagnosis]:
    """Return the checks of each curve, and then of each table. A curve with no table is only there to be compared."""
    found = []
    for name, p in predictions.curves.items():
        if p.group.n >= 3:
            found += [Diagnosis(p, check) for check in _trends(p)]
            if any(table.spec.curve == name for table in tables):
                found += [Diagnosis(p, check) for check in _of_curve(p, predictions.series, method.sgst)]
    return found + [Diagnosis(table, check) for table in tables for check in _of_table(table, method, fewest)]


def _trends(p: Prediction) -> Iterator[Trend]:
    if p.x is not None:
        rows = p.group.rows
        x, series = p.x[rows], None if p.tests.series is None else p.tests.series[rows]
        bias = tests.trend(x, p.tests.ratio[rows], series)
        yield Trend("bias", bias)
        # The mean absolute residual of a normal law is √(2/π) of its sd, so this slope is that of σ_P.
        yield Trend("scatter", bias and tests.trend(x, np.abs(bias.residuals) * np.sqrt(np.pi / 2), series))


def _of_curve(p: Prediction, series: Series | None, sgst: Sgst) -> Iterator[Check]:
    group = p.group
    yield Laws(group.n, tests.law_fits(p.tests.ratio[group.rows]))
    if p.run_outs is not None:
        yield run_outs(p, sgst)
    phi, without = sgst.factors(Summary.of([group]))["phi"][0], tests.phi_without_each(group, sgst)
    names, order = p.specimens.names[group.rows], np.argsort(-np.abs(without - phi), kind="stable")
    yield Influential("specimen", [Influence(p, names[i], 1, phi, without[i]) for i in order[:_TOP]])
    if series and p.tests.series is not None:
        top = series_influence(p, series.names, sgst, _TOP)
        if np.isfinite(top[0].without):
            yield Influential("series", top)
        yield SeriesShare(len(np.unique(p.tests.series[group.rows])), share_between(group))


def _of_table(table: FactorTable, method: Method, fewest: int) -> Iterator[Check]:
    spec, p, phi = table.spec, table.prediction, table.overall.phi
    if p and phi > 0:
        ratios, overstrength = p.tests.ratio[table.whole.rows], method.sgst.m_m * method.sgst.f_m
        yield BelowDesign(
            phi, len(ratios), int((ratios < phi).sum()), int((overstrength * ratios < phi).sum())
        )
    if spec.bins and not p:
        yield from _trends_of_bins(table)
    if spec.bins or spec.group:
        yield ThinRows(thin_rows(table, fewest), fewest)
    if p and len(spec.bins or ()) > 2 and phi > 0:
        yield _edge_shift(table, p, method)


def _trends_of_bins(table: FactorTable) -> Iterator[Trend]:
    """Summaries allow only a trend through the bins' own statistics."""
    bins = [row for row in table.leaves if row.n > 1 and np.isfinite(row.upper - row.lower)]
    middles, bias = (
        np.array([(row.lower + row.upper) / 2 for row in bins]),
        Summary.of([row.groups[0] for row in bins]),
    )
    yield Trend("bias", tests.trend_of_bins(middles, bias))
    # The mean and sd that the scaled absolute residuals of `_trends` would have.
    scatter = Summary(bias.n, bias.sigma_p, bias.sigma_p * np.sqrt(np.pi / 2 - 1))
    yield Trend("scatter", tests.trend_of_bins(middles, scatter))


def _edge_shift(table: FactorTable, p: Prediction, method: Method) -> EdgeShift:
    spec, rows = table.spec, np.flatnonzero(table.used)
    assert spec.bins and p.x is not None and table.lowest
    weighted, lowest = [table.overall.phi], [table.lowest.phi]
    for edges in tests.shifted_edges(spec.bins):
        bins = split(bin_index(p.x[rows], list(edges)), len(edges) - 1)
        groups = [Group.of(p.tests, rows[members]) for members in bins]
        weighted.append(method.point(groups[spec.skip_first_bin :], spec.weighting)["phi"])
        lowest.append(np.min([method.point([group])["phi"] for group in groups if group.n > 1] or [np.nan]))
    return EdgeShift(weighted, lowest)
