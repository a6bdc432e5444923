"""The β that a calibrated φ gives under a load model, and the single φ that comes closest to a target β.

A member is sized so that φ R_n = γ_D D_n + γ_L L_n, and fails when R < D + L.
"""

from typing import Annotated

import numpy as np
import pandas as pd
from pydantic import Field

from phical.arrays import FloatArray
from phical.reliability import form
from phical.result import Axis, Column, Figure, Intervals, Label, Line, Note, Table, Text, say, symbol
from phical.studyfile.keys import Cov, Levels
from phical.studyfile.laws import LAW_NAMES, LAWS, OpenLaw
from phical.studyfile.spec import NonNegative, Positive, Settings
from phical.words import tr

_WINDOW = 0.5
"""Half the range of ln φ over which β is interpolated at a time."""
_NODES = np.cos(np.linspace(0, np.pi, 7))
_MOVES = 10
_PLOTTED = 40


class DeadLoad(Settings):
    """`bias` is the mean over the nominal value, and `factor` the load factor."""

    distribution: OpenLaw = "normal"
    bias: Positive = 1.05
    cov: Cov = 0.10
    factor: Positive = 1.2


class LiveLoad(DeadLoad):
    """The largest live load of the reference period."""

    distribution: OpenLaw = "gumbel"
    bias: Positive = 1.0
    cov: Cov = 0.25
    factor: Positive = 1.6


class LoadModel(Settings):
    """The `[loads]` table. The defaults are the values customary for buildings over 50 years under 1.2 D + 1.6 L."""

    dead: DeadLoad = Field(default_factory=DeadLoad)
    live: LiveLoad = Field(default_factory=LiveLoad)
    resistance: OpenLaw = "lognormal"
    dead_to_live: Levels[NonNegative] = (0.25, 0.5, 1.0, 2.0, 4.0)
    target_beta: Annotated[Positive, Field(le=10)] = 3.0


def assumption(model: LoadModel) -> Note:
    """Return the load model in words."""
    dead, live = (
        tr(
            "{law_names}, mean {bias:g} × nominal, CoV {cov:g}",
            law_names=LAW_NAMES[load.distribution],
            bias=load.bias,
            cov=load.cov,
        )
        for load in (model.dead, model.live)
    )
    rule, law = f"φ R_n = {model.dead.factor:g} D + {model.live.factor:g} L", LAW_NAMES[model.resistance]
    return Note(
        "assumption",
        tr(
            "Each β rests on a load model that is assumed, not measured: members are sized by {rule}, under dead load ({dead}) and "
            "live load ({live}); resistance is {law} with mean ψ R_n and CoV V_R; β is by FORM.",
            rule=rule,
            dead=dead,
            live=live,
            law=law,
        ),
    )


def achieved(
    model: LoadModel, name: str, title: Label, rows: pd.DataFrame
) -> tuple[tuple[Table, ...], tuple[Figure, ...], tuple[Note, ...]]:
    """Return the table, figure and notes `beta_<name>` for `rows`, with the columns label, n, psi, v_r and phi.

    A row with no φ has no β of its own, but counts towards the single φ if it has ψ and V_R.
    """
    n, psi, v_r, phi = (rows[column].to_numpy(dtype=float) for column in ("n", "psi", "v_r", "phi"))
    known = (n > 0) & (psi > 0) & (v_r >= 0) & np.isfinite(psi + v_r)
    own, single = np.full((2, len(rows), len(model.dead_to_live)), np.nan)
    best = np.nan
    if known.any():
        own[known], best, single[known] = _solve(model, n[known], psi[known], v_r[known], phi[known])
    betas = {f"beta_{ratio}".removesuffix(".0"): ratio for ratio in model.dead_to_live}
    frame = pd.DataFrame(
        {
            **{column: rows[column].to_numpy() for column in ("label", "n", "psi", "v_r", "phi")},
            **dict(zip(betas, own.T, strict=True)),
            "phi_single": best,
            "beta_single_min": single.min(axis=1),
            "beta_single_max": single.max(axis=1),
        }
    )
    target, en, ja = model.target_beta, say(title, "en"), say(title, "ja")
    heading = Text(f"β achieved: {en}", f"達成される β：{ja}")
    columns = {
        "label": Column(tr("Bin or group")),
        "n": Column("N"),
        "phi": Column(symbol("φ")),
        **{key: Column(symbol(f"β, D/L = {ratio:g}"), ".2f") for key, ratio in betas.items()},
        "phi_single": Column(tr("Single φ")),
        "beta_single_min": Column(tr("Its lowest β"), ".2f"),
        "beta_single_max": Column(tr("Its highest β"), ".2f"),
    }
    meaning = tr(
        "D/L is nominal dead over nominal live load. The single φ minimises Σ N (β − {target:g})² over every row and ratio, so "
        "some rows fall short of the target.",
        target=target,
    )
    results = ("phi", *betas, "phi_single", "beta_single_min", "beta_single_max")
    table = Table(f"beta_{name}", heading, frame, columns, ("label",), notes=(meaning,), results=results)
    labels = [str(label) for label in rows["label"]]
    figures = (_figure(table, labels, own, single, best, target),) if known.any() else ()
    return (table,), figures, _notes(Text(en, ja), own, single[known], best, target)


def _betas(model: LoadModel, psi: FloatArray, v_r: FloatArray, phi: FloatArray) -> FloatArray:
    """Return β[k, row, ratio] for the factors phi[k, row]."""
    ratio = np.array(model.dead_to_live)
    factored = model.dead.factor * ratio + model.live.factor
    dead, live = (LAWS[load.distribution](load.bias, cov=load.cov) for load in (model.dead, model.live))
    variables = {
        "r": LAWS[model.resistance](psi[:, None], cov=v_r[:, None]),
        "dead": dead,
        "live": live,
        "r_n": factored / phi[..., None],
        "d_n": ratio,
    }
    return np.asarray(form(lambda r, dead, live, r_n, d_n: r * r_n - d_n * dead - live, variables).beta)


def _solve(
    model: LoadModel, n: FloatArray, psi: FloatArray, v_r: FloatArray, phi: FloatArray
) -> tuple[FloatArray, float, FloatArray]:
    """Return β[row, ratio] under each row's φ, the single φ, and β under that; NaN where there is none.

    β is smooth in ln φ, so a polynomial through one batch of solves stands in for a search.
    """
    centre = np.average(np.log(psi) - 0.55 * model.target_beta * v_r, weights=n)
    for _ in range(_MOVES):
        trials = np.exp(centre + _WINDOW * _NODES)[:, None] * np.ones_like(phi)
        betas = _betas(model, psi, v_r, np.vstack([np.where(phi > 0, phi, 1.0), trials]))
        own = np.where(phi[:, None] > 0, betas[0], np.nan)
        if np.isnan(betas[1:]).any():
            break
        misses = np.linalg.solve(np.vander(_NODES), (betas[1:] - model.target_beta).reshape(_NODES.size, -1))
        products = (misses * n.repeat(own.shape[1])) @ misses.T
        grid = np.linspace(-1, 1, 201)
        for _ in range(3):
            powers = np.vander(grid, _NODES.size)
            x = grid[((powers @ products) * powers).sum(axis=1).argmin()]
            grid = x + (grid - grid[100]) / 100
        centre += _WINDOW * x
        if abs(x) < 1:
            return own, float(np.exp(centre)), model.target_beta + np.polyval(misses, x).reshape(own.shape)
    return own, np.nan, np.full_like(own, np.nan)


def _figure(
    table: Table, labels: list[str], own: FloatArray, single: FloatArray, best: float, target: float
) -> Figure:
    x = np.arange(len(labels))
    ranges = [(-0.12, own, tr("Each row's own φ"))]
    if np.isfinite(best):
        ranges.append((0.12, single, tr("Single φ = {best:.3f}", best=best)))
    guide = Line((-0.5, x.size - 0.5), (target, target), tr("Target {target:g}", target=target), guide=True)
    return Figure(
        table.name,
        table.title,
        Axis(table.columns["label"].heading, categories=tuple(labels) if x.size <= _PLOTTED else ()),
        Axis(tr("Reliability index β")),
        (
            *(
                Intervals(x + dx, b.mean(axis=1), b.min(axis=1), b.max(axis=1), words)
                for dx, b, words in ranges
            ),
            guide,
        ),
        tr("Each bar spans the dead-to-live ratios, and its marker is their mean."),
    )


def _notes(title: Text, own: FloatArray, single: FloatArray, best: float, target: float) -> tuple[Note, ...]:
    notes = []
    if np.isfinite(own).any():
        low, high = np.nanmin(own), np.nanmax(own)
        text = tr(
            "{title}: under the assumed loads, the rows' own φ give β from {low:.2f} to {high:.2f}.",
            title=title,
            low=low,
            high=high,
        )
        notes.append(Note("finding", text))
    if np.isfinite(best):
        low, high = single.min(), single.max()
        text = tr(
            "{title}: φ = {best:.3f} comes closest to β = {target:g}, giving {low:.2f} to {high:.2f}.",
            title=title,
            best=best,
            target=target,
            low=low,
            high=high,
        )
        notes.append(Note("finding", text))
    elif single.size:
        text = tr(
            "{title}: no single φ was found for β = {target:g}; a normal resistance cannot give a β above 1/V_R.",
            title=title,
            target=target,
        )
        notes.append(Note("warning", text))
    return tuple(notes)
