"""AISI S100-16, section K2.1: resistance and safety factors from tests, with a correction for their number."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias

import numpy as np
from pydantic import field_validator, model_validator

from phical.arrays import FloatArray
from phical.calibration.format import Plausible, ProductFormat, Weighting
from phical.calibration.groups import Group, Summary, all_alike, moments
from phical.calibration.material import COLD_FORMED_STEEL, Cov, Statistics
from phical.errors import InputError, msg
from phical.result import Text, symbol
from phical.settings import Bias, Positive
from phical.words import STOP, joined, tr

LEAST_CORRELATION = 0.80
"""AISI S100-16 K2.1.1(b) accepts a strength model only from this C_c on."""
MOST_DEVIATION = 0.15
"""K2.1.1(a) asks for three more tests if one lies further than this from the mean."""
OMEGA_PHI = 1.6
"""Ω times LRFD's φ (K2.1.2)."""
Component: TypeAlias = Literal[
    "tension", "compression", "flexure", "shear", "web_crippling", "through_fastened", "combined", "other_member",
    "weld", "screw", "power_actuated", "bolt", "other_fastener", "concrete", "wood",
]  # fmt: skip
MEMBERS = {
    **dict.fromkeys(
        ("tension", "compression", "flexure", "shear", "web_crippling", "through_fastened"), COLD_FORMED_STEEL
    ),
    "combined": Statistics(1.05, 0.10, 1.00, 0.05),
    "other_member": Statistics(1.00, 0.10, 1.00, 0.05),
}
CONNECTIONS = {
    **dict.fromkeys(("weld", "screw", "power_actuated"), Statistics(1.10, 0.10, 1.00, 0.10)),
    "bolt": Statistics(1.10, 0.08, 1.00, 0.05),
    "other_fastener": Statistics(1.10, 0.10, 1.00, 0.15),
    "concrete": Statistics(1.10, 0.10, 0.90, 0.10),
    "wood": Statistics(1.10, 0.15, 1.00, 0.15),
}
"""With `MEMBERS`, Table K2.1.1-1."""


class Target(NamedTuple):
    """The calibration coefficient, the target reliability index and the CoV of the load effect."""

    c_phi: float
    beta_0: float
    v_q: float


def target(component: str | None, design: str) -> Target:
    """Return the constants of K2.1.1(c). `through_fastened` is a beam so held at its tension flange, with the other unbraced."""
    connection = component in CONNECTIONS
    if design == "lsd":
        return Target(1.42, 4.0 if connection else 3.0, 0.21)
    if component == "through_fastened":
        return Target(1.6, 1.5, 0.43)
    return Target(1.52, 3.5 if connection else 2.5, 0.21)


def count_correction(n: FloatArray) -> FloatArray:
    """Return C_P, which needs three tests."""
    return np.select([n > 3, n == 3], [(1 + 1 / n) * (n - 1) / (n - 3), 5.7], np.nan)


def correlation(groups: Sequence[Group]) -> float:
    """Return C_c, the correlation of tested with predicted strength; NaN for summaries, under 3 tests or one prediction."""
    tests = groups[0].tests
    if tests is None or sum(group.n for group in groups) < 3:
        return np.nan
    tested, predicted = (
        np.concatenate([values[group.rows] for group in groups]) for values in (tests.tested, tests.predicted)
    )
    if all_alike(predicted):
        return np.nan
    if all_alike(tested):
        return 0.0
    (n, mean_t, sd_t), (_, mean_p, sd_p) = moments(tested), moments(predicted)
    products = (tested - mean_t) / sd_t * (predicted - mean_p) / sd_p
    return float(np.clip(moments(products)[1] * n / (n - 1), -1, 1))


class Aisi(ProductFormat):
    """`component` and `design` set the constants that are not given. The defaults are for members under LRFD.

    The `route` is a strength model confirmed by tests, or tests alone on identical specimens, whose mean is R_n.
    """

    name: ClassVar = "AISI"
    shown: ClassVar = {"phi_aisi": symbol("φ AISI"), "omega_aisi": symbol("Ω AISI")}
    released: ClassVar = ("phi_aisi",)
    component: Component | None = None
    design: Literal["lrfd", "lsd"] = "lrfd"
    route: Literal["model", "tests"] = "model"
    c_phi: Positive = 1.52
    beta_0: Positive = 2.5
    v_q: Cov = 0.21
    m_m: Bias = COLD_FORMED_STEEL.m_m
    v_m: Cov = COLD_FORMED_STEEL.v_m
    v_p_min: Cov = 0.065

    @field_validator("design", mode="before")
    @classmethod
    def _not_asd(cls, design: Any) -> Any:
        """The nearest spelling, `lsd`, would be another method."""
        if str(design).lower() == "asd":
            raise InputError(msg("for allowable strength design, leave this out and take Ω"))
        return design

    @model_validator(mode="before")
    @classmethod
    def _tabulated(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or not keys.keys() & {"component", "design"}:
            return keys
        component = str(keys.get("component"))
        statistics = (MEMBERS | CONNECTIONS).get(component)
        material = statistics._asdict() if statistics else {}
        return target(component, keys.get("design", "lrfd"))._asdict() | material | keys

    @classmethod
    def following(cls, material: Mapping[str, float], own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the `own` keys, filled in from the study's material unless they name a component."""
        return super().following({} if own.get("component") else material, own)

    @property
    def case(self) -> str:
        """The method of design and the component."""
        return ", ".join(filter(None, (self.design.upper(), self.component)))

    @property
    def takes_a_member(self) -> bool:
        """Whether the target is a member's only because no component is named."""
        return self.component is None and self.beta_0 == target(None, self.design).beta_0

    @property
    def from_tests_alone(self) -> bool:
        """On the route from tests alone."""
        return self.route == "tests"

    needs_like_specimens = from_tests_alone

    @property
    def checked(self) -> dict[str, Text]:
        """C_c or, from tests alone, R_n and the largest deviation from it."""
        if self.from_tests_alone:
            return {"r_n_aisi": symbol("R_n"), "deviation_aisi": tr("Largest deviation")}
        return {"c_c_aisi": symbol("C_c")}

    @property
    def results(self) -> tuple[str, ...]:
        """φ, Ω and, from tests alone, R_n."""
        return (*self.shown, "r_n_aisi") if self.from_tests_alone else tuple(self.shown)

    @property
    def for_omega(self) -> "Aisi | None":
        """The same under LRFD, whose φ gives Ω. LSD constants that were set by hand have no such counterpart."""
        if self.design == "lrfd":
            return self
        if (self.c_phi, self.beta_0, self.v_q) != target(self.component, "lsd"):
            return None
        return self.model_copy(update={"design": "lrfd", **target(self.component, "lrfd")._asdict()})

    def statistics(self, group: Group) -> Group:
        """Return P_m and σ_P. Tests alone have a P_m of 1."""
        return Group(group.n, 1.0, group.sigma_p / group.p_m) if self.from_tests_alone else group

    def plausible(self, own: Summary, drawn: Plausible) -> Summary:
        """Return plausible true statistics; from tests alone, over R_n."""
        if self.from_tests_alone:
            return Summary(own.n, drawn.level, drawn.level * drawn.true.sigma_p / drawn.true.p_m)
        return drawn.true

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return φ, which needs three tests."""
        v_p = np.maximum(s.sigma_p / s.p_m, self.v_p_min)
        scatter = np.sqrt(self.v_m**2 + self.v_f**2 + count_correction(s.n) * v_p**2 + self.v_q**2)
        return {"phi_aisi": self.c_phi * self.m_m * self.f_m * s.p_m * np.exp(-self.beta_0 * scatter)}

    def columns(self, groups: Sequence[Group], s: Summary, weighting: Weighting) -> dict[str, FloatArray]:
        """Return a row's φ, and Ω from that row's φ under LRFD."""
        phi, lrfd = self.combined(s, weighting)["phi_aisi"], self.for_omega
        phi_lrfd = lrfd.combined(s, weighting)["phi_aisi"] if lrfd else np.full_like(phi, np.nan)
        return {"phi_aisi": phi, "omega_aisi": OMEGA_PHI / phi_lrfd}

    def checks(self, groups: Sequence[Group]) -> dict[str, float]:
        """Return C_c of all the row's specimens or, from tests alone, R_n and the largest deviation as a fraction of it."""
        if not self.from_tests_alone:
            return {"c_c_aisi": correlation(groups)}
        group = groups[0]
        if group.tests is None or group.n < 3:
            return dict.fromkeys(self.checked, np.nan)
        deviation = np.abs(group.tests.tested[group.rows] / group.p_m - 1).max()
        return {"r_n_aisi": group.p_m, "deviation_aisi": float(deviation)}

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        constants = (
            f"C_φ = {self.c_phi:g}, β_0 = {self.beta_0:g}, V_Q = {self.v_q:g}, {self.material.constants.en}, "
            f"V_P ≥ {self.v_p_min:g}"
        )
        lead = tr(
            "AISI S100-16 K2.1 ({case}): {constants}; empty under 3 tests. Ω is 1.6 over LRFD's φ.",
            case=self.case,
            constants=symbol(constants),
        )
        if self.from_tests_alone:
            route = tr(
                "From tests alone, R_n is the mean of a group of identical specimens and P_m is 1; a total has neither."
            )
        else:
            route = tr("C_c is not checked for summaries or a constant prediction.")
        return joined([lead, route], STOP)
