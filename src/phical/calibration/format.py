"""What every format of resistance factor provides, and the two ways of weighting bins into one row."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.groups import Group, Summary
from phical.calibration.material import STEEL, Statistics
from phical.result import Text
from phical.settings import Bias, NonNegative, Settings

Weighting: TypeAlias = Literal["statistics", "columns"]
"""Average P_m and σ_P by N and derive the rest (bridge report §3), or average every column on its own (§4)."""


class Credit(NamedTuple):
    """Material and fabrication together, and their constants as a format writes them. NaN where they vary by specimen."""

    bias: float
    cov: float
    constants: str

    def __str__(self) -> str:
        return self.constants


class Format(Settings):
    """A format's constants, which a study file may override, and its formulas."""

    name: ClassVar[str]
    shown: ClassVar[dict[str, Text]]
    """The headings of the factors that are shown for reading."""
    checked: ClassVar[dict[str, Text]] = {}
    """The headings of the columns that `checks` gives."""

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

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return the format's columns for each group; NaN where it has no answer."""
        raise NotImplementedError

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        raise NotImplementedError

    def combined(self, s: Summary, weighting: Weighting) -> dict[str, FloatArray]:
        """Return the columns of one row from the groups along the last axis. A group under two specimens has no weight."""
        with np.errstate(all="ignore"):
            if s.n.shape[-1] == 1:
                return {name: values[..., 0] for name, values in self.factors(s).items()}
            weights = np.where(s.n > 1, s.n, 0)
            total = weights.sum(axis=-1)

            def average(values: FloatArray) -> FloatArray:
                return np.asarray(np.where(weights > 0, weights * values, 0).sum(axis=-1) / total)

            if weighting == "columns":
                return {name: average(values) for name, values in self.factors(s).items()}
            return self.factors(Summary(total, average(s.p_m), average(s.sigma_p)))


class ProductFormat(Format):
    """A format that takes strength as nominal × M × F × P. The defaults are structural steel's."""

    m_m: Bias = STEEL.m_m
    v_m: NonNegative = STEEL.v_m
    f_m: Bias = STEEL.f_m
    v_f: NonNegative = STEEL.v_f

    @classmethod
    def following(cls, material: Mapping[str, float], own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the format's `own` keys, filled in from the study's material."""
        return {**material, **own}

    @property
    def material(self) -> Credit:
        """M and F together."""
        constants = Statistics(self.m_m, self.v_m, self.f_m, self.v_f)
        return Credit(self.m_m * self.f_m, float(np.hypot(self.v_m, self.v_f)), str(constants))
