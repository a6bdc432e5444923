"""EN 1990 Annex D8: characteristic and design values of a resistance model, and the partial factor between them."""

from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from phical.arrays import FloatArray
from phical.calibration import intervals, series
from phical.calibration.format import Credit, Format, Plausible, Weighting, by_size
from phical.calibration.groups import Group, Sensitivity, Summary, log_sd, moments
from phical.calibration.material import Cov
from phical.errors import InputError, msg
from phical.result import Text, symbol
from phical.settings import Bias, Settings
from phical.words import SEMICOLON, joined, tr


class Level(NamedTuple):
    """A fractile: its factor for a known CoV, its probability in Student's law, and the fewest tests that give it."""

    k: float
    probability: float
    fewest: int


CHARACTERISTIC, DESIGN = Level(1.64, 0.95, 3), Level(3.04, 0.999, 4)
MANY = 100
"""From this many tests on, the annex takes the scatter as known."""
_V_J = (0.055, 0.025)
"""The default CoVs of material and geometry."""
_CLASSES = 16
"""An interval takes the specimens in this many classes of like V_rt."""


def fractile_factor(n: FloatArray, probability: float) -> FloatArray:
    """Return k_n (probability 0.95) or k_dn (0.999, not Φ(3.04)) for an unknown CoV (Tables D1 and D2)."""
    from scipy.special import stdtrit

    return np.asarray(stdtrit(n - 1, probability) * np.sqrt(1 + 1 / n))


def model_factors(s: Summary, model: Sensitivity) -> dict[str, FloatArray]:
    """Return γ_M, γ_M*, and r_k and r_d over the model at mean values (D8.2). `s` holds b and Q_δ."""
    b, q_delta = s.p_m, s.sigma_p
    v_delta = np.sqrt(np.expm1(q_delta**2))
    q_rt, q = log_sd(model.v_rt), log_sd(np.hypot(v_delta, model.v_rt))

    def fractile(level: Level) -> FloatArray:
        few = level.k * q_rt**2 + fractile_factor(s.n, level.probability) * q_delta**2
        spread = np.where(s.n < MANY, few / np.maximum(q, 1e-300), level.k * q)
        return np.where(s.n >= level.fewest, b * np.exp(-spread - q**2 / 2), np.nan)

    r_k, r_d = fractile(CHARACTERISTIC), fractile(DESIGN)
    return {
        "gamma_m_en1990": r_k / r_d,
        "gamma_m_star_en1990": model.nominal_over_mean / r_d,
        "b_en1990": b,
        "v_delta_en1990": v_delta,
        "r_k_en1990": r_k,
        "r_d_en1990": r_d,
        "v_rt_en1990": np.where(s.n > 0, model.v_rt, np.nan),
    }


class Variable(Settings):
    """A basic variable. A specimen's own value stands for its mean."""

    cov: Cov
    mean_over_nominal: Bias = 1.0


class En1990(Format):
    """`variables` names the basic variables of the prediction, whose derivatives then give V_rt for each specimen.

    Without them the model is a product of variables whose CoVs are `v_j`, and `mean_over_nominal` is its value at their means
    over that at nominal values.
    """

    name: ClassVar = "EN 1990"
    shown: ClassVar = {"gamma_m_en1990": symbol("γ_M EN 1990"), "gamma_m_star_en1990": symbol("γ_M* EN 1990")}
    details: ClassVar = ("v_rt_en1990",)
    released: ClassVar = tuple(shown)
    v_j: tuple[Cov, ...] = _V_J
    mean_over_nominal: Bias = 1.0
    variables: dict[str, Variable] = Field(default_factory=dict, max_length=30)

    @model_validator(mode="after")
    def _has_one_model(self) -> Self:
        if self.variables and (self.v_j, self.mean_over_nominal) != (_V_J, 1):
            raise InputError(msg("give either variables, or v_j and mean_over_nominal"))
        return self

    @classmethod
    def following(cls, material: Mapping[str, float], own: Mapping[str, Any]) -> dict[str, Any]:
        """Return the `own` keys, with material and fabrication as the two basic variables of a product."""
        keys: dict[str, Any] = {}
        if material.keys() & {"v_m", "v_f"}:
            keys["v_j"] = (material.get("v_m", _V_J[0]), material.get("v_f", _V_J[1]))
        if material.keys() & {"m_m", "f_m"}:
            keys["mean_over_nominal"] = material.get("m_m", 1) * material.get("f_m", 1)
        return dict(own) if own.get("variables") else {**keys, **own}

    @property
    def material(self) -> Credit:
        """The basic variables together."""
        if self.variables:
            listed = (
                joined([name, symbol(f"V = {x.cov:g}, X_m/X_n = {x.mean_over_nominal:g}")], " ")
                for name, x in self.variables.items()
            )
            return Credit(np.nan, np.nan, joined(listed, SEMICOLON))
        constants = symbol(f"g(X_m)/g(X_n) = {self.mean_over_nominal:g}, V_j = {self._v_j}")
        return Credit(self.mean_over_nominal, float(np.linalg.norm(self.v_j)), constants)

    @property
    def _v_j(self) -> str:
        return ", ".join(f"{v:g}" for v in self.v_j) or "0"

    def statistics(self, group: Group) -> Group:
        """Return the least-squares slope b and the sd of ln δ. A summary has only P_m and V_P to stand for b and V_δ."""
        if group.tests is None or group.n < 2:
            return Group(group.n, group.p_m, float(log_sd(group.sigma_p / group.p_m)))
        r_e, r_t = group.tests.tested[group.rows], group.tests.predicted[group.rows]
        return Group(group.n, moments(r_e * r_t)[1] / moments(r_t**2)[1], moments(np.log(r_e / r_t))[2])

    def plausible(self, own: Summary, drawn: Plausible) -> Summary:
        """Return plausible true b and Q_δ. As b weighs the strong specimens most, it errs apart from P_m as well as with it."""
        apart = np.array([slope_error(group, drawn.by_series) for group in drawn.groups])
        z = np.column_stack([intervals.further_scores(drawn.seed, i) for i in range(len(apart))])
        q_delta = own.sigma_p * drawn.log_scatter
        return Summary(own.n, own.p_m * drawn.level * np.exp(apart * q_delta * z), q_delta)

    def factors(self, s: Summary) -> dict[str, FloatArray]:
        """Return the columns for a model that is a product. A design value needs four tests."""
        return model_factors(
            s, Sensitivity(np.asarray(self.material.cov), 1 / np.asarray(self.mean_over_nominal))
        )

    def columns(self, groups: Sequence[Group], s: Summary, weighting: Weighting) -> dict[str, FloatArray]:
        """Return the columns of one row. With `variables`, each is the mean of the specimens' own."""
        if not self.variables or not s.n.sum():
            return self.combined(s, weighting)
        if weighting == "statistics" and len(groups) > 1:
            return _over_specimens(groups, by_size(s))
        each = [
            _over_specimens([group], Summary(*(values[..., i] for values in s)))
            for i, group in enumerate(groups)
        ]
        return {name: np.average([one[name] for one in each], 0, s.n) for name in each[0]}

    def describe(self) -> Text:
        """Return the format and its constants in a sentence."""
        if self.variables:
            return tr(
                "EN 1990 Annex D8: {variables}. V_rt and the nominal resistance come from the prediction at each specimen's own "
                "values, and γ_M = r_k/r_d and γ_M* = r_n/r_d are means over the specimens. Empty under 4 tests.",
                variables=self.material.constants,
            )
        return tr(
            "EN 1990 Annex D8: V_j = {v_j}. γ_M = r_k/r_d divides the characteristic resistance, so it does not reflect bias; γ_M* "
            "divides the nominal one, taken as the prediction over {mean_over_nominal:g}. Empty under 4 tests. From summaries, P_m "
            "and V_P stand for b and V_δ.",
            v_j=self._v_j,
            mean_over_nominal=self.mean_over_nominal,
        )


def slope_error(group: Group, by_series: bool) -> float:
    """Return the sd of b − P_m over that of P. It is 0 for like specimens, and for a summary."""
    if group.tests is None:
        return 0.0
    squares = group.tests.predicted[group.rows] ** 2
    excess = (squares / moments(squares)[1] - 1) / group.n
    variance = group.n * moments(excess**2)[1]
    if by_series:
        assert group.tests.series is not None
        share = np.nan_to_num(series.share_between(group))
        clustered = np.sort(series.total(group.tests.series[group.rows], excess) ** 2).sum()
        variance += share * (clustered - variance)
    return float(np.sqrt(variance))


def _over_specimens(groups: Sequence[Group], s: Summary) -> dict[str, FloatArray]:
    """Return the mean of the specimens' columns, for one set of statistics or for many draws of it."""
    tests = groups[0].tests
    assert tests is not None and tests.sensitivity is not None
    model = np.array(
        [np.concatenate([values[group.rows] for group in groups]) for values in tests.sensitivity]
    )
    model = model[:, np.lexsort(model[::-1])]
    weights = np.ones(model.shape[1])
    if np.ndim(s.p_m):
        classes = np.array_split(model, min(len(weights), _CLASSES), axis=1)
        model = np.column_stack([each.mean(axis=1) for each in classes])
        weights = np.array([each.shape[1] for each in classes])
    found = model_factors(Summary(*(np.asarray(values)[..., None] for values in s)), Sensitivity(*model))
    return {name: (values * weights).sum(axis=-1) / weights.sum() for name, values in found.items()}
