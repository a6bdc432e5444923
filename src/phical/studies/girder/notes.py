"""What a reader of the girder study must be told."""

from collections.abc import Iterator, Sequence

import numpy as np

from phical.result import Note, Text
from phical.studies.girder import safety, tables, words
from phical.studies.girder.design import Design, Member, web_check
from phical.studies.girder.loads import Forces, Loads
from phical.studies.girder.spec import Spec
from phical.words import tr


def no_section(spec: Spec) -> Text:
    limits = f"max_web_height_mm = {spec.max_web_height_mm}, steel.max_thickness_mm = {spec.steel.max_thickness_mm}"
    return tr(
        "A search for the lightest section found none that passes within {limits} and flanges 1500 mm wide.",
        limits=limits,
    )


def design_warnings(
    spec: Spec, along: Forces, designs: Sequence[Design], betas: tables.Betas
) -> Iterator[Note]:
    names, thin_webs = tables.names(designs), []
    for design in designs:
        name = names[design.name]
        if failed := [(words.CHECKS[c], d / limit) for c, (d, limit) in design.checks.items() if d > limit]:
            en = ", ".join(f"{check.en.lower()} {ratio:.3f}" for check, ratio in failed)
            ja = "、".join(f"{check.ja} {ratio:.3f}" for check, ratio in failed)
            text = Text(
                f"{name.en}: the section fails its checks (demand over limit: {en}).",
                f"{name.ja}：断面が照査を満たさない（照査値／制限値：{ja}）。",
            )
            yield Note("warning", text)
        if spec.redesign and design.gamma_l > 0:
            thin_webs += [
                float(d) for d, limit in web_check(spec, along, design.member).values() if d > limit
            ]
            beta, state = min((np.nanmin(beta), state) for state, beta in betas[design.name].items())
            if beta < (target := spec.redesign.target_beta):
                text = Text(
                    f"{name.en}: β of {words.CHECKS[state].en.lower()} is {beta:.2f}, short of the target {target:g}.",
                    f"{name.ja}：{words.CHECKS[state].ja}の β は {beta:.2f} で、目標の {target:g} に届かない。",
                )
                yield Note("warning", text)
    if sum(design.searched for design in designs) <= len(spec.redesign.cases if spec.redesign else ()):
        yield Note("warning", no_section(spec))
    if thin_webs:
        text = tr(
            "Web buckling is not among the partial-factor checks, and {count} of those designs break the allowable-stress rule on "
            "stiffener spacing (eq. 2.3.4 reaches {thin_webs:.2f}).",
            count=len(thin_webs),
            thin_webs=max(thin_webs),
        )
        yield Note("warning", text)


def dead_load_warnings(spec: Spec, loads: Loads, member: Member) -> Iterator[Note]:
    if spec.deck and (weight := tables.steel_weight(spec, member)) > spec.deck.steel_kn_m2:
        text = tr(
            "Girders of this section weigh {weight:.2f} kN/m², more than the {steel_kn_m2:g} assumed: raise steel_kn_m2.",
            weight=weight,
            steel_kn_m2=spec.deck.steel_kn_m2,
        )
        yield Note("warning", text)
    if abs(loads.dead_from_deck / loads.dead - 1) > 0.05:
        text = tr(
            "The deck gives a dead load of {dead_from_deck:.2f} kN/m, but [line_loads] replaces it with {dead:g}.",
            dead_from_deck=loads.dead_from_deck,
            dead=loads.dead,
        )
        yield Note("warning", text)


def assumptions(spec: Spec, along: Forces, member: Member) -> Iterator[Note]:
    yield from (Note("assumption", text) for text in words.ASSUMPTIONS)
    if spec.deck:
        text = tr(
            "Loads reach the girders by the lever rule, and the steel's weight is spread over the roadway."
        )
        yield Note("assumption", text)
    if spec.stiffeners is None:
        yield Note(
            "warning",
            tr("With no [stiffeners], web buckling is not checked."),
        )
    statistics = spec.statistics
    if member.r > safety.STOCKY and statistics.slender_flange is None:
        text = tr(
            "The flange's R is {r:.3f}, above {STOCKY:g}. With no statistics.slender_flange, its strength over the design curve "
            "takes the statistics of a stocky flange.",
            r=member.r,
            STOCKY=safety.STOCKY,
        )
        yield Note("assumption", text)
    if statistics.modulus and statistics.thickness.distribution == "normal":
        other = spec.model_copy(update={"statistics": statistics.model_copy(update={"modulus": None})})
        sd, beta = safety.cubed(statistics.thickness).sd, safety.at_midspan(other, along, member)[1].beta
        text = tr(
            "The section modulus is given an sd of {sd:.2g}. That of the thickness cubed, {sd_2:.3f}, would make β of flange "
            "buckling at midspan {beta:.3f}.",
            sd=statistics.modulus.sd,
            sd_2=sd,
            beta=beta,
        )
        yield Note("finding", text)
