"""What a moving load study found, warns of and assumes."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr

from phical.reliability import Estimate
from phical.reliability.series import failure
from phical.result import Note, Text
from phical.studies.laws import LAW_NAMES
from phical.studies.moving_load.crossing import Crossing
from phical.studies.moving_load.spec import Case, Spec, StructureName
from phical.studies.moving_load.structures import Structure
from phical.studies.moving_load.tables import STRUCTURES, Crossings

_NAMED = 8
_CHANCE = 1e-4
_PLAUSIBLE = (0.01, 3.0)
"""The range of a structure's peak stress over its mean strength, beyond which a unit is probably wrong."""


def members(case: Case, crossing: Crossing) -> Iterator[Note]:
    """Say how many members matter under the moving load and under the standing one."""
    if not crossing.p_s_max:
        return
    moving, standing = (
        [name for name, pf in zip(crossing.structure.members, pfs, strict=True) if pf >= 0.1 * pfs.max()]
        for pfs in (failure(crossing.members), failure(crossing.members_static[crossing.worst]))
    )
    named = [", ".join(names) if len(names) <= _NAMED else "" for names in (moving, standing)]
    en, ja = ([form.format(names) if names else "" for names in named] for form in (" ({})", "（{}）"))
    total, ratio = len(crossing.structure.members), crossing.f_z / crossing.p_s_max
    text = Text(
        f"Truss, case {case.name}: F_Z is {ratio:.2f} times the largest P_s. Of the {total} members, {len(moving)}{en[0]} "
        f"contribute under the moving load and {len(standing)}{en[1]} under the standing one, counting those with "
        "at least a tenth of the weakest one's probability.",
        f"トラスのケース {case.name}：F_Z は P_s の最大値の {ratio:.2f} 倍である。破壊確率が最弱部材の 1/10 以上の部材は、"
        f"移動荷重では {total} 本中 {len(moving)} 本{ja[0]}、静止荷重では {len(standing)} 本{ja[1]}である。",
    )
    yield Note("finding", text)


def simulation(crossings: Crossings, estimates: Mapping[Case, Estimate], samples: int) -> Iterator[Note]:
    """Say of each random load whether its simulation agrees, disagrees or could not tell."""
    for case, estimate in estimates.items():
        name, f_z = _name(case), crossings[case].f_z
        failed = round(samples * (round(estimate.pf) if estimate.bound else estimate.pf))
        if min(bdtr(failed, samples, f_z), bdtrc(failed - 1, samples, f_z)) < _CHANCE:
            text = Text(
                f"{name.en}: the simulation's {estimate.pf:.3g} disagrees with F_Z = {f_z:.3g}. Do not rely on either.",
                f"{name.ja}：シミュレーションの {estimate.pf:.3g} が F_Z = {f_z:.3g} と一致しない。どちらの値も用いないこと。",
            )
            yield Note("warning", text)
        elif min(failed, samples - failed) < 10:
            text = Text(
                f"{name.en}: {failed:,} of {samples:,} simulated crossings failed, which only bounds F_Z = {f_z:.3g}.",
                f"{name.ja}：{samples:,} 回の通過のうち破壊は {failed:,} 回であり、F_Z = {f_z:.3g} の範囲を確かめるにとどまる。",
            )
            yield Note("finding", text)
        else:
            errors = abs(estimate.pf - f_z) / (estimate.pf * estimate.cov)
            text = Text(
                f"{name.en}: with a load of random size F_Z is {f_z:.3g}, and the simulation is {errors:.1f} standard errors from it.",
                f"{name.ja}：荷重の大きさがばらつくとき F_Z は {f_z:.3g} で、シミュレーションとの差は標準誤差の {errors:.1f} 倍である。",
            )
            yield Note("finding", text)


def units(structures: Mapping[StructureName, Structure]) -> Iterator[Note]:
    """Warn of a structure that the load, as given, stresses far too much or hardly at all."""
    for kind, structure in structures.items():
        peaks, name = structure.peaks(1.0), STRUCTURES[kind]
        if not _PLAUSIBLE[0] <= (peak := peaks.max()) <= _PLAUSIBLE[1]:
            member = structure.members[peaks.argmax()]
            en, ja = (f", in member {member},", f"（部材 {member}）") if kind == "truss" else ("", "")
            text = Text(
                f"{name.en}: at K_W = 1 the largest stress{en} is {peak:.3g} times the mean strength. "
                "Check that loads are in kN, lengths in m and sections in mm.",
                f"{name.ja}：K_W = 1 での最大応力度{ja}が平均強度の {peak:.3g} 倍である。"
                "荷重が kN、長さが m、断面が mm 単位か確かめること。",
            )
            yield Note("warning", text)


def negative_strength(spec: Spec, crossings: list[Crossing]) -> Iterator[Note]:
    """Warn where a probability owes much to the normal law's tail below zero."""
    floor = ndtr(-1 / spec.strength.v_r)
    if spec.strength.distribution == "normal" and any(
        floor * len(crossing.members) > 0.01 * crossing.f_z for crossing in crossings
    ):
        text = Text(
            f"A normal strength with V_R = {spec.strength.v_r:g} is negative with probability {floor:.1e}, which is "
            'over 1 % of the smallest F_Z. Consider distribution = "lognormal".',
            f"V_R = {spec.strength.v_r:g} の正規分布では強度が確率 {floor:.1e} で負となり、最小の F_Z の 1 % を超える。"
            'distribution = "lognormal" を検討すること。',
        )
        yield Note("warning", text)


def assumptions(spec: Spec, structures: Mapping[StructureName, Structure]) -> Iterator[Note]:
    """State the model, and whatever the study file left for the study to choose."""
    law, load, strength = (
        LAW_NAMES[spec.strength.distribution],
        LAW_NAMES[spec.load.distribution],
        spec.strength,
    )
    texts = [
        Text(
            f"A member fails when C times its stress exceeds its strength R (mean {strength.mean_mpa:.4g} MPa, "
            f"V_R = {strength.v_r:g}). R and C are {law.en}, independent between members and fixed during a crossing. "
            "One member's failure fails the structure.",
            f"応力度の C 倍が強度 R（平均 {strength.mean_mpa:.4g} MPa、V_R = {strength.v_r:g}）を超えると部材は破壊する。"
            f"R と C は{law.ja}に従い、部材間で独立で、通過中は変化しない。1 部材の破壊を構造全体の破壊とする。",
        ),
        Text(
            "The load crosses once, from left to right, with no impact. A dead load is fixed and uniform.",
            "荷重は左から右へ 1 回通過し、衝撃は考えない。死荷重は確定値の等分布荷重とする。",
        ),
    ]
    if any(part and part.v_w for part in (*spec.cases, spec.sweep)):
        texts.append(
            Text(
                f"Where v_w is above 0, one {load.en} factor scales every axle; a negative value counts as no load.",
                f"v_w が 0 より大きいケースでは、{load.ja}に従う 1 つの倍率をすべての軸重に掛ける。負の値は無載荷とみなす。",
            )
        )
    if spec.beam:
        texts.append(
            Text(
                f"The beam has one strength along its span, fails only in bending, and is crossed in {spec.beam.steps} steps a span.",
                f"桁の強度は全長で同一とし、曲げ破壊のみを考える。スパンを {spec.beam.steps} ステップに分割する。",
            )
        )
    if spec.beam and not spec.beam.section_modulus_mm3:
        modulus = structures["beam"].sizes[0] / 1e3
        texts.append(
            Text(
                f"The beam's section modulus, {modulus:,.0f} cm³, brings its peak stress at K_W = 1 to the mean strength: it has no safety margin.",
                f"桁の断面係数 {modulus:,.0f} cm³ は K_W = 1 での最大応力度が平均強度となるように定めており、安全余裕はない。",
            )
        )
    if spec.truss:
        texts.append(
            Text(
                f"The truss is pin-jointed and is crossed in {spec.truss.steps} steps a span. Its deck spans simply between nodes. "
                "Buckling counts only through a member's compression_ratio.",
                f"トラスはピン結合とし、スパンを {spec.truss.steps} ステップに分割する。床組は節点間で単純支持とする。"
                "座屈は各部材の compression_ratio でのみ考慮する。",
            )
        )
    yield from (Note("assumption", text) for text in texts)
    sized = np.array([member.area_mm2 is None for member in spec.truss.members] if spec.truss else [])
    if sized.any():
        text = Text(
            f"No area is given for {sized.sum()} of the {sized.size} truss members. "
            "Each is sized to reach its mean strength at K_W = 1: it has no safety margin.",
            f"トラスの {sized.size} 部材のうち {sized.sum()} 部材は断面積の指定がない。K_W = 1 で平均強度に達するように定めており、安全余裕はない。",
        )
        # Among members with real areas, one that is left out is probably a slip, and it would govern.
        yield Note("assumption" if sized.all() else "warning", text)


def _name(case: Case) -> Text:
    structure = STRUCTURES[case.structure]
    return Text(f"{structure.en}, case {case.name}", f"{structure.ja}のケース {case.name}")
