"""The steps of the bridge report's §2, for any simply supported plate girder."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, msg
from phical.studies.girder.analysis import design, loads, safety
from phical.studies.girder.analysis.design import Checks, Member
from phical.studies.girder.analysis.loads import Forces, Loads
from phical.studies.girder.spec import LIMIT_STATES, Girder, LimitState, Spec


@dataclass(frozen=True)
class Design:
    """A section with its checks and β along the span. `gamma_l` is NaN for allowable stress; `searched` marks a lightest one."""

    name: str
    member: Member
    checks: Checks
    betas: Mapping[LimitState, FloatArray]
    gamma_l: float
    searched: bool


@dataclass(frozen=True)
class Analysis:
    """`sizing` and `midspan` are of the first design. `thin_webs` holds eq. 2.3.4 of each redesign that breaks it."""

    loads: Mapping[Girder, Loads]
    forces: Mapping[Girder, Forces]
    designs: tuple[Design, ...]
    sizing: design.Sizing
    midspan: safety.Midspan
    factors: tuple[safety.Factor, ...]
    thin_webs: tuple[float, ...]


def analyse(spec: Spec) -> Analysis:
    lines, length = line_loads(spec), spec.traffic.p1_length_m
    forces = {girder: loads.forces(own, spec.span_m, length, spec.divisions) for girder, own in lines.items()}
    along = forces[spec.girder]
    designs = tuple(_designs(spec, along))
    webs = [design.web_check(spec.stiffeners, along, d.member) for d in designs if d.gamma_l > 0]
    return Analysis(
        lines,
        forces,
        designs,
        design.sizing(spec.deck, along, designs[0].member),
        safety.at_midspan(spec.statistics, along, designs[0].member, spec.form_start),
        tuple(safety.resistance_factor(spec.statistics, beta) for beta in spec.target_betas),
        tuple(float(demand) for web in webs for demand, limit in web.values() if demand > limit),
    )


def line_loads(spec: Spec) -> dict[Girder, Loads]:
    """Return each girder's loads: the deck's, but for those that the study file gives."""
    found = loads.from_deck(spec.deck, spec.traffic, spec.span_m) if spec.deck else {}
    return found | {spec.girder: loads.replaced(spec.girder, found.get(spec.girder), spec.line_loads)}


def no_section(max_web_height_mm: int, max_thickness_mm: int) -> str:
    """Return the fault of a search that finds nothing. It is only a warning if there is another section to study."""
    limits = f"max_web_height_mm = {max_web_height_mm}, steel.max_thickness_mm = {max_thickness_mm}"
    return msg(
        "A search for the lightest section found none that passes within {limits} and flanges 1500 mm wide.",
        limits=limits,
    )


def _designs(spec: Spec, along: Forces) -> Iterator[Design]:
    """Yield the given section and the lightest, by allowable stress and then under each live-load factor."""
    lightest = partial(design.lightest, spec.steel, spec.bracing_m, spec.max_web_height_mm)

    def rated(name: str, member: Member, checks: Checks, gamma_l: float, searched: bool) -> Design:
        betas = {state: safety.along_span(spec.statistics, along, member, state) for state in LIMIT_STATES}
        return Design(name, member, checks, betas, gamma_l, searched)

    rule = partial(design.allowable_stress, spec.stiffeners, along)
    found = lightest(rule)
    first = Member.of(spec.steel, spec.bracing_m, spec.section) if spec.section else found
    if first is None:
        raise AnalysisError(no_section(spec.max_web_height_mm, spec.steel.max_thickness_mm))
    checks = rule(first) | design.stiffener_checks(spec.stiffeners, along, first)
    yield rated("allowable_stress", first, checks, np.nan, searched=spec.section is None)
    if found and spec.section:
        yield rated("allowable_stress_lightest", found, rule(found), np.nan, searched=True)
    if spec.redesign is None:
        return
    gamma_r = safety.resistance_factor(spec.statistics, spec.redesign.target_beta).gamma_r
    for case in spec.redesign.cases:
        rule = partial(design.partial_factor, spec.redesign, gamma_r, case.gamma_l, along)
        if case.section:
            given = Member.of(spec.steel, spec.bracing_m, case.section)
            yield rated(f"gamma_l_{case.gamma_l}", given, rule(given), case.gamma_l, searched=False)
        if found := lightest(rule):
            yield rated(f"gamma_l_{case.gamma_l}_lightest", found, rule(found), case.gamma_l, searched=True)
