"""The tables, figure and notes on the plates' reliability."""

import numpy as np
import pandas as pd

from phical.result import (
    Axis,
    Column,
    Figure,
    Intervals,
    Layer,
    Note,
    Points,
    Table,
    beside_printed,
    say,
    symbol,
)
from phical.studies.plate.beta import METHODS
from phical.studies.plate.plates import R_AXIS, R
from phical.studies.plate.spec import Reliability
from phical.words import tr

_AGREEMENT = 0.1  # in β, beyond the interval of the sampling
_FAR_TAIL = 5.0  # standard deviations, which no record of mill tests reaches

_METHOD = Column(tr("Method", context="plate"))
_BETA = Column(symbol("β"))


def _point(reliability: Reliability) -> dict[str, Column]:
    """Return the columns of the design point's random variables."""
    columns = {
        "w_mm": Column(symbol("w (mm)"), ".2f"),
        "fy_mpa": Column(symbol("f_y (MPa)"), ".1f"),
        "load": Column(tr("Load")),
    }
    return {name: columns[name] for name, variable in reliability.variables().items() if variable.sd}


def methods_table(reliability: Reliability, found: pd.DataFrame) -> Table:
    """Return β by each method, with the printed one beside it (the paper's Table 5)."""
    columns = {
        "r": R,
        "method": _METHOD,
        "beta": _BETA,
        "pf": Column(symbol("P_f"), ".2e"),
        "cov": Column(tr("CoV of P_f"), ".2f"),
        "analyses": Column(tr("Analyses")),
    } | _point(reliability)
    if reliability.printed:
        printed = {(each.r, each.method): each.beta for each in reliability.printed}
        found = found.assign(
            printed_beta=[printed.get(key, np.nan) for key in zip(found["r"], found["method"], strict=True)]
        )
        found["difference"] = found["beta"] / found["printed_beta"] - 1
        columns["difference"] = Column(tr("β against printed"), "+.1%")
    note = tr(
        "The central composite design's β is by SORM where that applies, and vector projection's by FORM. The variables' "
        "values are the design point. Analyses counts the points at which g was needed, searches included."
    )
    title = tr("Reliability index by each method")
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
        tr("Convergence of the response surfaces"),
        pd.concat(iterations, ignore_index=True),
        {
            "r": R,
            "method": _METHOD,
            "iteration": Column(tr("Surface")),
            "beta": Column(tr("β by FORM")),
        }
        | _point(reliability),
        words=METHODS,
    )


def alternatives_table(reliability: Reliability, found: pd.DataFrame, alternatives: pd.DataFrame) -> Table:
    """Return β under each alternative, and how far it is from the study's own."""
    own = found[found["method"] == "ccd"].set_index("r")["beta"]
    return Table(
        "alternatives",
        tr("β under other assumptions"),
        alternatives.assign(change=alternatives["beta"] - alternatives["r"].map(own)),
        {
            "alternative": Column(tr("Assumption")),
            "r": R,
            "sigma_u_mpa": Column(tr("Nominal σ_u (MPa)"), ".1f"),
            "beta": _BETA,
            "change": Column(tr("Change in β"), "+.3f"),
        },
        ("alternative", "r"),
        {say(each.name, "en"): each.name for each in reliability.alternatives},
        (tr("By the central composite design, with no check by sampling. Each plate keeps its nominal R."),),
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
        layers.append(Points(place[printed] + 0.24, table["printed_beta"][printed], tr("printed")))
    return Figure(
        "beta",
        tr("Reliability index of each plate"),
        Axis(R_AXIS.label, categories=tuple(f"{r:.3g}" for r in slenderness)),
        Axis(symbol("β")),
        tuple(layers),
        tr("The bars are the sampling's 95 % intervals."),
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
        text = tr(
            "At R = {r:.3g}, {methods} gives β = {beta:.2f} but importance sampling {check:.2f}. A surface sees one design point "
            "only: use the sampled value.",
            r=r,
            methods=METHODS[method],
            beta=beta,
            check=check,
        )
        notes.append(Note("warning", text))
    for r in sampled.loc[sampled["beta"].isna(), "r"]:
        text = tr(
            "At R = {r:.3g} no sampling checks the surfaces, whose β is too high if they have missed a design point.",
            r=r,
        )
        notes.append(Note("warning", text))
    if len(pairs):
        gap = (pairs["beta"] - pairs["beta_sampled"]).abs().max()
        text = tr("The response surfaces differ from importance sampling by at most {gap:.2f} in β.", gap=gap)
        notes.append(Note("finding", text))
    nearest = found.sort_values("beta_form").drop_duplicates("r")
    if (nearest["alpha_fy"] * nearest["beta_form"]).max() > _FAR_TAIL:
        lowest = nearest["fy_mpa"].min()
        text = tr(
            "The design points have yield stresses as low as {lowest:.0f} MPa, against a mean of {mean:.0f}. No data support the "
            "law that far out: such a β compares designs, and its P_f is not a rate of failure.",
            lowest=lowest,
            mean=reliability.fy_mpa.mean,
        )
        notes.append(Note("finding", text))
    return notes
