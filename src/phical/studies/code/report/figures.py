"""β before and after: by member, and over all the situations."""

import numpy as np

from phical.result import Axis, Figure, Intervals, Line
from phical.studies.code.analysis import Analysis, Spread
from phical.studies.code.report import names
from phical.studies.code.report.names import STAGES, stages
from phical.studies.code.spec import Spec
from phical.words import Text, tr

_NAMED = 40
"""An axis names no more members or bins than this."""


def by_member(spec: Spec, analysis: Analysis) -> Figure:
    """Return the range of β of each member or bin."""
    layout, weights, shown = analysis.layout, analysis.weights, stages(analysis)
    groups: dict[object, list[int]] = {}
    for i, place in enumerate(layout.places):
        groups.setdefault((place.member, place.row), []).append(i)
    bars = []
    for k, (name, rule) in enumerate(shown):
        mean, _, low, high, _ = np.transpose(
            [Spread.of(rule.beta[i], weights[i], 0) for i in groups.values()]
        )
        x = np.arange(len(groups)) + 0.24 * (k - (len(shown) - 1) / 2)
        bars.append(Intervals(x, mean, low, high, STAGES[name]))
    labels = tuple(names.resistance(spec, layout, layout.places[i[0]]) for i in groups.values())
    guides = [Line((-0.5, len(groups) - 0.5), (b, b), label, guide=True) for b, label in _levels(spec)]
    return Figure(
        "beta_members",
        tr("β by member"),
        Axis(tr("Member"), categories=labels if len(labels) <= _NAMED else ()),
        Axis(tr("Reliability index β")),
        (*bars, *guides),
        tr("Each bar runs from the lowest β to the highest, and its marker is the weighted mean."),
        opens=True,
    )


def cumulative(spec: Spec, analysis: Analysis) -> Figure:
    """Return the share of the weight that lies below each β."""
    lines = []
    for name, rule in stages(analysis):
        order = np.argsort(rule.beta, kind="stable")
        steps = np.append(0, analysis.weights[order].cumsum()).repeat(2)[1:-1]
        lines.append(Line(rule.beta[order].repeat(2), steps, STAGES[name]))
    return Figure(
        "beta_spread",
        tr("Spread of β"),
        Axis(tr("Reliability index β")),
        Axis(tr("Weight of the situations below this β")),
        (*lines, *(Line((beta, beta), (0, 1), label, guide=True) for beta, label in _levels(spec))),
    )


def _levels(spec: Spec) -> list[tuple[float, Text]]:
    levels = [(spec.target_beta, tr("Target {target:g}", target=spec.target_beta))]
    if spec.floor_beta:
        levels.append((spec.floor_beta, tr("Floor {floor:g}", floor=spec.floor_beta)))
    return levels
