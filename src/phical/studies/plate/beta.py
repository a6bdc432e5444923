"""β of each plate by two response surfaces, checked by importance sampling on the solver itself."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from phical.arrays import FloatArray
from phical.errors import AnalysisError
from phical.mechanics.plate import LIMITS, Solver
from phical.reliability import SurfaceResult, importance_sampling, response_surface
from phical.result import Label, Note, Text, say
from phical.studies.plate.margin import limit_state, nominal_strength
from phical.studies.plate.spec import Method, PlateSpec, Reliability
from phical.words import tr

METHODS: dict[str, Text] = {
    "ccd": tr("central composite design"),
    "vp": tr("vector projection"),
    "importance": tr("importance sampling"),
}
_COLUMNS = [
    "r",
    "method",
    "beta",
    "pf",
    "analyses",
    "beta_form",
    "beta_low",
    "beta_high",
    "cov",
    "w_mm",
    "fy_mpa",
    "load",
    "alpha_fy",
]

_Row = dict[str, Any]


def _best(found: SurfaceResult) -> float:
    """Return β by SORM where it applies, and by FORM otherwise."""
    return float(found.beta if np.isnan(found.beta_sorm) else found.beta_sorm)


@dataclass
class Indices:
    """Finds β for the plates of one study, and collects the surfaces' iterations and the warnings."""

    plate: PlateSpec
    reliability: Reliability
    solver: Solver
    seed: int
    progress: Callable[[str], None]
    iterations: list[pd.DataFrame] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)

    def by_method(self) -> pd.DataFrame:
        """Return a row for each plate and method. A method that finds no answer leaves its row empty."""
        rows = []
        for r in self.plate.slenderness:
            g, reasons = limit_state(self.plate, self.reliability, r, self.solver), []
            for method in get_args(Method):
                self.progress(f"β at R = {r:.3g}: {METHODS[method].en}")
                row: _Row = {"r": r, "method": method}
                try:
                    row |= self._sampled(g) if method == "importance" else self._surface(g, r, method)
                except AnalysisError as error:
                    reasons.append(self._warn(r, METHODS[method], error))
                rows.append(row)
            if len(reasons) == len(METHODS):
                raise AnalysisError(f"No method found β for the plate with R = {r:.3g}. {reasons[0]}")
        return pd.DataFrame(rows, columns=_COLUMNS).astype({"analyses": "Int64"})

    def by_alternative(self) -> pd.DataFrame:
        """Return β by the central composite design under each alternative. Each plate keeps its nominal R."""
        rows = []
        for alternative in self.reliability.alternatives:
            self.progress(f"β under the alternative: {say(alternative.name, 'en')}")
            plate = self.plate.model_copy(
                update=alternative.model_dump(include={"edges", "width_mm"}, exclude_none=True)
            )
            reliability = self.reliability.model_copy(
                update=alternative.model_dump(include={"r_follows_fy"}, exclude_none=True)
            )
            for r in self.plate.slenderness:
                g = limit_state(plate, reliability, r, self.solver)
                try:
                    beta = _best(response_surface(g, reliability.variables(), vectorized=True))
                except AnalysisError as error:
                    beta = np.nan
                    self._warn(r, alternative.name, error)
                nominal = nominal_strength(plate, r, self.solver)
                rows.append(
                    {"alternative": say(alternative.name, "en"), "r": r, "sigma_u_mpa": nominal, "beta": beta}
                )
        return pd.DataFrame(rows)

    def _surface(self, g: Callable[..., FloatArray], r: float, method: Method) -> _Row:
        design: Literal["ccd", "projection"] = "ccd" if method == "ccd" else "projection"
        found = response_surface(g, self.reliability.variables(), design, vectorized=True)
        if history := found.history:
            steps = {
                "r": r,
                "method": method,
                "iteration": 1 + np.arange(history.beta.size),
                "beta": history.beta,
            }
            self.iterations.append(pd.DataFrame({**steps, **history.point}))
        beta = _best(found)
        row = {"beta": beta, "pf": ndtr(-beta), "analyses": found.evaluations, "beta_form": found.beta}
        return {**row, **found.design_point, "alpha_fy": found.alpha["fy_mpa"]}

    def _sampled(self, g: Callable[..., FloatArray]) -> _Row:
        found = importance_sampling(g, self.reliability.variables(), self.reliability.samples, seed=self.seed)
        if found.bound:
            raise AnalysisError("Every sample failed, or none did.")
        low, high = -ndtri(np.minimum(found.pf * np.exp(1.96 * found.cov * np.array([1, -1])), 1))
        row = {"beta": found.beta, "pf": found.pf, "analyses": found.evaluations}
        return row | {"beta_low": low, "beta_high": high, "cov": found.cov}

    def _warn(self, r: float, what: Label, error: AnalysisError) -> str:
        reason = str(error)
        if "undefined" in reason:
            reason += f" The plate analysis covers R up to {LIMITS['r'][1]:g} and |w| up to {LIMITS['epsilon'][1]:g} thicknesses."
        text = tr("At R = {r:.3g} there is no β for “{what}”. {reason}", r=r, what=what, reason=reason)
        self.warnings.append(Note("warning", text))
        return reason
