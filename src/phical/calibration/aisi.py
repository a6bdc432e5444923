"""AISI S100, section K2.1.1: a resistance factor from tests, with a correction for their number."""

from collections.abc import Sequence
from typing import ClassVar

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.format import ProductFormat
from phical.calibration.groups import Group, Summary, moments
from phical.result import Text, symbol
from phical.settings import Bias, NonNegative, Positive
from phical.words import tr

LEAST_CORRELATION = 0.80
"""AISI S100-16 K2.1.1(b) accepts a strength model only from this C_c on."""


def correlation(groups: Sequence[Group]) -> float:
    """Return C_c, the correlation of tested with predicted strength; NaN for summaries, under 3 tests or one prediction."""
    tests = groups[0].tests
    if tests is None or sum(group.n for group in groups) < 3:
        return np.nan
    tested, predicted = (
        np.concatenate([values[group.rows] for group in groups]) for values in (tests.tested, tests.predicted)
    )
    (n, mean_t, sd_t), (_, mean_p, sd_p) = moments(tested), moments(predicted)
    if sd_p <= 1e-12 * mean_p:
        return np.nan
    if sd_t <= 1e-12 * mean_t:
        return 0.0
    products = (tested - mean_t) / sd_t * (predicted - mean_p) / sd_p
    return float(np.clip(moments(products)[1] * n / (n - 1), -1, 1))


class Aisi(ProductFormat):
    """The defaults are for members under LRFD; connections take β_0 = 3.5."""

    name: ClassVar = "AISI"
    shown: ClassVar = {"phi_aisi": symbol("φ AISI")}
    checked: ClassVar = {"c_c_aisi": symbol("C_c")}
    c_phi: Positive = 1.52
    beta_0: Positive = 2.5
    v_q: NonNegative = 0.21
    m_m: Bias = 1.10
    v_m: NonNegative = 0.10
    f_m: Bias = 1.0
    v_f: NonNegative = 0.05
    v_p_min: NonNegative = 0.065

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return φ, which needs three tests."""
        c_p = np.select([s.n > 3, s.n == 3], [(1 + 1 / s.n) * (s.n - 1) / (s.n - 3), 5.7], np.nan)
        v_p = np.maximum(s.sigma_p / s.p_m, self.v_p_min)
        scatter = np.sqrt(self.v_m**2 + self.v_f**2 + c_p * v_p**2 + self.v_q**2)
        return {"phi_aisi": self.c_phi * self.m_m * self.f_m * s.p_m * np.exp(-self.beta_0 * scatter)}

    def checks(self, groups: Sequence[Group]) -> dict[str, float]:
        """Return C_c of all the row's specimens."""
        return {"c_c_aisi": correlation(groups)}

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        constants = (
            f"C_φ = {self.c_phi:g}, β_0 = {self.beta_0:g}, V_Q = {self.v_q:g}, M_m = {self.m_m:g}, V_M = {self.v_m:g}, "
            f"F_m = {self.f_m:g}, V_F = {self.v_f:g}, V_P ≥ {self.v_p_min:g}"
        )
        return tr(
            "AISI S100 K2.1.1: {constants}; empty under 3 tests. C_c is not checked for summaries or a constant prediction.",
            constants=constants,
        )
