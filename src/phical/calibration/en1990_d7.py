"""EN 1990 Annex D7: the characteristic and design values of a single property, straight from its tests."""

from typing import Annotated, ClassVar, Literal

import numpy as np
from pydantic import Field

from phical.arrays import FloatArray
from phical.calibration.en1990 import CHARACTERISTIC, DESIGN, Level, fractile_factor
from phical.calibration.format import Format, Plausible
from phical.calibration.groups import Group, Summary, log_sd, moments
from phical.calibration.material import Cov
from phical.result import Text, symbol
from phical.words import tr


class En1990D7(Format):
    """The property is what was tested, in its own unit. Its CoV is `v_known`, or else the tests' own and at least `v_min`."""

    name: ClassVar = "EN 1990 D7"
    shown: ClassVar = {"x_k_en1990": symbol("X_k"), "x_d_en1990": symbol("X_d")}
    details: ClassVar = ("v_x_en1990",)
    distribution: Literal["normal", "lognormal"] = "normal"
    v_known: Annotated[Cov, Field(gt=0)] | None = None
    v_min: Cov = 0.10

    @property
    def from_tests_alone(self) -> bool:
        """Always: a property has no prediction."""
        return True

    def statistics(self, group: Group) -> Group:
        """Return the mean and sd or, for a lognormal law, the median and the sd of ln X."""
        if self.distribution == "normal" or group.n < 2:
            return group
        if group.tests is None:
            s_ln = float(log_sd(group.sigma_p / group.p_m))
            return Group(group.n, group.p_m * float(np.exp(-(s_ln**2) / 2)), s_ln)
        n, m_ln, s_ln = moments(np.log(group.tests.ratio[group.rows]))
        return Group(n, float(np.exp(m_ln)), s_ln)

    def plausible(self, own: Summary, drawn: Plausible) -> Summary:
        """Return plausible true values of the `own` statistics."""
        if self.distribution == "normal":
            return drawn.true
        s_ln = own.sigma_p * drawn.log_scatter
        return Summary(own.n, own.p_m * drawn.level * np.exp((own.sigma_p**2 - s_ln**2) / 2), s_ln)

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return X_k and X_d (D7.2 and D7.3, for η_d = 1), and the CoV that they rest on."""
        normal = self.distribution == "normal"
        found = s.sigma_p / s.p_m if normal else np.sqrt(np.expm1(s.sigma_p**2))
        v = np.maximum(found, self.v_min) if self.v_known is None else np.full_like(found, self.v_known)

        def value(level: Level) -> FloatArray:
            if self.v_known is None:
                k = np.where(s.n >= level.fewest, fractile_factor(s.n, level.probability), np.nan)
            else:
                k = level.k * np.sqrt(1 + 1 / s.n)
            return s.p_m * (1 - k * v if normal else np.exp(-k * log_sd(v)))

        return {
            "x_k_en1990": value(CHARACTERISTIC),
            "x_d_en1990": value(DESIGN),
            "v_x_en1990": np.where(s.n > 0, v, np.nan),
        }

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        formula = "m (1 − k V)" if self.distribution == "normal" else "exp(mean(ln X) − k sd(ln X))"
        if self.v_known is not None:
            return tr(
                "EN 1990 Annex D7: X_k and X_d are {formula}, with V = {v:g} known and no conversion factor. "
                "Empty where not positive.",
                formula=formula,
                v=self.v_known,
            )
        return tr(
            "EN 1990 Annex D7: X_k and X_d are {formula}, with V from the tests but at least {v:g}, and no conversion factor. "
            "X_k needs 3 tests and X_d needs 4. Empty where not positive.",
            formula=formula,
            v=self.v_min,
        )
