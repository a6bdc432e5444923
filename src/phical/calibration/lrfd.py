"""Galambos and Ravindra's LRFD format, which separates resistance from load by a fixed factor."""

from typing import ClassVar

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.format import ProductFormat
from phical.calibration.groups import Summary
from phical.result import Text, symbol
from phical.settings import Positive
from phical.words import tr


class Lrfd(ProductFormat):
    """φ = M_m F_m P_m exp(−α β V_R). The material and fabrication defaults are SGST's."""

    name: ClassVar = "LRFD"
    shown: ClassVar = {"phi_lrfd": symbol("φ LRFD")}
    released: ClassVar = tuple(shown)
    alpha: Positive = 0.55
    beta: Positive = 3.0

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return φ."""
        v_r = np.sqrt(self.v_m**2 + self.v_f**2 + (s.sigma_p / s.p_m) ** 2)
        return {"phi_lrfd": self.m_m * self.f_m * s.p_m * np.exp(-self.alpha * self.beta * v_r)}

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        constants = f"α = {self.alpha:g}, β = {self.beta:g}, {self.material.constants.en}"
        return tr("Galambos–Ravindra LRFD: {constants}.", constants=symbol(constants))
