"""What a reader of the girder study must be told."""

from collections.abc import Iterator, Sequence

import numpy as np

from phical.result import Note, Text
from phical.studies.girder import safety, tables, words
from phical.studies.girder.design import Design, Member, web_check
from phical.studies.girder.loads import Forces, Loads
from phical.studies.girder.spec import Spec


def no_section(spec: Spec) -> Text:
    limits = f"max_web_height_mm = {spec.max_web_height_mm}, steel.max_thickness_mm = {spec.steel.max_thickness_mm}"
    return Text(
        f"A search for the lightest section found none that passes within {limits} and flanges 1500 mm wide.",
        f"{limits}、フランジ幅 1500 mm の範囲に照査を満たす断面がなく、最軽量断面が求まらない設計がある。",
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
        text = Text(
            f"Web buckling is not among the partial-factor checks, and {len(thin_webs)} of those designs break the "
            f"allowable-stress rule on stiffener spacing (eq. 2.3.4 reaches {max(thin_webs):.2f}).",
            f"部分係数法の照査は腹板の座屈を含まず、{len(thin_webs)} 断面が許容応力度法の補剛材間隔の規定を満たさない"
            f"（式 2.3.4 の値は最大 {max(thin_webs):.2f}）。",
        )
        yield Note("warning", text)


def dead_load_warnings(spec: Spec, loads: Loads, member: Member) -> Iterator[Note]:
    if spec.deck and (weight := tables.steel_weight(spec, member)) > spec.deck.steel_kn_m2:
        text = Text(
            f"Girders of this section weigh {weight:.2f} kN/m², more than the {spec.deck.steel_kn_m2:g} assumed: raise steel_kn_m2.",
            f"この断面の主桁の鋼重は {weight:.2f} kN/m² で、仮定鋼重 {spec.deck.steel_kn_m2:g} を超える。steel_kn_m2 を見直すこと。",
        )
        yield Note("warning", text)
    if abs(loads.dead_from_deck / loads.dead - 1) > 0.05:
        text = Text(
            f"The deck gives a dead load of {loads.dead_from_deck:.2f} kN/m, but [line_loads] replaces it with {loads.dead:g}.",
            f"断面寸法による死荷重は {loads.dead_from_deck:.2f} kN/m だが、[line_loads] の {loads.dead:g} を用いている。",
        )
        yield Note("warning", text)


def assumptions(spec: Spec, along: Forces, member: Member) -> Iterator[Note]:
    yield from (Note("assumption", text) for text in words.ASSUMPTIONS)
    if spec.deck:
        text = Text(
            "Loads reach the girders by the lever rule, and the steel's weight is spread over the roadway.",
            "荷重は 1-0 法で各主桁に分配し、鋼重は車道幅に等分布させる。",
        )
        yield Note("assumption", text)
    if spec.stiffeners is None:
        yield Note(
            "warning",
            Text(
                "With no [stiffeners], web buckling is not checked.",
                "[stiffeners] がないため、腹板の座屈は照査していない。",
            ),
        )
    statistics = spec.statistics
    if member.r > safety.STOCKY and statistics.slender_flange is None:
        text = Text(
            f"The flange's R is {member.r:.3f}, above {safety.STOCKY:g}. With no statistics.slender_flange, "
            "its strength over the design curve takes the statistics of a stocky flange.",
            f"フランジの R は {member.r:.3f} で {safety.STOCKY:g} を超える。statistics.slender_flange がないため、"
            "基準耐荷力曲線に対する強度比には、R の小さいフランジの統計量を用いる。",
        )
        yield Note("assumption", text)
    if statistics.modulus and statistics.thickness.distribution == "normal":
        other = spec.model_copy(update={"statistics": statistics.model_copy(update={"modulus": None})})
        sd, beta = safety.cubed(statistics.thickness).sd, safety.at_midspan(other, along, member)[1].beta
        text = Text(
            f"The section modulus is given an sd of {statistics.modulus.sd:.2g}. That of the thickness cubed, {sd:.3f}, "
            f"would make β of flange buckling at midspan {beta:.3f}.",
            f"断面係数の標準偏差は {statistics.modulus.sd:.2g} とした。板厚の 3 乗の標準偏差 {sd:.3f} を用いると、"
            f"支間中央の自由突出板の座屈の β は {beta:.3f} となる。",
        )
        yield Note("finding", text)
