"""What a moving load study found, warns of and assumes."""

from collections.abc import Iterator, Mapping

from phical.reliability import Estimate
from phical.result import Note
from phical.studies.moving_load.analysis.crossing import Crossing, disagrees, negative_tail
from phical.studies.moving_load.analysis.structures import Structure
from phical.studies.moving_load.report.tables import STRUCTURES
from phical.studies.moving_load.spec import Case, Spec, StructureName
from phical.studyfile.laws import LAW_NAMES
from phical.words import Label, tr

_NAMED = 8
_PLAUSIBLE = (0.01, 3.0)
"""The range of a structure's peak stress over its mean strength, beyond which a unit is probably wrong."""


def members(case: Case, crossing: Crossing) -> Iterator[Note]:
    """Say how many members matter under the moving load and under the standing one."""
    if not crossing.p_s_max:
        return
    moving, standing = (
        [name for name, pf in zip(crossing.structure.members, pfs, strict=True) if pf >= 0.1 * pfs.max()]
        for pfs in crossing.member_pfs
    )
    text = tr(
        "Truss, case {name}: F_Z is {ratio:.2f} times the largest P_s. Of the {total} members, {moving} "
        "contribute under the moving load and {standing} under the standing one, counting those with "
        "at least a tenth of the weakest one's probability.",
        name=case.name,
        ratio=crossing.ratio,
        total=len(crossing.members),
        moving=_counted(moving),
        standing=_counted(standing),
    )
    yield Note("finding", text)


def _counted(names: list[str]) -> Label:
    listed = tr(" ({members})", members=", ".join(names)) if len(names) <= _NAMED else ""
    return tr("{count}{listed}", context="members", count=len(names), listed=listed)


def simulation(case: Case, f_z: float, estimate: Estimate, samples: int) -> Note:
    """Say whether the simulation of a random load agrees, disagrees or could not tell."""
    name = tr("{structure}, case {name}", structure=STRUCTURES[case.structure], name=case.name)
    failed = round(samples * (round(estimate.pf) if estimate.bound else estimate.pf))
    if disagrees(failed, samples, f_z):
        text = tr(
            "{name}: the simulation's {pf:.3g} disagrees with F_Z = {f_z:.3g}. Do not rely on either.",
            name=name,
            pf=estimate.pf,
            f_z=f_z,
        )
        return Note("warning", text, tr("{name}: the simulation disagrees with F_Z.", name=name), "grave")
    if min(failed, samples - failed) < 10:
        text = tr(
            "{name}: {failed:,} of {samples:,} simulated crossings failed, which only bounds F_Z = {f_z:.3g}.",
            name=name,
            failed=failed,
            samples=samples,
            f_z=f_z,
        )
    else:
        text = tr(
            "{name}: with a load of random size F_Z is {f_z:.3g}, "
            "and the simulation is {errors:.1f} standard errors from it.",
            name=name,
            f_z=f_z,
            errors=abs(estimate.pf - f_z) / (estimate.pf * estimate.cov),
        )
    return Note("finding", text)


def units(built: Mapping[StructureName, Structure]) -> Iterator[Note]:
    """Warn of a structure that the load, as given, stresses far too much or hardly at all."""
    for kind, structure in built.items():
        peaks = structure.peaks(1.0)
        if not _PLAUSIBLE[0] <= peaks.max() <= _PLAUSIBLE[1]:
            member = structure.members[peaks.argmax()]
            text = tr(
                "{name}: at K_W = 1 the largest stress{where} is {peak:.3g} times the mean strength. "
                "Check that loads are in kN, lengths in m and sections in mm.",
                name=STRUCTURES[kind],
                where=tr(", in member {member},", member=member) if kind == "truss" else "",
                peak=peaks.max(),
            )
            yield Note(
                "warning",
                text,
                tr(
                    "{name}: the stress is {peak:.3g} times the strength. Check the units.",
                    name=STRUCTURES[kind],
                    peak=peaks.max(),
                ),
                "grave",
            )


def negative_strength(crossings: list[Crossing]) -> Iterator[Note]:
    """Warn where a probability owes much to the normal law's tail below zero."""
    if floor := max(map(negative_tail, crossings)):
        text = tr(
            "A normal strength with V_R = {v_r:g} is negative with probability {floor:.1e}, "
            'which is over 1 % of the smallest F_Z. Consider distribution = "lognormal".',
            v_r=crossings[0].strength.v_r,
            floor=floor,
        )
        yield Note(
            "warning",
            text,
            tr("The smallest F_Z owes over 1 % to negative strengths: consider a lognormal law."),
        )


def model(spec: Spec) -> Iterator[Note]:
    """State how strength and load are modelled."""
    text = tr(
        "A member fails when C times its stress exceeds its strength R (mean {mean_mpa:.4g} MPa, "
        "V_R = {v_r:g}). R and C are {law}, independent between members and fixed during a crossing. "
        "One member's failure fails the structure.",
        mean_mpa=spec.strength.mean_mpa,
        v_r=spec.strength.v_r,
        law=LAW_NAMES[spec.strength.distribution],
    )
    yield Note("assumption", text)
    text = tr("The load crosses once, from left to right, with no impact. A dead load is fixed and uniform.")
    yield Note("assumption", text)
    if any(part and part.v_w for part in (*spec.cases, spec.sweep)):
        text = tr(
            "Where v_w is above 0, one {law} factor scales every axle; a negative value counts as no load.",
            law=LAW_NAMES[spec.load.distribution],
        )
        yield Note("assumption", text)


def structures(spec: Spec, built: Mapping[StructureName, Structure]) -> Iterator[Note]:
    """State how each structure is modelled, and whatever sizes the study file left for the study to choose."""
    if spec.beam:
        text = tr(
            "The beam has one strength along its span, fails only in bending, "
            "and is crossed in {steps} steps a span.",
            steps=spec.beam.steps,
        )
        yield Note("assumption", text)
    if spec.beam and not spec.beam.section_modulus_mm3:
        text = tr(
            "The beam's section modulus, {modulus:,.0f} cm³, brings its peak stress at K_W = 1 "
            "to the mean strength: it has no safety margin.",
            modulus=built["beam"].sizes[0] / 1e3,
        )
        yield Note("assumption", text)
    if spec.truss:
        text = tr(
            "The truss is pin-jointed and is crossed in {steps} steps a span. Its deck spans simply "
            "between nodes. Buckling counts only through a member's compression_ratio.",
            steps=spec.truss.steps,
        )
        yield Note("assumption", text)
        if sized := sum(member.area_mm2 is None for member in spec.truss.members):
            text = tr(
                "No area is given for {sized} of the {total} truss members. Each is sized to reach "
                "its mean strength at K_W = 1: it has no safety margin.",
                sized=sized,
                total=len(spec.truss.members),
            )
            # Among members with real areas, one that is left out is probably a slip, and it would govern.
            short = tr("Truss members with no area given, and so no safety margin: {sized}.", sized=sized)
            yield Note("assumption" if sized == len(spec.truss.members) else "warning", text, short, "grave")
