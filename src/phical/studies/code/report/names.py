"""What the situations, their parts and the stages of a rule are called."""

from typing import NamedTuple

from phical.reliability.code import Optimum
from phical.studies.code.analysis import Analysis
from phical.studies.code.analysis.situations import Layout, Place
from phical.studies.code.spec import Spec
from phical.words import Label, joined, tr

STAGES = {"before": tr("Present factors"), "after": tr("Factors found")}


class Stage(NamedTuple):
    """A set of factors, under its name in a file."""

    name: str
    rule: Optimum


def stages(analysis: Analysis) -> list[Stage]:
    """Return the rule as it stands and as it was found, as far as the study has them."""
    rules = zip(STAGES, (analysis.stands, analysis.found), strict=True)
    return [Stage(name, rule) for name, rule in rules if rule]


def row(layout: Layout, member: int, position: int | None) -> Label:
    """Return the words for a member's bin or group, or none if it has no tests."""
    if position is None:
        return ""
    from phical.pipeline.report.words import MEMBER_LABELS, Names

    source = layout.sources[member]
    return Names({**MEMBER_LABELS["beam"], **source.study.labels}).row(source.rows[position])


def resistance(spec: Spec, layout: Layout, place: Place) -> Label:
    """Return the words for a member, with its bin."""
    member = spec.members[place.member]
    return joined([member.label or member.name, row(layout, place.member, place.row)], " ")


def situation(spec: Spec, layout: Layout, place: Place) -> Label:
    """Return the words for one situation."""
    mix = spec.mixes[place.mix]
    parameters = [f"{name} = {value:.3g}" for name, value in place.parameters.items()]
    own = (mix.label or mix.name) if len(spec.mixes) > 1 else ""
    return joined([resistance(spec, layout, place), own, *parameters])
