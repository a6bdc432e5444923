"""AISI S100, section K2.1.1: a resistance factor from tests, with a correction for their number."""

from typing import ClassVar

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.format import Format
from phical.calibration.groups import Summary
from phical.result import Text, symbol
from phical.settings import Bias, NonNegative, Positive


class Aisi(Format):
    """The defaults are for members under LRFD; connections take β_0 = 3.5."""

    shown: ClassVar = {"phi_aisi": symbol("φ AISI")}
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

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        constants = (
            f"C_φ = {self.c_phi:g}, β_0 = {self.beta_0:g}, V_Q = {self.v_q:g}, M_m = {self.m_m:g}, V_M = {self.v_m:g}, "
            f"F_m = {self.f_m:g}, V_F = {self.v_f:g}, V_P ≥ {self.v_p_min:g}"
        )
        return Text(
            f"AISI S100 K2.1.1: {constants}; empty under 3 tests.",
            f"AISI S100 K2.1.1: {constants}。3 体未満は空欄。",
        )
