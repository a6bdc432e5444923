"""The SGST format: φ is a lower fractile of strength over its nominal value (bridge report, eqs 3.2 to 3.4)."""

from typing import Annotated, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from phical.arrays import FloatArray
from phical.calibration.format import ProductFormat
from phical.calibration.groups import Summary
from phical.errors import InputError, msg
from phical.result import Text
from phical.settings import Bias, OneOrMore, Positive
from phical.words import symbol, tr


def resistance_factor(bias: FloatArray, v_r: FloatArray, k_r: float) -> FloatArray:
    """Return φ for φ_1 = 1 (eq. 3.3). It is no answer unless positive, which needs V_R < 1/k_R."""
    return (1 - k_r * v_r) * bias


class Sgst(ProductFormat):
    """The first k_R gives `phi`; a further 2.0 gives `phi_k2`."""

    name: ClassVar = "SGST"
    phi_1: Bias = 1.0
    k_r: Annotated[tuple[Positive, ...], OneOrMore, Field(min_length=1, max_length=5)] = (1.65,)

    @model_validator(mode="after")
    def _has_material_factor(self) -> Self:
        if max(self.k_r) * self.v_m >= 1:
            raise InputError(msg("k_r × v_m must be under 1; give v_m as a fraction, such as 0.11"))
        return self

    @property
    def suffixes(self) -> dict[str, float]:
        """The ending of the column names for each k_R."""
        return {"": self.k_r[0]} | {f"_k{k_r:g}".replace(".", "_"): k_r for k_r in self.k_r[1:]}

    @property
    def names(self) -> dict[float, tuple[str, str]]:
        """The columns of φ and γ_b for each k_R."""
        return {k_r: (f"phi{suffix}", f"gamma_b{suffix}") for suffix, k_r in self.suffixes.items()}

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return P_m, σ_P, V_P, ψ, V_R and φ for each k_R."""
        v_p = s.sigma_p / s.p_m
        psi, v_r = self.m_m * self.f_m * s.p_m, np.sqrt(self.v_m**2 + self.v_f**2 + v_p**2)
        phis = {phi: self.phi_1 * resistance_factor(psi, v_r, k_r) for k_r, (phi, _) in self.names.items()}
        return {"p_m": s.p_m, "sigma_p": s.sigma_p, "v_p": v_p, "psi": psi, "v_r": v_r, **phis}

    def material_factor(self, k_r: float) -> float:
        """Return the ISO material factor γ_m."""
        return 1 / ((1 - k_r * self.v_m) * self.m_m)

    def member_factor(self, phi: float, k_r: float) -> float:
        """Return the ISO member factor γ_b = 1/(φ γ_m), or NaN unless φ is positive."""
        return 1 / (phi * self.material_factor(k_r)) if phi > 0 else np.nan

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        k_r = self.k_r[0]
        constants = f"{self.material.constants.en}, φ_1 = {self.phi_1:g}, k_R = {k_r:g}, γ_m = {self.material_factor(k_r):.4f}"
        formulas = "φ = φ_1 (1 − k_R V_R) ψ, γ_b = 1/(φ γ_m)"
        return tr(
            "SGST: {formulas}, with {constants}.", formulas=symbol(formulas), constants=symbol(constants)
        )
