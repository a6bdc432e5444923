"""EN 1990 Annex D8: characteristic and design values of a resistance model, and the partial factor between them."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np

from phical.arrays import FloatArray
from phical.calibration.format import Credit, Format
from phical.calibration.groups import Group, Summary, moments
from phical.result import Text, symbol
from phical.settings import Bias, NonNegative
from phical.words import tr

_V_J = (0.055, 0.025)
"""The default CoVs of material and geometry."""
_MANY = 100
"""From this many tests on, the annex takes the scatter as known."""


def fractile_factor(n: FloatArray, probability: float) -> FloatArray:
    """Return k_n (probability 0.95) or k_dn (0.999, not Φ(3.04)) for an unknown CoV (Tables D1 and D2)."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(n - 1, probability) * np.sqrt(1 + 1 / n))


class En1990(Format):
    """`v_j` are the CoVs of the basic variables. `mean_over_nominal` is the model at their means over the model at nominal values."""

    name: ClassVar = "EN 1990"
    shown: ClassVar = {"gamma_m_en1990": symbol("γ_M EN 1990"), "gamma_m_star_en1990": symbol("γ_M* EN 1990")}
    v_j: tuple[NonNegative, ...] = _V_J
    mean_over_nominal: Bias = 1.0

    @classmethod
    def following(cls, material: Mapping[str, float], own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the `own` keys, with material and fabrication as the two basic variables of a product."""
        keys: dict[str, Any] = {}
        if material.keys() & {"v_m", "v_f"}:
            keys["v_j"] = (material.get("v_m", _V_J[0]), material.get("v_f", _V_J[1]))
        if material.keys() & {"m_m", "f_m"}:
            keys["mean_over_nominal"] = material.get("m_m", 1) * material.get("f_m", 1)
        return {**keys, **own}

    @property
    def material(self) -> Credit:
        """The basic variables together."""
        v_j = ", ".join(f"{v:g}" for v in self.v_j) or "0"
        constants = f"mean_over_nominal = {self.mean_over_nominal:g}, V_j = {v_j}"
        return Credit(self.mean_over_nominal, float(np.linalg.norm(self.v_j)), constants)

    def statistics(self, group: Group) -> Group:
        """Return the least-squares slope b and the sd of ln δ. A summary has only P_m and V_P to stand for b and V_δ."""
        if group.tests is None or group.n < 2:
            return Group(group.n, group.p_m, float(np.sqrt(np.log1p((group.sigma_p / group.p_m) ** 2))))
        r_e, r_t = group.tests.tested[group.rows], group.tests.predicted[group.rows]
        return Group(group.n, moments(r_e * r_t)[1] / moments(r_t**2)[1], moments(np.log(r_e / r_t))[2])

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return b, V_δ, r_k and r_d over the model at mean values, γ_M and γ_M*. A design value needs four tests."""
        b, q_delta = s.p_m, s.sigma_p
        v_delta, v_rt = np.sqrt(np.expm1(q_delta**2)), np.linalg.norm(self.v_j)
        q_rt, q = np.sqrt(np.log1p(v_rt**2)), np.sqrt(np.log1p(v_delta**2 + v_rt**2))

        def fractile(k_known: float, probability: float, fewest: int) -> FloatArray:
            few = (k_known * q_rt**2 + fractile_factor(s.n, probability) * q_delta**2) / np.maximum(q, 1e-300)
            return np.where(
                s.n >= fewest, b * np.exp(-np.where(s.n < _MANY, few, k_known * q) - q**2 / 2), np.nan
            )

        r_k, r_d = fractile(1.64, 0.95, 3), fractile(3.04, 0.999, 4)
        return {
            "gamma_m_en1990": r_k / r_d,
            "gamma_m_star_en1990": 1 / (self.mean_over_nominal * r_d),
            "b_en1990": b,
            "v_delta_en1990": v_delta,
            "r_k_en1990": r_k,
            "r_d_en1990": r_d,
        }

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        v_j = ", ".join(f"{v:g}" for v in self.v_j) or "0"
        return tr(
            "EN 1990 Annex D8: V_j = {v_j}. γ_M = r_k/r_d divides the characteristic resistance, so it does not reflect bias; γ_M* "
            "divides the nominal one, taken as the prediction over {mean_over_nominal:g}. Empty under 4 tests. From summaries, P_m "
            "and V_P stand for b and V_δ.",
            v_j=v_j,
            mean_over_nominal=self.mean_over_nominal,
        )
