"""The β that the factors achieve: a table, a figure and a few sentences for each table of factors."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from phical.pipeline.checks.achieved import Achieved, Betas, solve
from phical.pipeline.report import words
from phical.pipeline.report.words import Names
from phical.pipeline.spec import LoadModel
from phical.result import Axis, Column, Figure, Intervals, Line, Note, Table
from phical.studyfile.laws import LAW_NAMES
from phical.words import Label, both, joined, symbol, tr

_PLOTTED = 40
_GIVEN = ["label", "n", "psi", "v_r", "phi"]
_ROW = tr("Bin or group")


class _Shown(NamedTuple):
    """A table's β, with what to call it and its rows. `rows` has the columns of `_GIVEN`."""

    name: str
    subject: Label
    labels: Sequence[Label]
    rows: pd.DataFrame
    betas: Betas

    @property
    def title(self) -> Label:
        return tr("β achieved: {subject}", subject=self.subject)


def _shown(found: Achieved, names: Names) -> _Shown:
    subject = words.subject(found.table) if words.subject(found.table).en else words.ROW_WORDS["all"]
    rows = [(names.row(row).en, row.n, row.factors.psi, row.factors.v_r, row.phi) for row in found.rows]
    labels = [names.row(row) for row in found.rows]
    return _Shown(found.table.spec.name, subject, labels, pd.DataFrame(rows, columns=_GIVEN), found.betas)


def table(found: Achieved, model: LoadModel, names: Names) -> Table:
    """Return the table `beta_<name>`."""
    return _table(_shown(found, names), model)


def figure(found: Achieved, model: LoadModel, names: Names) -> Figure:
    """Return each row's range of β, under its own φ and under the single one."""
    return _figure(_shown(found, names), model)


def notes(found: Sequence[Achieved], model: LoadModel) -> Iterator[Note]:
    """Yield the load model in words, and then each table's range of β."""
    yield assumption(model)
    for each in found:
        yield from _ranges(_shown(each, Names({})), model)


def achieved(
    model: LoadModel, name: str, title: Label, rows: pd.DataFrame
) -> tuple[tuple[Table, ...], tuple[Figure, ...], tuple[Note, ...]]:
    """Return the table, figure and notes `beta_<name>` for any `rows` with the columns label, n, psi, v_r and phi."""
    rows = rows[_GIVEN].reset_index(drop=True)
    betas = solve(model, *rows[_GIVEN[1:]].to_numpy(dtype=float).T)
    shown = _Shown(name, title, [str(label) for label in rows["label"]], rows, betas)
    if not betas.known.any():
        return (_table(shown, model),), (), ()
    return (_table(shown, model),), (_figure(shown, model),), tuple(_ranges(shown, model))


def _table(shown: _Shown, model: LoadModel) -> Table:
    own, phi_single, single, _ = shown.betas
    betas = {
        f"beta_{ratio}".removesuffix(".0"): Column(symbol(f"β, D/L = {ratio:g}"), ".2f")
        for ratio in model.dead_to_live
    }
    frame = shown.rows.join(pd.DataFrame(own, columns=list(betas)))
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
    name, columns = f"beta_{shown.name}", {"label": Column(_ROW), "n": Column("N"), **results}
    return Table(
        name,
        shown.title,
        frame,
        columns,
        ("label",),
        {both(x).en: x for x in shown.labels},
        (meaning,),
        results=tuple(results),
    )


def _figure(shown: _Shown, model: LoadModel) -> Figure:
    (own, phi_single, single, _), x, target = shown.betas, np.arange(len(shown.rows)), model.target_beta
    ranges = [(-0.12, own, tr("Each row's own φ"))]
    if np.isfinite(phi_single):
        ranges.append((0.12, single, tr("Single φ = {best:.3f}", best=phi_single)))
    bars = [Intervals(x + dx, b.mean(axis=1), b.min(axis=1), b.max(axis=1), label) for dx, b, label in ranges]
    return Figure(
        f"beta_{shown.name}",
        shown.title,
        Axis(_ROW, categories=tuple(shown.labels) if x.size <= _PLOTTED else ()),
        Axis(tr("Reliability index β")),
        (
            *bars,
            Line((-0.5, x.size - 0.5), (target, target), tr("Target {target:g}", target=target), guide=True),
        ),
        tr("Each bar spans the dead-to-live ratios, and its marker is their mean."),
    )


def assumption(model: LoadModel) -> Note:
    """Return the load model in words."""
    dead, live = (
        tr(
            "{law}, mean {bias:g} × nominal, CoV {cov:g}",
            law=LAW_NAMES[load.distribution],
            bias=load.bias,
            cov=load.cov,
        )
        for load in (model.dead, model.live)
    )
    sums = [
        " + ".join(f"{factor:g} {load}" for factor, load in ((each.dead, "D"), (each.live, "L")) if factor)
        for each in model.rule
    ]
    text = tr(
        "Each β rests on a load model that is assumed, not measured: members are sized by {rule}, under dead load "
        "({dead}) and live load ({live}); resistance is {law} with mean ψ R_n and CoV V_R; β is by FORM.",
        rule=joined([symbol("φ R_n"), f"max({', '.join(sums)})" if model.combinations else sums[0]], " = "),
        dead=dead,
        live=live,
        law=LAW_NAMES[model.resistance],
    )
    return Note("assumption", text)


def _ranges(shown: _Shown, model: LoadModel) -> Iterator[Note]:
    (own, best, single, _), title, target = shown.betas, shown.subject, model.target_beta
    if np.isfinite(own).any():
        text = tr(
            "{title}: under the assumed loads, the rows' own φ give β from {low:.2f} to {high:.2f}.",
            title=title,
            low=np.nanmin(own),
            high=np.nanmax(own),
        )
        yield Note("finding", text, table=f"beta_{shown.name}")
    if np.isfinite(best):
        text = tr(
            "{title}: φ = {best:.3f} comes closest to β = {target:g}, giving {low:.2f} to {high:.2f}.",
            title=title,
            best=best,
            target=target,
            low=np.nanmin(single),
            high=np.nanmax(single),
        )
        yield Note("finding", text, table=f"beta_{shown.name}")
    else:
        text = tr(
            "{title}: no single φ was found for β = {target:g}; a normal resistance cannot give a β above 1/V_R.",
            title=title,
            target=target,
        )
        yield Note("warning", text)
