"""The tables, figure and notes on the plates' reliability."""

import numpy as np
import pandas as pd

from phical.result import Axis, Column, Figure, Intervals, Layer, Note, Points, Table, Text, say, symbol
from phical.studies.plate.beta import METHODS
from phical.studies.plate.plates import R_AXIS, R
from phical.studies.plate.spec import Reliability
from phical.studies.printed import beside_printed

_AGREEMENT = 0.1  # in β, beyond the interval of the sampling
_FAR_TAIL = 5.0  # standard deviations, which no record of mill tests reaches

_METHOD = Column(Text("Method", "解法"))
_BETA = Column(symbol("β"))


def _point(reliability: Reliability) -> dict[str, Column]:
    """Return the columns of the design point's random variables."""
    columns = {
        "w_mm": Column(symbol("w (mm)"), ".2f"),
        "fy_mpa": Column(symbol("f_y (MPa)"), ".1f"),
        "load": Column(Text("Load", "荷重")),
    }
    return {name: columns[name] for name, variable in reliability.variables().items() if variable.sd}


def methods_table(reliability: Reliability, found: pd.DataFrame) -> Table:
    """Return β by each method, with the printed one beside it (the paper's Table 5)."""
    columns = {
        "r": R,
        "method": _METHOD,
        "beta": _BETA,
        "pf": Column(symbol("P_f"), ".2e"),
        "cov": Column(Text("CoV of P_f", "P_f の変動係数"), ".2f"),
        "analyses": Column(Text("Analyses", "解析回数")),
    } | _point(reliability)
    if reliability.printed:
        printed = {(each.r, each.method): each.beta for each in reliability.printed}
        found = found.assign(
            printed_beta=[printed.get(key, np.nan) for key in zip(found["r"], found["method"], strict=True)]
        )
        found["difference"] = found["beta"] / found["printed_beta"] - 1
        columns["difference"] = Column(Text("β against printed", "原典の β との差"), "+.1%")
    note = Text(
        "The central composite design's β is by SORM where that applies, and vector projection's by FORM. "
        "The variables' values are the design point. Analyses counts the points at which g was needed, searches included.",
        "中心複合計画の β は適用できる限り SORM、ベクトル射影の β は FORM による。"
        "各変数の値は設計点を示す。解析回数は、探索を含めて g を評価した点の数である。",
    )
    title = Text("Reliability index by each method", "各解法による信頼性指標")
    return beside_printed(
        Table(
            "table_5",
            title,
            found,
            columns,
            ("r", "method"),
            METHODS,
            (note,),
            results=("beta", "beta_form"),
            probabilities=("pf",),
        )
    )


def iterations_table(reliability: Reliability, iterations: list[pd.DataFrame]) -> Table:
    """Return FORM's answer on each surface in turn (the paper's Table 4). Runs are not compared on it."""
    return Table(
        "table_4",
        Text("Convergence of the response surfaces", "応答曲面の収束状況"),
        pd.concat(iterations, ignore_index=True),
        {
            "r": R,
            "method": _METHOD,
            "iteration": Column(Text("Surface", "反復")),
            "beta": Column(Text("β by FORM", "FORM の β")),
        }
        | _point(reliability),
        words=METHODS,
    )


def alternatives_table(reliability: Reliability, found: pd.DataFrame, alternatives: pd.DataFrame) -> Table:
    """Return β under each alternative, and how far it is from the study's own."""
    own = found[found["method"] == "ccd"].set_index("r")["beta"]
    return Table(
        "alternatives",
        Text("β under other assumptions", "仮定を変えた場合の β"),
        alternatives.assign(change=alternatives["beta"] - alternatives["r"].map(own)),
        {
            "alternative": Column(Text("Assumption", "仮定")),
            "r": R,
            "sigma_u_mpa": Column(Text("Nominal σ_u (MPa)", "公称 σ_u (MPa)"), ".1f"),
            "beta": _BETA,
            "change": Column(Text("Change in β", "β の変化"), "+.3f"),
        },
        ("alternative", "r"),
        {say(each.name, "en"): each.name for each in reliability.alternatives},
        (
            Text(
                "By the central composite design, with no check by sampling. Each plate keeps its nominal R.",
                "中心複合計画による。サンプリングによる検証は行っていない。各板の公称の R は変えない。",
            ),
        ),
        results=("beta",),
    )


def figure(table: pd.DataFrame) -> Figure:
    """Return β of each plate, the methods side by side."""
    place, slenderness = pd.factorize(table["r"])
    layers: list[Layer] = []
    for shift, (method, name) in zip((-0.12, 0.0, 0.12), METHODS.items(), strict=True):
        chosen = (table["method"] == method).to_numpy()
        x, rows = place[chosen] + shift, table[chosen]
        if method == "importance":
            layers.append(Intervals(x, rows["beta"], rows["beta_low"], rows["beta_high"], name))
        else:
            layers.append(Points(x, rows["beta"], name))
    if "printed_beta" in table:
        printed = table["printed_beta"].notna().to_numpy()
        layers.append(Points(place[printed] + 0.24, table["printed_beta"][printed], Text("printed", "原典")))
    return Figure(
        "beta",
        Text("Reliability index of each plate", "各板の信頼性指標"),
        Axis(R_AXIS.label, categories=tuple(f"{r:.3g}" for r in slenderness)),
        Axis(symbol("β")),
        tuple(layers),
        Text("The bars are the sampling's 95 % intervals.", "縦線はサンプリングの 95 % 信頼区間。"),
    )


def findings(reliability: Reliability, found: pd.DataFrame) -> list[Note]:
    """Say whether the sampling bears the surfaces out, and when β rests on the far tail of the yield stress."""
    sampled = found[found["method"] == "importance"][["r", "beta", "beta_low", "beta_high"]]
    pairs = (
        found.loc[found["method"] != "importance", ["r", "method", "beta"]]
        .merge(sampled, on="r", suffixes=("", "_sampled"))
        .dropna()
    )
    apart = (pairs["beta"] < pairs["beta_low"] - _AGREEMENT) | (
        pairs["beta"] > pairs["beta_high"] + _AGREEMENT
    )
    notes = []
    for r, method, beta, check in pairs.loc[apart, ["r", "method", "beta", "beta_sampled"]].to_numpy():
        text = Text(
            f"At R = {r:.3g}, {METHODS[method].en} gives β = {beta:.2f} but importance sampling {check:.2f}. "
            "A surface sees one design point only: use the sampled value.",
            f"R = {r:.3g} では、{METHODS[method].ja}の β = {beta:.2f} に対し重点サンプリングは {check:.2f} である。"
            "応答曲面は設計点を一つしか捉えないため、サンプリングの値を用いること。",
        )
        notes.append(Note("warning", text))
    for r in sampled.loc[sampled["beta"].isna(), "r"]:
        text = Text(
            f"At R = {r:.3g} no sampling checks the surfaces, whose β is too high if they have missed a design point.",
            f"R = {r:.3g} の応答曲面はサンプリングで検証できていない。設計点を見落としていれば β は過大である。",
        )
        notes.append(Note("warning", text))
    if len(pairs):
        gap = (pairs["beta"] - pairs["beta_sampled"]).abs().max()
        text = Text(
            f"The response surfaces differ from importance sampling by at most {gap:.2f} in β.",
            f"応答曲面と重点サンプリングの β の差は最大 {gap:.2f} である。",
        )
        notes.append(Note("finding", text))
    nearest = found.sort_values("beta_form").drop_duplicates("r")
    if (nearest["alpha_fy"] * nearest["beta_form"]).max() > _FAR_TAIL:
        lowest = nearest["fy_mpa"].min()
        text = Text(
            f"The design points have yield stresses as low as {lowest:.0f} MPa, against a mean of {reliability.fy_mpa.mean:.0f}. "
            "No data support the law that far out: such a β compares designs, and its P_f is not a rate of failure.",
            f"設計点の降伏点は、平均 {reliability.fy_mpa.mean:.0f} MPa に対して最小 {lowest:.0f} MPa である。"
            "この裾の分布を裏付けるデータはないため、β は設計の比較に用いるものであり、P_f は実際の破壊頻度を表さない。",
        )
        notes.append(Note("finding", text))
    return notes
