"""The β that the factors achieve: a table, a figure and a few sentences for each table of factors."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from phical.pipeline.checks.achieved import Achieved
from phical.pipeline.report import words
from phical.pipeline.report.words import Names
from phical.pipeline.spec import LoadModel
from phical.result import Axis, Column, Figure, Intervals, Line, Note, Table
from phical.studyfile.laws import LAW_NAMES
from phical.words import Text, symbol, tr

_PLOTTED = 40
_ROW = tr("Bin or group")


def _subject(found: Achieved) -> Text:
    return words.subject(found.table) if words.subject(found.table).en else words.ROW_WORDS["all"]


def _title(found: Achieved) -> Text:
    return tr("β achieved: {subject}", subject=_subject(found))


def table(found: Achieved, model: LoadModel, names: Names) -> Table:
    """Return the table `beta_<name>`."""
    (own, phi_single, single), labels = found.betas, [names.row(row) for row in found.rows]
    rows = [(names.row(row).en, row.n, row.factors.psi, row.factors.v_r, row.phi) for row in found.rows]
    betas = {
        f"beta_{ratio}".removesuffix(".0"): Column(symbol(f"β, D/L = {ratio:g}"), ".2f")
        for ratio in model.dead_to_live
    }
    frame = pd.DataFrame(rows, columns=["label", "n", "psi", "v_r", "phi"]).join(
        pd.DataFrame(own, columns=list(betas))
    )
    frame = frame.assign(
        phi_single=phi_single, beta_single_min=single.min(axis=1), beta_single_max=single.max(axis=1)
    )
    results = {
        "phi": Column(symbol("φ")),
        **betas,
        "phi_single": Column(tr("Single φ")),
        "beta_single_min": Column(tr("Its lowest β"), ".2f"),
        "beta_single_max": Column(tr("Its highest β"), ".2f"),
    }
    meaning = tr(
        "D/L is nominal dead over nominal live load. The single φ minimises Σ N (β − {target:g})² over every row and ratio, "
        "so some rows fall short of the target.",
        target=model.target_beta,
    )
    name, columns = f"beta_{found.table.spec.name}", {"label": Column(_ROW), "n": Column("N"), **results}
    return Table(
        name,
        _title(found),
        frame,
        columns,
        ("label",),
        {x.en: x for x in labels},
        (meaning,),
        results=tuple(results),
    )


def figure(found: Achieved, model: LoadModel, names: Names) -> Figure:
    """Return each row's range of β, under its own φ and under the single one."""
    (own, phi_single, single), x, target = found.betas, np.arange(len(found.rows)), model.target_beta
    ranges = [(-0.12, own, tr("Each row's own φ"))]
    if np.isfinite(phi_single):
        ranges.append((0.12, single, tr("Single φ = {best:.3f}", best=phi_single)))
    bars = [Intervals(x + dx, b.mean(axis=1), b.min(axis=1), b.max(axis=1), label) for dx, b, label in ranges]
    return Figure(
        f"beta_{found.table.spec.name}",
        _title(found),
        Axis(_ROW, categories=tuple(map(names.row, found.rows)) if x.size <= _PLOTTED else ()),
        Axis(tr("Reliability index β")),
        (
            *bars,
            Line((-0.5, x.size - 0.5), (target, target), tr("Target {target:g}", target=target), guide=True),
        ),
        tr("Each bar spans the dead-to-live ratios, and its marker is their mean."),
    )


def notes(found: Sequence[Achieved], model: LoadModel) -> Iterator[Note]:
    """Yield the load model in words, and then each table's range of β."""
    dead, live = (
        tr(
            "{law}, mean {bias:g} × nominal, CoV {cov:g}",
            law=LAW_NAMES[load.distribution],
            bias=load.bias,
            cov=load.cov,
        )
        for load in (model.dead, model.live)
    )
    text = tr(
        "Each β rests on a load model that is assumed, not measured: members are sized by {rule}, under dead load "
        "({dead}) and live load ({live}); resistance is {law} with mean ψ R_n and CoV V_R; β is by FORM.",
        rule=f"φ R_n = {model.dead.factor:g} D + {model.live.factor:g} L",
        dead=dead,
        live=live,
        law=LAW_NAMES[model.resistance],
    )
    yield Note("assumption", text)
    for each in found:
        (own, best, single), title, target = each.betas, _subject(each), model.target_beta
        if np.isfinite(own).any():
            text = tr(
                "{title}: under the assumed loads, the rows' own φ give β from {low:.2f} to {high:.2f}.",
                title=title,
                low=np.nanmin(own),
                high=np.nanmax(own),
            )
            yield Note("finding", text)
        if np.isfinite(best):
            text = tr(
                "{title}: φ = {best:.3f} comes closest to β = {target:g}, giving {low:.2f} to {high:.2f}.",
                title=title,
                best=best,
                target=target,
                low=single.min(),
                high=single.max(),
            )
            yield Note("finding", text)
        else:
            text = tr(
                "{title}: no single φ was found for β = {target:g}; a normal resistance cannot give a β above 1/V_R.",
                title=title,
                target=target,
            )
            yield Note("warning", text)
