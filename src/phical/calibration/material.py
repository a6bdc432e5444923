"""How material and fabrication vary about their nominal values: what tests at measured properties do not show."""

from typing import Annotated, Any, Literal, NamedTuple

from pydantic import AfterValidator, model_validator

from phical.errors import InputError, msg
from phical.settings import Bias, NonNegative, Settings


class Statistics(NamedTuple):
    """Means over nominal and CoVs of material (M) and fabrication (F)."""

    m_m: float
    v_m: float
    f_m: float
    v_f: float

    def __str__(self) -> str:
        return f"M_m = {self.m_m:g}, V_M = {self.v_m:g}, F_m = {self.f_m:g}, V_F = {self.v_f:g}"


STEEL = Statistics(1.15, 0.11, 1.0, 0.05)
"""The bridge report, eq. 3.4."""
COLD_FORMED_STEEL = Statistics(1.10, 0.10, 1.0, 0.05)
"""Members in AISI S100-16, Table K2.1.1-1."""
PRESETS = {"steel": STEEL, "cold_formed_steel": COLD_FORMED_STEEL, "none": Statistics(1.0, 0.0, 1.0, 0.0)}


def _fraction(cov: float) -> float:
    if cov >= 1:
        raise InputError(msg("should be a fraction under 1, such as 0.11 for 11 %"))
    return cov


Cov = Annotated[NonNegative, AfterValidator(_fraction)]


class Material(Settings):
    """The statistics that every format follows. One that is not given stays at each format's own default."""

    preset: Literal["steel", "cold_formed_steel", "none"] | None = None
    m_m: Bias | None = None
    v_m: Cov | None = None
    f_m: Bias | None = None
    v_f: Cov | None = None

    @model_validator(mode="before")
    @classmethod
    def _by_name(cls, value: Any) -> Any:
        return {"preset": value} if isinstance(value, str) else value

    @property
    def given(self) -> dict[str, float]:
        """The statistics that the preset and the keys beside it give."""
        preset = PRESETS[self.preset]._asdict() if self.preset else {}
        return preset | self.model_dump(exclude={"preset"}, exclude_none=True)
