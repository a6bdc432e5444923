"""Galambos and Ravindra's LRFD format, which separates resistance from load by a fixed factor."""

from typing import ClassVar

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.format import Format
from phical.calibration.groups import Summary
from phical.result import Text, symbol
from phical.settings import Bias, NonNegative, Positive
from phical.words import tr


class Lrfd(Format):
    """φ = M_m F_m P_m exp(−α β V_R). The material and fabrication defaults are SGST's."""

    shown: ClassVar = {"phi_lrfd": symbol("φ LRFD")}
    alpha: Positive = 0.55
    beta: Positive = 3.0
    m_m: Bias = 1.15
    v_m: NonNegative = 0.11
    f_m: Bias = 1.0
    v_f: NonNegative = 0.05

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return φ."""
        v_r = np.sqrt(self.v_m**2 + self.v_f**2 + (s.sigma_p / s.p_m) ** 2)
        return {"phi_lrfd": self.m_m * self.f_m * s.p_m * np.exp(-self.alpha * self.beta * v_r)}

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        constants = f"α = {self.alpha:g}, β = {self.beta:g}, M_m = {self.m_m:g}, V_M = {self.v_m:g}, F_m = {self.f_m:g}, V_F = {self.v_f:g}"
        return tr("Galambos–Ravindra LRFD: {constants}.", constants=constants)
