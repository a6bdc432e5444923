"""One row of a factor table: the statistics, φ and γ_b with their intervals, and the other formats beside them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray
from phical.calibration import intervals, random_effects
from phical.calibration.format import Format, Plausible, Weighting
from phical.calibration.groups import Group, Summary
from phical.calibration.series import share_between
from phical.calibration.sgst import Sgst

STATISTICS = ("p_m", "sigma_p", "v_p", "psi", "v_r")
_UNBOUNDED = 1000
"""An interval that reaches this many times its factor has no upper end."""


class Interval(NamedTuple):
    """The ends of a 90 % interval, or NaN."""

    low: float = np.nan
    high: float = np.nan

    def columns(self, name: str) -> dict[str, float]:
        """Return the ends under their names in a file."""
        return {f"{name}_low": self.low, f"{name}_high": self.high}


class Factor(NamedTuple):
    """A factor under its name in a file, with its interval for independent tests and, where they are known, by series."""

    name: str
    value: float
    independent: Interval
    by_series: Interval | None

    @property
    def interval(self) -> Interval:
        """The interval that applies."""
        return self.by_series or self.independent


class Fractile(NamedTuple):
    """SGST's factors for one k_R."""

    k_r: float
    phi: Factor
    gamma_b: Factor


class Spread(NamedTuple):
    """How many series there are, and the share of the variance that lies between them."""

    n_series: int
    series_share: float


@dataclass(frozen=True)
class Factors:
    """What some tests give. NaN marks a figure with no answer, and `others` holds the columns of the other formats."""

    n: int
    p_m: float
    sigma_p: float
    v_p: float
    psi: float
    v_r: float
    fractiles: tuple[Fractile, ...]
    series: Spread | None
    others: Mapping[str, float]
    series_columns: bool = False

    @property
    def phi(self) -> Factor:
        """φ for the first k_R."""
        return self.fractiles[0].phi

    @property
    def lacks_interval(self) -> bool:
        """Whether there are a φ and series, but too few of them for an interval."""
        return self.phi.value > 0 and bool(np.isnan(self.phi.interval.low))

    def columns(self) -> dict[str, float]:
        """Return the figures by their names in a file."""
        row = {name: getattr(self, name) for name in ("n", *STATISTICS)}
        row |= {phi.name: phi.value for _, phi, _ in self.fractiles}
        by_series = self.series._asdict() if self.series else dict.fromkeys(Spread._fields, np.nan)
        for _, phi, gamma_b in self.fractiles:
            row[gamma_b.name] = gamma_b.value
            for factor in (phi, gamma_b):
                row |= factor.independent.columns(factor.name)
                by_series |= (factor.by_series or Interval()).columns(f"{factor.name}_series")
        return {**row, **(by_series if self.series_columns else {}), **self.others}


@dataclass(frozen=True)
class Method:
    """The formats and the seed that every row of a study shares.

    With `series_columns`, a file has the columns by series even where they are empty, as when a test's series is blank.
    """

    sgst: Sgst
    formats: tuple[Format, ...] = ()
    seed: int = 0
    series_columns: bool = False

    @property
    def results(self) -> tuple[str, ...]:
        """The columns of a row that hold a factor."""
        own = (name for names in self.sgst.names.values() for name in names)
        return (*own, *(name for other in self.formats for name in other.results))

    @property
    def later_columns(self) -> list[str]:
        """The columns of a row that a file puts last, so that older ones keep their places."""
        further = [name for names in list(self.sgst.names.values())[1:] for name in names]
        last = [end for name in further for end in Interval().columns(f"{name}_series")]
        last += [name for other in self.formats for name in other.checked]
        for other in self.formats:
            last += [*(name for name in other.shown if name not in other.released), *other.details]
            for name in other.shown:
                last += [*Interval().columns(name), *Interval().columns(f"{name}_series")]
        return last

    @property
    def materials_differ(self) -> bool:
        """Whether the formats rest on different statistics of material and fabrication."""
        own = self.sgst.material
        credits = (credit for other in self.formats if (credit := other.material))
        return not all(np.allclose((each.bias, each.cov), (own.bias, own.cov)) for each in credits)

    def factors(
        self, groups: Sequence[Group], weighting: Weighting = "columns", mixed: bool = False
    ) -> Factors:
        """Return the factors of one group, or of the weighted mean of several, in which a lone specimen has no part.

        A `mixed` group is known to hold specimens of several kinds.
        """
        if len(groups) != 1:
            groups = [group for group in groups if group.n > 1] or [Group(0, np.nan, np.nan)]
        point, sample = self.point(groups, weighting), _Sample.of(groups, self.seed)
        draws, series_draws = (
            self.sgst.combined(drawn.true, weighting) if drawn else {} for drawn in sample.drawn
        )
        series = sample.series
        fractiles = []
        for k_r, (name, gamma_name) in self.sgst.names.items():
            value = point[name]
            by_series = _interval(value, series_draws.get(name), stretch=True) if series else None
            phi = Factor(name, value, _interval(value, draws.get(name)), by_series)
            fractiles.append(Fractile(k_r, phi, self._member_factor(gamma_name, phi, k_r)))
        p_m, sigma_p, v_p, psi, v_r = (point[name] for name in STATISTICS)
        others: dict[str, float] = {}
        for other in self.formats:
            own = (
                _Sample.of([group.alone for group in groups], self.seed) if other.from_tests_alone else sample
            )
            columns = _other(other, own, weighting)
            others |= dict.fromkeys(columns, np.nan) if mixed and other.needs_like_specimens else columns
        n = sum(group.n for group in groups)
        has_series = self.series_columns or series is not None
        return Factors(n, p_m, sigma_p, v_p, psi, v_r, tuple(fractiles), series, others, has_series)

    def plausible(self, groups: Sequence[Group]) -> Plausible | None:
        """Return draws of the groups' true statistics: by series where those can be judged, or else as independent tests."""
        independent, by_series = _Sample.of(groups, self.seed).drawn
        return by_series or independent

    def row(self, groups: Sequence[Group], weighting: Weighting = "columns") -> dict[str, float]:
        """Return the same by column."""
        return self.factors(groups, weighting).columns()

    def point(self, groups: Sequence[Group], weighting: Weighting = "columns") -> dict[str, float]:
        """Return the SGST columns alone. A φ that is not positive is NaN, and so is an average of φ that would include one."""
        s = Summary.of(groups)
        row = {name: float(value) for name, value in self.sgst.combined(s, weighting).items()}
        each = self.sgst.factors(s)
        for name, _ in self.sgst.names.values():
            if not row[name] > 0 or (weighting == "columns" and (each[name] <= 0).any()):
                row[name] = np.nan
        return row

    def _member_factor(self, name: str, phi: Factor, k_r: float) -> Factor:
        """Return γ_b, which has no upper end where the interval of φ reaches 0."""

        def inverse(ends: Interval) -> Interval:
            return Interval(self.sgst.member_factor(ends.high, k_r), self.sgst.member_factor(ends.low, k_r))

        value = self.sgst.member_factor(phi.value, k_r)
        return Factor(name, value, inverse(phi.independent), phi.by_series and inverse(phi.by_series))


class _Sample(NamedTuple):
    """A row's groups, with draws of their true statistics as independent tests and by series, where there can be any."""

    groups: Sequence[Group]
    series: Spread | None
    drawn: tuple[Plausible | None, Plausible | None]

    @classmethod
    def of(cls, groups: Sequence[Group], seed: int) -> "_Sample":
        s, tests = Summary.of(groups), groups[0].tests
        scatters = s.n.sum() > 1
        independent = Plausible(groups, intervals.plausible(s, seed), False, seed) if scatters else None
        series = by_series = None
        if tests is not None and tests.series is not None:
            layout = random_effects.Layout.of(groups)
            series = Spread(len(layout.counts), share_between(groups[0]) if len(groups) == 1 else np.nan)
            if scatters and layout.can_judge:
                by_series = Plausible(groups, random_effects.plausible(layout, seed), True, seed)
        return cls(groups, series, (independent, by_series))


def _other(other: Format, sample: _Sample, weighting: Weighting) -> dict[str, float]:
    """Return a further format's columns. A factor's interval is that of its value for this N at the true statistics."""
    groups = sample.groups
    with np.errstate(all="ignore"):
        own = Summary.of([other.statistics(group) for group in groups])
        found = other.columns(groups, own, weighting)
        each = other.factors(own) if weighting == "columns" else {}
        draws, series_draws = (
            other.columns(groups, other.plausible(own, drawn), weighting) if drawn else {}
            for drawn in sample.drawn
        )
    row = {name: float(value) if np.isfinite(value) else np.nan for name, value in found.items()}

    def interval(name: str, values: FloatArray | None) -> Interval:
        low, high = _interval(row[name], values, stretch=True)
        return Interval(low, high if high < _UNBOUNDED * row[name] else np.nan)

    for name in other.shown:
        if not row[name] > 0 or (name in each and (each[name] <= 0).any()):
            row[name] = np.nan  # As for φ: no average includes a value that is no answer.
        row |= interval(name, draws.get(name)).columns(name)
        if sample.series:
            row |= interval(name, series_draws.get(name)).columns(f"{name}_series")
    return row | other.checks(groups)


def _interval(phi: float, draws: FloatArray | None, stretch: bool = False) -> Interval:
    """Return the interval of a φ from its plausible values. It stops at 0.

    Draws by series centre on the mean of the series, from which one large series can pull φ far away: `stretch` reaches it.
    """
    if draws is None or np.isnan(phi):
        return Interval()
    low, high = intervals.bounds(draws)
    if stretch:
        low, high = min(low, phi), max(high, phi)
    return Interval(float(np.maximum(low, 0)), high)
