"""What a moving load study found, warns of and assumes."""

from collections.abc import Iterator, Mapping

import numpy as np
from scipy.special import bdtr, bdtrc, ndtr

from phical.reliability import Estimate
from phical.reliability.series import failure
from phical.result import Note, Text
from phical.studies.moving_load.crossing import Crossing
from phical.studies.moving_load.spec import Case, Spec, StructureName
from phical.studies.moving_load.structures import Structure
from phical.studies.moving_load.tables import STRUCTURES, Crossings
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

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
            text = tr(
                "{name}: the simulation's {pf:.3g} disagrees with F_Z = {f_z:.3g}. Do not rely on either.",
                name=name,
                pf=estimate.pf,
                f_z=f_z,
            )
            yield Note("warning", text)
        elif min(failed, samples - failed) < 10:
            text = tr(
                "{name}: {failed:,} of {samples:,} simulated crossings failed, which only bounds F_Z = {f_z:.3g}.",
                name=name,
                failed=failed,
                samples=samples,
                f_z=f_z,
            )
            yield Note("finding", text)
        else:
            errors = abs(estimate.pf - f_z) / (estimate.pf * estimate.cov)
            text = tr(
                "{name}: with a load of random size F_Z is {f_z:.3g}, and the simulation is {errors:.1f} standard errors from it.",
                name=name,
                f_z=f_z,
                errors=errors,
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
        text = tr(
            "A normal strength with V_R = {v_r:g} is negative with probability {floor:.1e}, which is over 1 % of the smallest F_Z. "
            'Consider distribution = "lognormal".',
            v_r=spec.strength.v_r,
            floor=floor,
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
        tr(
            "A member fails when C times its stress exceeds its strength R (mean {mean_mpa:.4g} MPa, V_R = {v_r:g}). R and C are "
            "{law}, independent between members and fixed during a crossing. One member's failure fails the structure.",
            mean_mpa=strength.mean_mpa,
            v_r=strength.v_r,
            law=law,
        ),
        tr("The load crosses once, from left to right, with no impact. A dead load is fixed and uniform."),
    ]
    if any(part and part.v_w for part in (*spec.cases, spec.sweep)):
        texts.append(
            tr(
                "Where v_w is above 0, one {load} factor scales every axle; a negative value counts as no load.",
                load=load,
            )
        )
    if spec.beam:
        texts.append(
            tr(
                "The beam has one strength along its span, fails only in bending, and is crossed in {steps} steps a span.",
                steps=spec.beam.steps,
            )
        )
    if spec.beam and not spec.beam.section_modulus_mm3:
        modulus = structures["beam"].sizes[0] / 1e3
        texts.append(
            tr(
                "The beam's section modulus, {modulus:,.0f} cm³, brings its peak stress at K_W = 1 to the mean strength: it has no "
                "safety margin.",
                modulus=modulus,
            )
        )
    if spec.truss:
        texts.append(
            tr(
                "The truss is pin-jointed and is crossed in {steps} steps a span. Its deck spans simply between nodes. Buckling counts "
                "only through a member's compression_ratio.",
                steps=spec.truss.steps,
            )
        )
    yield from (Note("assumption", text) for text in texts)
    sized = np.array([member.area_mm2 is None for member in spec.truss.members] if spec.truss else [])
    if sized.any():
        text = tr(
            "No area is given for {sum} of the {count} truss members. Each is sized to reach its mean strength at K_W = 1: it has "
            "no safety margin.",
            sum=sized.sum(),
            count=sized.size,
        )
        # Among members with real areas, one that is left out is probably a slip, and it would govern.
        yield Note("assumption" if sized.all() else "warning", text)


def _name(case: Case) -> Text:
    structure = STRUCTURES[case.structure]
    return tr("{structure}, case {name}", structure=structure, name=case.name)
