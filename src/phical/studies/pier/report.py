"""The tables, figures and sentences of a pier study. Tables 3 and 4 are numbered as in Unjoh and Zhang."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.mechanics.concrete import MAX_HOOP_RATIO
from phical.result import Axis, Column, Figure, Layer, Line, Note, Points, Result, Table, beside_printed
from phical.studies.pier.analysis import REASONS, Curve, Mean, Nominal, Outcome, Results
from phical.studies.pier.spec import Printed, SectionPier, Spec
from phical.words import STOP, Label, Text, both, joined, symbol, tr

_USUAL_TARGET, _WIDE = 2.0, 0.2
_BASES = {"margins": tr("margins"), "section": tr("section")}
_WORDS: dict[str, Label] = {status: both(reason) for status, reason in REASONS.items()}
_WORDS |= {**_BASES, "determined": ""}
_MOTION = {"motion": Column(tr("Motion type"))}
_KEYS = {"pier": Column(tr("Pier"))} | _MOTION
_BASIS = {"basis": Column(tr("Given by"))}
_BETA = {"beta": Column(symbol("β"), ".2f")}


def describe(spec: Spec, results: Results, draw: bool) -> Result:
    """Return the results for reading, with figures if `draw`."""
    betas, means = _betas(results.outcomes), _means(spec, results.means)
    tables = [betas, *_factors(results.outcomes, spec.targets), means]
    figures = [_beta_figure(betas.frame), *_phi_figures(means.frame)]
    if spec.by_section:
        curves, figure = _curves(results.curves)
        tables += [_sections(results.sections), curves]
        figures.append(figure)
    target = min(spec.targets, key=lambda target: abs(target - _USUAL_TARGET))
    headline = replace(means, name="headline", frame=means.frame[means.frame["beta_t"] == target])
    notes = [*_findings(betas.frame), *_cautions(results.outcomes, spec.by_section)]
    notes += [Note("assumption", text) for text in _assumptions(spec)]
    notes += [remark.note() for remark in spec.remarks]
    title = tr("Seismic reliability of RC piers")
    return Result(title, headline, tuple(tables), tuple(figures) if draw else (), tuple(notes))


def _betas(outcomes: Sequence[Outcome]) -> Table:
    frame = pd.DataFrame(
        {"pier": pier.name, "motion": motion, **reliability._asdict(), "basis": pier.basis, "status": status}
        | {"printed_beta": pier.printed.get(motion, Printed()).beta}
        for pier, motion, status, reliability, _ in outcomes
    )
    columns = _KEYS | _BASIS | _BETA
    if frame["beta_low"].notna().any():
        columns["beta_low"] = Column(tr("Rounding: least β"), ".2f")
        columns["beta_high"] = Column(tr("Rounding: greatest β"), ".2f")
    columns |= {"mu_r": Column(symbol("μ_r"), ".2f"), "mu_u": Column(symbol("μ_u"), ".2f")}
    if frame["beta"].isna().any():
        columns["status"] = Column(tr("Remark"))
    note = tr(
        "μ_r and μ_u are the response and ultimate displacements over the yield displacement, at nominal "
        "strengths. β is conditional on the design earthquake, which is taken as certain."
    )
    table = Table(
        "table_3", tr("Reliability index β of each pier"), frame, columns, tuple(_KEYS), _WORDS, (note,)
    )
    return beside_printed(replace(table, results=("beta", "beta_paired"), probabilities=("pf",)))


def _factors(outcomes: Sequence[Outcome], targets: Sequence[float]) -> Iterator[Table]:
    """Yield φ as data, with a row for each target, and for reading, with a column for each."""
    title = tr("Resistance factor φ for each target")
    frame = pd.DataFrame(
        {"pier": pier.name, "motion": motion, "beta_t": target, "phi": _at(phi, i), "basis": pier.basis}
        | {"status": status, "printed_phi": _at(pier.printed.get(motion, Printed()).phi, i)}
        for pier, motion, status, _, phi in outcomes
        for i, target in enumerate(targets)
    )
    yield beside_printed(Table("table_4", title, frame, keys=(*_KEYS, "beta_t"), results=("phi",)))
    across = {f"phi_at_{target}": Column(symbol(f"β_T = {target:g}")) for target in targets}
    rows = [(each.pier.name, each.motion, *each.phi) for each in outcomes if each.phi]
    frame = pd.DataFrame(rows, columns=[*_KEYS, *across])
    yield Table("phi_by_target", title, frame, _KEYS | across, tuple(_KEYS), results=tuple(across))


def _means(spec: Spec, means: Sequence[Mean]) -> Table:
    rows = []
    for mean in means:
        printed = spec.printed_means if mean.basis == spec.piers[0].basis else {}
        own = printed.get(mean.motion, Printed())
        phi = _at(own.phi, spec.targets.index(mean.beta_t))
        rows.append(mean._asdict() | {"printed_beta": own.beta, "printed_phi": phi})
    columns = _BASIS | _MOTION | {"n": Column(tr("Piers"))} | _BETA
    columns |= {"beta_t": Column(symbol("β_T"), "g"), "phi": Column(symbol("φ"))}
    title, keys = tr("Mean β and φ of the piers"), ("basis", "motion", "beta_t")
    return beside_printed(
        Table("means", title, pd.DataFrame(rows), columns, keys, _WORDS, results=("beta", "phi"))
    )


def _at(values: Sequence[float], index: int) -> float:
    return values[index] if values else np.nan


def _sections(sections: Sequence[Nominal]) -> Table:
    whole = {"m_y0_knm": "M_y0 (kNm)", "m_u_knm": "M_u (kNm)", "hinge_mm": "L_p (mm)", "p_a_kn": "P_a (kN)"}
    tenths = {"delta_y_mm": "δ_y (mm)", "delta_u_mm": "δ_u (mm)", "delta_r_mm": "δ_r (mm)"}
    columns = _KEYS | {name: Column(symbol(heading), ",.0f") for name, heading in whole.items()}
    columns |= {name: Column(symbol(heading), ".1f") for name, heading in tenths.items()}
    title = tr("Piers by section, at nominal strengths")
    note = tr("M_y0 is the moment at the first yield of a bar, and L_p the length of the plastic hinge.")
    return Table("sections", title, pd.DataFrame(sections), columns, notes=(note,))


def _curves(curves: Sequence[Curve]) -> tuple[Table, Figure]:
    title = tr("Moment and curvature at the base")
    rows = [
        (pier, motion, i, *point)
        for pier, motion, curvature, moment in curves
        for i, point in enumerate(zip(curvature, moment, strict=True))
    ]
    frame = pd.DataFrame(rows, columns=[*_KEYS, "point", "curvature_per_m", "moment_knm"])
    # Type I follows the curve of type II until it crushes, so it is drawn on top.
    lines = tuple(
        Line(curvature, moment, tr("{pier}, type {motion}", pier=pier, motion=motion))
        for pier, motion, curvature, moment in sorted(curves, key=lambda curve: curve.motion, reverse=True)
    )
    caption = tr(
        "At nominal strengths, with no tension in the concrete. Each curve falls as the cover crushes, and "
        "ends at the ultimate state."
    )
    x, y = Axis(tr("Curvature (1/m)")), Axis(tr("Moment (kNm)"))
    return Table("moment_curvature", title, frame), Figure("moment_curvature", title, x, y, lines, caption)


def _beta_figure(betas: pd.DataFrame) -> Figure:
    names = list(betas["pier"].unique())
    layers = []
    for motion, own in betas.groupby("motion"):
        for column, label in zip(("beta", "printed_beta"), _legend(motion), strict=True):
            if column in own and len(rows := own.dropna(subset=column)):
                x = rows["pier"].map(names.index).to_numpy(float)
                layers.append(Points(x, rows[column], label, list(rows["pier"])))
    title = tr("Reliability index of each pier")
    return Figure("beta", title, Axis(tr("Pier"), categories=tuple(names)), Axis(symbol("β")), tuple(layers))


def _phi_figures(means: pd.DataFrame) -> Iterator[Figure]:
    for basis, rows in means.groupby("basis"):
        layers: list[Layer] = []
        for motion, own in rows.groupby("motion"):
            computed, printed = _legend(motion)
            layers.append(Line(own["beta_t"], own["phi"], computed, markers=True))
            if "printed_phi" in own and own["printed_phi"].notna().all():
                layers.append(Points(own["beta_t"], own["printed_phi"], printed))
        title = tr("Mean resistance factor of the piers given by {basis}", basis=_BASES[str(basis)])
        yield Figure(f"phi_by_{basis}", title, Axis(tr("Target β_T")), Axis(symbol("φ")), tuple(layers))


def _legend(motion: object) -> tuple[Text, Text]:
    return tr("Type {motion}", motion=motion), tr("Type {motion}, printed", motion=motion)


def _findings(betas: pd.DataFrame) -> Iterator[Note]:
    """Name the least reliable pier, and say what the independence of eq. 8 and any printed values change."""
    rows = betas.dropna(subset="beta")
    for motion, own in rows.groupby("motion"):
        least = own.sort_values("beta").iloc[0]
        text = tr(
            "Under type {motion} motion the least β is {beta:.2f}, of {pier}.",
            motion=motion,
            beta=least["beta"],
            pier=least["pier"],
        )
        if "printed_beta" in own and len(miss := (own["beta"] - own["printed_beta"]).dropna()):
            against = tr(
                "Against the printed β, the difference runs from {low:+.2f} to {high:+.2f}, and averages {mean:+.2f}.",
                low=miss.min(),
                high=miss.max(),
                mean=miss.mean(),
            )
            text = joined([text, against], STOP)
        yield Note("finding", text)
    shift = (rows["beta_paired"] - rows["beta"]).abs().max()
    text = tr(
        "δ_u and δ_r share their materials but are taken as independent. Pairing the samples moves β by at "
        "most {shift:.2f}.",
        shift=shift,
    )
    short = tr("Pairing the samples of δ_u and δ_r moves β by up to {shift:.2f}.", shift=shift)
    yield Note("warning" if shift > _WIDE else "finding", text, short)


def _cautions(outcomes: Sequence[Outcome], sections: Sequence[SectionPier]) -> Iterator[Note]:
    """Say which piers are undetermined, and where a result needs care."""
    for pier, motion, status, found, _ in outcomes:
        case = tr("{pier}, type {motion}", context="subject", pier=pier.name, motion=motion)
        if reason := REASONS.get(status):
            yield Note("exclusion", tr("{case}, is {reason}. It is in no mean.", case=case, reason=reason))
        if (width := found.beta_high - found.beta_low) > _WIDE:
            text = tr(
                "{case}: the rounding of its margins leaves β uncertain by {width:.2f}.",
                case=case,
                width=width,
            )
            yield Note("warning", text, tr("{case}: β is uncertain by {width:.2f}.", case=case, width=width))
        if found.beta < 0:
            text = tr("{case}, is more likely than not to pass its ultimate displacement.", case=case)
            yield Note("warning", text, tr("{case}: β is negative.", case=case), "grave")
        if found.mu_r < 1:
            text = tr(
                "{case}, stays elastic. The equal-energy rule then overstates δ_r; check the units of its load.",
                case=case,
            )
            yield Note(
                "warning", text, tr("{case}, stays elastic: check the units of its load.", case=case), "grave"
            )
    for pier in sections:
        if (ratio := pier.build().hoops.ratio) > MAX_HOOP_RATIO:
            text = tr(
                "{pier}: the hoop ratio of {ratio:.4f} counts only up to {limit}.",
                pier=pier.name,
                ratio=ratio,
                limit=MAX_HOOP_RATIO,
            )
            yield Note("warning", text, gravity="minor")


def _assumptions(spec: Spec) -> Iterator[Text]:
    yield tr(
        "The check is φ δ_u ≥ δ_r, with δ_r by the equal-energy rule. Each displacement is fitted with a "
        "lognormal law to {samples:,} samples, and the error of δ_r is that of ground type {grounds}.",
        samples=spec.samples,
        grounds=", ".join(dict.fromkeys(pier.ground or spec.ground for pier in spec.piers)),
    )
    yield tr(
        "The pier fails in bending at its base. Shear, residual displacement, bar buckling, the foundation "
        "and P-Δ are not checked."
    )
    if spec.by_section:
        yield tr(
            "The confined concrete law, ultimate strain and hinge length are recalled from the 1996 highway "
            "bridge specification, not checked against its text. E_c follows the cube root of the concrete's "
            "strength, and the hoops' strength the bars'."
        )
        yield tr(
            "The whole section is confined and carries one axial force up the pier. Crushed concrete carries "
            "nothing, and the bars do not harden."
        )
    for like in dict.fromkeys(pier.like for pier in spec.by_margins):
        names = ", ".join(pier.name for pier in spec.by_margins if pier.like == like)
        if like:
            yield tr(
                "{names}: the margins fix the ductilities. The materials change P_a, δ_y and δ_u in the same "
                "proportions as in {like}.",
                names=names,
                like=like,
            )
        else:
            yield tr(
                "{names}: the margins fix the ductilities. With no `like`, the materials keep their nominal "
                "strengths and only the formulas scatter.",
                names=names,
            )
