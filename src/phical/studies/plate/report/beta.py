"""The tables, figure and notes on the plates' reliability."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.result import Axis, Column, Figure, Intervals, Layer, Note, Points, Table, beside_printed
from phical.studies.plate.analysis.beta import Index, Variant, checked, far_yield_stress
from phical.studies.plate.report.plates import R_AXIS, R
from phical.studies.plate.spec import METHODS, Random, Reliability
from phical.studyfile.laws import LAW_NAMES
from phical.words import Label, Text, both, symbol, tr

_METHODS: dict[str, Text] = {method: both(name) for method, name in METHODS.items()}
_KEYS = {"r": R, "method": Column(tr("Method", context="plate"))}
_BETA = Column(symbol("β"))
_POINT = {
    "w_mm": Column(symbol("w (mm)"), ".2f"),
    "fy_mpa": Column(symbol("f_y (MPa)"), ".1f"),
    "load": Column(tr("Load")),
}


def _random(reliability: Reliability) -> dict[str, Column]:
    return {name: _POINT[name] for name, variable in reliability.variables().items() if variable.sd}


def _row(index: Index) -> dict[str, object]:
    surface = index.surface
    return (
        {"r": index.r, "method": index.method, "beta": index.beta, "pf": index.pf, "analyses": index.analyses}
        | {"beta_form": surface.beta if surface else np.nan}
        | {"beta_low": index.low, "beta_high": index.high, "cov": index.cov}
        | {name: surface.design_point[name] if surface else np.nan for name in _POINT}
        | {"alpha_fy": surface.alpha["fy_mpa"] if surface else np.nan}
    )


def methods_table(reliability: Reliability, indices: Sequence[Index]) -> Table:
    """Return β by each method, with the printed one beside it (the paper's Table 5)."""
    frame = pd.DataFrame(map(_row, indices)).astype({"analyses": "Int64"})
    columns = _KEYS | {"beta": _BETA, "pf": Column(symbol("P_f"), ".2e")}
    columns |= {"cov": Column(tr("CoV of P_f"), ".2f"), "analyses": Column(tr("Analyses"))}
    columns |= _random(reliability)
    if printed := {(each.r, each.method): each.beta for each in reliability.printed}:
        frame["printed_beta"] = [printed.get((each.r, each.method), np.nan) for each in indices]
        frame["difference"] = frame["beta"] / frame["printed_beta"] - 1
        columns["difference"] = Column(tr("β against printed"), "+.1%")
    note = tr(
        "The central composite design's β is by SORM where that applies, and vector projection's by FORM. "
        "The variables' values are the design point. Analyses counts the points at which g was needed, "
        "searches included."
    )
    title = tr("Reliability index by each method")
    table = Table("table_5", title, frame, columns, ("r", "method"), _METHODS, (note,))
    return beside_printed(replace(table, results=("beta", "beta_form"), probabilities=("pf",)))


def iterations_table(reliability: Reliability, indices: Sequence[Index]) -> Table:
    """Return FORM's answer on each surface in turn (the paper's Table 4). Runs are not compared on it."""
    parts = []
    for each in indices:
        if each.surface and (history := each.surface.history):
            steps = {"r": each.r, "method": each.method, "iteration": 1 + np.arange(history.beta.size)}
            parts.append(pd.DataFrame({**steps, "beta": history.beta, **history.point}))
    columns = _KEYS | {"iteration": Column(tr("Surface")), "beta": Column(tr("β by FORM"))}
    title, frame = tr("Convergence of the response surfaces"), pd.concat(parts, ignore_index=True)
    return Table("table_4", title, frame, columns | _random(reliability), words=_METHODS)


def alternatives_table(indices: Sequence[Index], variants: Sequence[Variant]) -> Table:
    """Return β under each alternative, and how far it is from the study's own."""
    own = {each.r: each.beta for each in indices if each.method == "ccd"}
    columns = {
        "alternative": Column(tr("Assumption")),
        "r": R,
        "sigma_u_mpa": Column(tr("Nominal σ_u (MPa)"), ".1f"),
        "beta": _BETA,
        "change": Column(tr("Change in β"), "+.3f"),
    }
    rows = [(each.alternative.key, each.index.r, each.sigma_u_mpa, each.index.beta) for each in variants]
    frame = pd.DataFrame([(name, r, s, b, b - own[r]) for name, r, s, b in rows], columns=list(columns))
    names = {each.alternative.key: each.alternative.name for each in variants}
    note = tr("By the central composite design, with no check by sampling. Each plate keeps its nominal R.")
    title, keys = tr("β under other assumptions"), ("alternative", "r")
    return Table("alternatives", title, frame, columns, keys, names, (note,), results=("beta",))


def figure(table: pd.DataFrame) -> Figure:
    """Return β of each plate, the methods side by side."""
    place, slenderness = pd.factorize(table["r"])
    layers: list[Layer] = []
    for shift, (method, name) in zip((-0.12, 0.0, 0.12), _METHODS.items(), strict=True):
        chosen = (table["method"] == method).to_numpy()
        x, rows = place[chosen] + shift, table[chosen]
        if method == "importance":
            layers.append(Intervals(x, rows["beta"], rows["beta_low"], rows["beta_high"], name))
        else:
            layers.append(Points(x, rows["beta"], name))
    if "printed_beta" in table:
        printed = table["printed_beta"].notna().to_numpy()
        layers.append(Points(place[printed] + 0.24, table["printed_beta"][printed], tr("printed")))
    plates = Axis(R_AXIS.label, categories=tuple(f"{r:.3g}" for r in slenderness))
    title, caption = tr("Reliability index of each plate"), tr("The bars are the sampling's 95 % intervals.")
    return Figure("beta", title, plates, Axis(symbol("β")), tuple(layers), caption, opens=True)


def _law(random: Random, unit: str = "") -> Text:
    mean, sd, name = random.mean, random.variable().sd, LAW_NAMES[random.distribution]
    if not sd:
        return tr("fixed at {mean:g}{unit}", mean=mean, unit=unit)
    return tr("{name} (mean {mean:g}{unit}, sd {sd:.4g}{unit})", name=name, mean=mean, unit=unit, sd=sd)


def assumptions(reliability: Reliability) -> list[Note]:
    """Return the assumptions behind β."""
    failure = tr(
        "A plate fails when σ_u(|w|, f_y) is below the load times its nominal strength "
        "over {safety_factor:g}.",
        safety_factor=reliability.safety_factor,
    )
    laws = tr(
        "The initial deflection w is {w}, the yield stress is {fy} and the load is {load}. They are "
        "independent, and the analysis is taken to have no model error.",
        w=_law(reliability.w_mm, " mm"),
        fy=_law(reliability.fy_mpa, " MPa"),
        load=_law(reliability.load),
    )
    follows = tr("The thickness is fixed, so R changes with the yield stress.")
    held = tr(
        "R is held at its nominal value whatever the yield stress. In a plate of fixed thickness it would "
        "fall with the yield stress."
    )
    return [Note("assumption", t) for t in (failure, laws, follows if reliability.r_follows_fy else held)]


def warnings(indices: Sequence[Index], variants: Sequence[Variant]) -> list[Note]:
    """Warn of each β that is missing, that the sampling does not bear out, or that no sampling checks."""
    named: list[tuple[Label, Index]] = [(_METHODS[each.method], each) for each in indices]
    notes = []
    for what, each in named + [(variant.alternative.name, variant.index) for variant in variants]:
        if each.failure:
            text = tr(
                "At R = {r:.3g} there is no β for “{what}”. {reason}",
                r=each.r,
                what=what,
                reason=each.failure,
            )
            notes.append(
                Note("warning", text, tr("At R = {r:.3g} there is no β for “{what}”.", r=each.r, what=what))
            )
    for each, sampled in checked(indices):
        if not sampled.bears_out(each.beta):
            text = tr(
                "At R = {r:.3g}, {method} gives β = {beta:.2f} but importance sampling {sampled:.2f}. A surface "
                "sees one design point only: use the sampled value.",
                r=each.r,
                method=_METHODS[each.method],
                beta=each.beta,
                sampled=sampled.beta,
            )
            short = tr(
                "At R = {r:.3g} use the sampled β = {sampled:.2f}, not a surface's {beta:.2f}.",
                r=each.r,
                sampled=sampled.beta,
                beta=each.beta,
            )
            notes.append(Note("warning", text, short, "grave"))
    for r in (each.r for each in indices if each.method == "importance" and each.failure):
        text = tr(
            "At R = {r:.3g} no sampling checks the surfaces, whose β is too high if they have missed a "
            "design point.",
            r=r,
        )
        notes.append(
            Note(
                "warning",
                text,
                tr("At R = {r:.3g} no sampling checks β, which may be too high.", r=r),
                "grave",
            )
        )
    return notes


def findings(reliability: Reliability, indices: Sequence[Index]) -> list[Note]:
    """Say how near the surfaces are to the sampling, and when β rests on the far tail of the yield stress."""
    notes = []
    if pairs := checked(indices):
        gap = max(abs(each.beta - sampled.beta) for each, sampled in pairs)
        text = tr("The response surfaces differ from importance sampling by at most {gap:.2f} in β.", gap=gap)
        notes.append(Note("finding", text))
    if (lowest := far_yield_stress(indices)) is not None:
        text = tr(
            "The design points have yield stresses as low as {lowest:.0f} MPa, against a mean of {mean:.0f}. "
            "No data support the law that far out: such a β compares designs, and its P_f is not a rate of "
            "failure.",
            lowest=lowest,
            mean=reliability.fy_mpa.mean,
        )
        notes.append(Note("finding", text))
    return notes
