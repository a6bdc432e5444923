"""What a reader of the girder study must be told."""

from collections.abc import Iterator

import numpy as np

from phical.result import Note
from phical.studies.girder.analysis import Analysis, Design, no_section
from phical.studies.girder.analysis.safety import STOCKY, cubed
from phical.studies.girder.report import words
from phical.studies.girder.spec import Check, Redesign, Spec
from phical.words import Text, both, joined, tr


def warnings(spec: Spec, found: Analysis) -> list[Note]:
    notes = [note for design in found.designs for note in _shortfalls(design, spec.redesign)]
    if sum(design.searched for design in found.designs) <= len(spec.redesign.cases if spec.redesign else ()):
        text = both(no_section(spec.max_web_height_mm, spec.steel.max_thickness_mm))
        notes.append(Note("warning", text, tr("A search found no section within the limits of size.")))
    if found.thin_webs:
        text = tr(
            "Web buckling is not among the partial-factor checks, and {count} of those designs break the "
            "allowable-stress rule on stiffener spacing (eq. 2.3.4 reaches {worst:.2f}).",
            count=len(found.thin_webs),
            worst=max(found.thin_webs),
        )
        notes.append(
            Note(
                "warning",
                text,
                tr(
                    "Partial-factor designs that break the rule on stiffener spacing: {count}.",
                    count=len(found.thin_webs),
                ),
            )
        )
    if spec.deck and (weight := found.sizing.steel_weight) > spec.deck.steel_kn_m2:
        text = tr(
            "Girders of this section weigh {weight:.2f} kN/m², more than the {assumed:g} assumed: raise steel_kn_m2.",
            weight=weight,
            assumed=spec.deck.steel_kn_m2,
        )
        notes.append(
            Note("warning", text, tr("The girders weigh more than is assumed: raise steel_kn_m2."), "grave")
        )
    loads = found.loads[spec.girder]
    if abs(loads.dead_from_deck / loads.dead - 1) > 0.05:
        text = tr(
            "The deck gives a dead load of {dead_from_deck:.2f} kN/m, but [line_loads] replaces it with {dead:g}.",
            dead_from_deck=loads.dead_from_deck,
            dead=loads.dead,
        )
        notes.append(
            Note("warning", text, tr("[line_loads] replaces the deck's dead load with one over 5 % from it."))
        )
    return notes


def _shortfalls(design: Design, redesign: Redesign | None) -> Iterator[Note]:
    name = words.design_name(design.gamma_l, design.searched)
    if failed := [
        joined([_lower(c), f"{d / limit:.3f}"], " ") for c, (d, limit) in design.checks.items() if d > limit
    ]:
        text = tr(
            "{name}: the section fails its checks (demand over limit: {checks}).",
            name=name,
            checks=joined(failed),
        )
        yield Note("warning", text, tr("{name}: the section fails its checks.", name=name), "grave")
    if redesign and design.gamma_l > 0:
        beta, state = min((np.nanmin(beta), state) for state, beta in design.betas.items())
        if beta < redesign.target_beta:
            text = tr(
                "{name}: β of {state} is {beta:.2f}, short of the target {target:g}.",
                name=name,
                state=_lower(state),
                beta=beta,
                target=redesign.target_beta,
            )
            short = tr("{name}: β = {beta:.2f} is short of the target.", name=name, beta=beta)
            yield Note("warning", text, short)


def _lower(check: Check) -> Text:
    return Text(words.CHECKS[check].en.lower(), words.CHECKS[check].ja)


def assumptions(spec: Spec, found: Analysis) -> Iterator[Note]:
    yield from (Note("assumption", text) for text in words.ASSUMPTIONS)
    if spec.deck:
        yield Note("assumption", words.LEVER_RULE)
    if spec.stiffeners is None:
        yield Note("warning", tr("With no [stiffeners], web buckling is not checked."))
    statistics = spec.statistics
    if found.sizing.r > STOCKY and statistics.slender_flange is None:
        text = tr(
            "The flange's R is {r:.3f}, above {stocky:g}. With no statistics.slender_flange, its strength "
            "over the design curve takes the statistics of a stocky flange.",
            r=found.sizing.r,
            stocky=STOCKY,
        )
        yield Note("assumption", text)
    if statistics.modulus and found.midspan.beta_if_cubed is not None:
        text = tr(
            "The section modulus is given an sd of {sd:.2g}. That of the thickness cubed, {cubed:.3f}, "
            "would make β of flange buckling at midspan {beta:.3f}.",
            sd=statistics.modulus.sd,
            cubed=cubed(statistics.thickness).sd,
            beta=found.midspan.beta_if_cubed,
        )
        yield Note("finding", text)
