"""The tables of a design rule."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from phical.result import Column, Table
from phical.studies.code.analysis import Analysis, Spread
from phical.studies.code.analysis.situations import Layout, Place
from phical.studies.code.report import names
from phical.studies.code.report.names import STAGES, stages
from phical.studies.code.spec import Spec
from phical.words import Label, both, symbol, tr

_STATUS = {
    "fixed": tr("fixed"),
    "free": tr("free"),
    "at_bound": tr("at a bound"),
    "design_point": tr("from design points"),
}
_PLACE = {"member": Column(tr("Member")), "row": Column(tr("Bin or group")), "mix": Column(tr("Loads"))}
_KEYS = (*_PLACE, "parameters")
_SHOWN = 40
"""A longer table is folded away."""


def factors(spec: Spec, analysis: Analysis) -> Table:
    """Return `code_factors`: every factor that the rule uses."""
    final, ends = analysis.final, analysis.intervals.ends if analysis.intervals else {}

    def status(name: str) -> str:
        if name in spec.free:
            return "at_bound" if name in final.held else "free"
        return "fixed" if analysis.stands else "design_point"

    order = [name for name in spec.factors if name in final.factors] or sorted(final.factors)
    frame = pd.DataFrame(
        [
            (
                name,
                final.factors[name],
                *ends.get(name, (np.nan,) * 2),
                spec.factors.get(name, np.nan),
                status(name),
            )
            for name in order
        ],
        columns=["factor", "value", "value_low", "value_high", "present", "status"],
    )
    columns = {"factor": Column(tr("Factor")), "value": Column(tr("Value"))}
    if ends:
        columns["value_low"] = Column(tr("90 % interval"), until="value_high", of="value")
    if spec.free:
        columns["present"] = Column(tr("Present value"))
    columns["status"] = Column(tr("Status"))
    title = tr("Factors for β = {target:g}", target=spec.target_beta) if analysis.found else STAGES["before"]
    return Table("code_factors", title, frame, columns, ("factor",), _STATUS, results=("value",))


def spread(spec: Spec, analysis: Analysis) -> Table:
    """Return β over all the situations, before and after."""
    frame = pd.DataFrame(
        [
            (name, *Spread.of(rule.beta, analysis.weights, spec.target_beta))
            for name, rule in stages(analysis)
        ],
        columns=["stage", "beta_mean", "beta_sd", "beta_min", "beta_max", "misfit"],
    )
    results = {
        "beta_mean": Column(tr("Mean β")),
        "beta_sd": Column(tr("SD of β")),
        "beta_min": Column(tr("Lowest β")),
        "beta_max": Column(tr("Highest β")),
        "misfit": Column(symbol("M"), ".4f"),
    }
    meaning = tr("The mean, the SD and M = Σ w (β − {target:g})² are weighted.", target=spec.target_beta)
    title = tr("β over the {count:,} design situations", count=len(analysis.weights))
    columns = {"stage": Column(""), **results}
    return Table("beta_spread", title, frame, columns, ("stage",), STAGES, (meaning,), results=tuple(results))


def members(spec: Spec, analysis: Analysis) -> Table:
    """Return the mean and the lowest β of each member or bin under each mix."""
    places, words = _places(spec, analysis.layout, analysis.layout.places)
    weights = pd.Series(analysis.weights)
    by = [places[key] for key in _PLACE]
    frame = weights.groupby(by, sort=False).sum().to_frame("weight")
    results = {}
    for name, rule in stages(analysis):
        frame[f"beta_mean_{name}"] = (weights * rule.beta).groupby(by, sort=False).sum() / frame["weight"]
        frame[f"beta_min_{name}"] = pd.Series(rule.beta).groupby(by, sort=False).min()
        results[f"beta_mean_{name}"] = Column(_staged(tr("Mean β"), name), ".2f")
        results[f"beta_min_{name}"] = Column(_staged(tr("Lowest β"), name), ".2f")
    columns = {
        **_shown(places, tuple(_PLACE)),
        "weight": Column(tr("Weight", context="in an average")),
        **results,
    }
    title, keys = tr("β by member and loads"), tuple(_PLACE)
    return Table("beta_members", title, frame.reset_index(), columns, keys, words, results=tuple(results))


def situations(spec: Spec, analysis: Analysis) -> Table:
    """Return each situation's size and β."""
    places, words = _places(spec, analysis.layout, analysis.layout.places)
    frame, results = places.assign(weight=analysis.weights), {}
    for name, rule in stages(analysis):
        frame = frame.assign(**{f"z_{name}": rule.z, f"beta_{name}": rule.beta})
        results[f"z_{name}"] = Column(_staged(symbol("z"), name))
        results[f"beta_{name}"] = Column(_staged(symbol("β"), name), ".2f")
    columns = {
        **_shown(places, _KEYS),
        "weight": Column(tr("Weight", context="in an average"), ".3g"),
        **results,
    }
    title, folded = tr("β of each design situation"), len(frame) > _SHOWN
    return Table(
        "beta_situations", title, frame, columns, _KEYS, words, results=tuple(results), folded=folded
    )


def design_points(spec: Spec, analysis: Analysis) -> Table:
    """Return φ, γ and ψ for each situation and leading load."""
    points, layout = analysis.points, analysis.layout
    places, words = _places(spec, layout, [layout.places[point.situation] for point in points])
    loads = [name for name in spec.load_names if any(name in point.gamma for point in points)]
    values: dict[str, tuple[Label, list[float]]] = {
        "z": (symbol("z"), [point.z for point in points]),
        "phi": (symbol("φ"), [point.phi for point in points]),
        **{
            f"gamma_{name}": (f"γ {name}", [point.gamma.get(name, np.nan) for point in points])
            for name in loads
        },
        "psi": (symbol("ψ"), [point.psi for point in points]),
    }
    frame = places.assign(
        leading=[point.leading for point in points], **{k: v for k, (_, v) in values.items()}
    )
    results = {name: Column(heading) for name, (heading, _) in values.items()}
    columns = {**_shown(places, _KEYS), "leading": Column(tr("Leading load")), **results}
    meaning = tr(
        "Each row is a member of size z that just reaches β = {target:g}. φ and γ are design over characteristic values, "
        "model errors included. ψ is for the row's leading load where it accompanies another.",
        target=spec.target_beta,
    )
    title, keys, folded = tr("Factors at the design points"), (*_KEYS, "leading"), len(frame) > _SHOWN
    return Table(
        "design_points", title, frame, columns, keys, words, (meaning,), results=tuple(results), folded=folded
    )


def _staged(heading: Label, stage: str) -> Label:
    if stage == "before":
        return tr("{heading}, before", heading=heading)
    return tr("{heading}, after", heading=heading)


def _places(spec: Spec, layout: Layout, places: Sequence[Place]) -> tuple[pd.DataFrame, dict[str, Label]]:
    """Return the columns that identify some situations, and the words for their cells."""
    rows = {key: both(names.row(layout, *key)) for key in dict.fromkeys((p.member, p.row) for p in places)}
    cells = [
        (
            spec.members[member].name,
            rows[member, row].en,
            spec.mixes[mix].name,
            ", ".join(f"{name} = {value:g}" for name, value in parameters.items()),
        )
        for member, row, mix, parameters in places
    ]
    labels = {each.name: each.label for each in (*spec.mixes, *spec.members) if each.label}
    return pd.DataFrame(cells, columns=list(_KEYS)), {**{row.en: row for row in rows.values()}, **labels}


def _shown(places: pd.DataFrame, keys: Sequence[str]) -> dict[str, Column]:
    """Return the member's column, and those others that tell rows apart."""
    columns = {**_PLACE, "parameters": Column(tr("Parameters"))}
    return {key: columns[key] for key in keys if key == "member" or places[key].nunique() > 1}
