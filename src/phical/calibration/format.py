"""What every format of resistance factor provides, and the two ways of weighting bins into one row."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.groups import Group, Summary, log_sd
from phical.calibration.material import STEEL, Cov, Statistics
from phical.result import Text, symbol
from phical.settings import Bias, Settings

Weighting: TypeAlias = Literal["statistics", "columns"]
"""Average P_m and σ_P by N and derive the rest (bridge report §3), or average every column on its own (§4)."""


class Credit(NamedTuple):
    """Material and fabrication together, and their constants as a format writes them. NaN where they vary by specimen."""

    bias: float
    cov: float
    constants: Text


class Plausible(NamedTuple):
    """Draws of the `true` mean and sd of some groups, along a first axis, taking their tests as independent or by series."""

    groups: Sequence[Group]
    true: Summary
    by_series: bool
    seed: int

    @property
    def level(self) -> FloatArray:
        """Each true mean over the sample's."""
        return self.true.p_m / Summary.of(self.groups).p_m

    @property
    def log_scatter(self) -> FloatArray:
        """Each true sd of the logarithm over the sample's, as their CoVs imply; 0 where the sample has none."""
        true, found = (log_sd(s.sigma_p / s.p_m) for s in (self.true, Summary.of(self.groups)))
        return true / np.where(found > 0, found, np.inf)


def _count(n: FloatArray) -> FloatArray:
    return np.asarray(np.where(n > 1, n, 0).sum(axis=-1))


def _average(values: FloatArray, n: FloatArray) -> FloatArray:
    return np.asarray(np.where(n > 1, n * values, 0).sum(axis=-1) / _count(n))


def by_size(s: Summary) -> Summary:
    """Return the groups' statistics averaged by N. A group under two specimens has no weight."""
    return Summary(_count(s.n), _average(s.p_m, s.n), _average(s.sigma_p, s.n))


class Format(Settings):
    """A format's constants, which a study file may override, and its formulas."""

    name: ClassVar[str]
    shown: ClassVar[dict[str, Text]]
    """The headings of the factors. Each is shown for reading, has an interval and is compared between runs."""
    details: ClassVar[tuple[str, ...]] = ()
    released: ClassVar[tuple[str, ...]] = ()
    """Files put every factor but these last, with the `details`, so that older columns keep their places."""

    @property
    def checked(self) -> dict[str, Text]:
        """The headings of the columns that `checks` gives."""
        return {}

    @property
    def results(self) -> tuple[str, ...]:
        """The columns that a design would use."""
        return tuple(self.shown)

    @property
    def from_tests_alone(self) -> bool:
        """Whether the format looks at the tested values, and at no prediction."""
        return False

    @property
    def needs_like_specimens(self) -> bool:
        """Whether the format has no answer for a row that spans several groups."""
        return False

    @classmethod
    def following(cls, material: Mapping[str, float], own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the format's `own` keys, filled in from the study's material."""
        return dict(own)

    @property
    def material(self) -> Credit | None:
        """What the format takes of material and fabrication, if anything."""
        return None

    def checks(self, groups: Sequence[Group]) -> dict[str, float]:
        """Return the figures by which the format accepts or refuses a row's evidence."""
        return {}

    def statistics(self, group: Group) -> Group:
        """Return the measures of bias and scatter that the format starts from."""
        return group

    def plausible(self, own: Summary, drawn: Plausible) -> Summary:
        """Return plausible true values of those measures, the sample's being `own`."""
        return drawn.true

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return the format's columns for each group; NaN where it has no answer."""
        raise NotImplementedError

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        raise NotImplementedError

    def columns(self, groups: Sequence[Group], s: Summary, weighting: Weighting) -> dict[str, FloatArray]:
        """Return the columns of one row, given its groups' `statistics` or draws of them."""
        return self.combined(s, weighting)

    def combined(self, s: Summary, weighting: Weighting) -> dict[str, FloatArray]:
        """Return the columns of one row from the groups along the last axis. A group under two specimens has no weight."""
        with np.errstate(all="ignore"):
            if s.n.shape[-1] == 1:
                return {name: values[..., 0] for name, values in self.factors(s).items()}
            if weighting == "columns":
                return {name: _average(values, s.n) for name, values in self.factors(s).items()}
            return self.factors(by_size(s))


class ProductFormat(Format):
    """A format that takes strength as nominal × M × F × P. The defaults are structural steel's."""

    m_m: Bias = STEEL.m_m
    v_m: Cov = STEEL.v_m
    f_m: Bias = STEEL.f_m
    v_f: Cov = STEEL.v_f

    @classmethod
    def following(cls, material: Mapping[str, float], own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the format's `own` keys, filled in from the study's material."""
        return {**material, **own}

    @property
    def material(self) -> Credit:
        """M and F together."""
        constants = Statistics(self.m_m, self.v_m, self.f_m, self.v_f)
        return Credit(self.m_m * self.f_m, float(np.hypot(self.v_m, self.v_f)), symbol(str(constants)))
