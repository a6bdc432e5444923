"""The tables of a pier study. Tables 3 and 4 are numbered as in Unjoh and Zhang's report."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from phical.result import Column, Label, Table, beside_printed, symbol
from phical.studies.pier.analysis import Outcome, capacity, response
from phical.studies.pier.spec import Printed, Spec
from phical.words import tr

PIER = tr("Pier")
REASONS = {
    "minimum_strength": tr("undetermined: the minimum strength governs"),
    "no_solution": tr("undetermined: no ductile pier has these margins"),
    "rounding": tr("undetermined: lost in the margins' rounding"),
}
BASES = {"margins": tr("margins"), "section": tr("section")}
_WORDS: dict[str, Label] = {**REASONS, **BASES, "determined": ""}
_MOTION = {"motion": Column(tr("Motion type"))}
_KEYS = {"pier": Column(PIER)} | _MOTION
_BASIS = {"basis": Column(tr("Given by"))}
_BETA = {"beta": Column(symbol("β"), ".2f")}
_PHI = {"beta_t": Column(symbol("β_T"), "g"), "phi": Column(symbol("φ"))}
_STATUS = {"status": Column(tr("Remark"))}


def betas(outcomes: Sequence[Outcome]) -> Table:
    """Return β of each pier under each motion."""
    frame = pd.DataFrame(
        _key(each)
        | each.values
        | {"basis": each.basis, "status": each.status, "printed_beta": _printed(each).beta}
        for each in outcomes
    )
    rounded = {
        "beta_low": Column(tr("Rounding: least β"), ".2f"),
        "beta_high": Column(tr("Rounding: greatest β"), ".2f"),
    }
    columns = _KEYS | _BASIS | _BETA | (rounded if frame["beta_low"].notna().any() else {})
    columns |= {"mu_r": Column(symbol("μ_r"), ".2f"), "mu_u": Column(symbol("μ_u"), ".2f")}
    columns |= _STATUS if frame["beta"].isna().any() else {}
    note = tr(
        "μ_r and μ_u are the response and ultimate displacements over the yield displacement, at nominal strengths. β is "
        "conditional on the design earthquake, which is taken as certain."
    )
    title = tr("Reliability index β of each pier")
    return beside_printed(
        Table(
            "table_3",
            title,
            frame,
            columns,
            tuple(_KEYS),
            _WORDS,
            (note,),
            results=("beta", "beta_paired"),
            probabilities=("pf",),
        )
    )


def factors(spec: Spec, outcomes: Sequence[Outcome]) -> Table:
    """Return φ of each pier, motion and target, as data."""
    frame = pd.DataFrame(
        _key(each)
        | {"beta_t": target, "phi": _at(each.phi, i), "basis": each.basis, "status": each.status}
        | {"printed_phi": _at(_printed(each).phi, i)}
        for each in outcomes
        for i, target in enumerate(spec.targets)
    )
    title = tr("Resistance factor φ for each target")
    return beside_printed(Table("table_4", title, frame, keys=(*_KEYS, "beta_t"), results=("phi",)))


def factors_across(spec: Spec, long: Table) -> Table:
    """Return the same factors for reading, with a column for each target."""
    names = {f"phi_at_{target}": Column(symbol(f"β_T = {target:g}")) for target in spec.targets}
    frame = long.frame[list(_KEYS)].drop_duplicates(ignore_index=True)
    frame[list(names)] = long.frame["phi"].to_numpy().reshape(len(frame), -1)
    return Table(
        "phi_by_target",
        long.title,
        frame.dropna(ignore_index=True),
        _KEYS | names,
        tuple(_KEYS),
        results=tuple(names),
    )


def means(spec: Spec, beta: pd.DataFrame, phi: pd.DataFrame) -> Table:
    """Return the means over the piers that are determined, keeping the two ways of giving a pier apart."""
    rows = phi.merge(beta[[*_KEYS, "beta"]]).dropna(subset="beta")
    groups = rows.groupby(["basis", "motion", "beta_t"], as_index=False)
    frame = groups.agg(n=("pier", "size"), beta=("beta", "mean"), phi=("phi", "mean"))
    compared = "margins" if spec.by_margins else "section"
    printed = [
        spec.printed_means.get(motion, Printed()) if basis == compared else Printed()
        for basis, motion in zip(frame["basis"], frame["motion"], strict=True)
    ]
    frame["printed_beta"] = [each.beta for each in printed]
    frame["printed_phi"] = [
        _at(each.phi, spec.targets.index(target))
        for each, target in zip(printed, frame["beta_t"], strict=True)
    ]
    columns = _BASIS | _MOTION | {"n": Column(tr("Piers"))} | _BETA | _PHI
    title = tr("Mean β and φ of the piers")
    return beside_printed(
        Table("means", title, frame, columns, ("basis", "motion", "beta_t"), _WORDS, results=("beta", "phi"))
    )


def sections(spec: Spec) -> Table:
    """Return the nominal capacity of each pier that is given by its section."""
    rows = []
    for pier in spec.by_section:
        for motion in pier.motions:
            p_a, delta_y, delta_u = (value.item() for value in capacity(pier, motion))
            _, first, last = pier.build().states(motion)
            rows.append(
                {
                    "pier": pier.name,
                    "motion": motion,
                    "m_y0_knm": first.moment.item() / 1e6,
                    "m_u_knm": last.moment.item() / 1e6,
                    "hinge_mm": pier.build().hinge_length,
                    "p_a_kn": p_a / 1e3,
                    "delta_y_mm": delta_y,
                    "delta_u_mm": delta_u,
                    "delta_r_mm": response(pier, motion).item(),
                }
            )
    units = {"m_y0_knm": "M_y0 (kNm)", "m_u_knm": "M_u (kNm)", "hinge_mm": "L_p (mm)", "p_a_kn": "P_a (kN)"}
    lengths = {f"delta_{letter}_mm": Column(symbol(f"δ_{letter} (mm)"), ".1f") for letter in "yur"}
    columns = _KEYS | {name: Column(symbol(heading), ",.0f") for name, heading in units.items()} | lengths
    title = tr("Piers by section, at nominal strengths")
    note = tr("M_y0 is the moment at the first yield of a bar, and L_p the length of the plastic hinge.")
    return Table("sections", title, pd.DataFrame(rows), columns, notes=(note,))


def moment_curvature(spec: Spec) -> Table:
    """Return the nominal curve of each pier's base section, as data."""
    parts = []
    for pier in spec.by_section:
        for motion in pier.motions:
            curve = pier.build().moment_curvature(motion)
            points = {"curvature_per_m": 1e3 * curve.curvature, "moment_knm": curve.moment / 1e6}
            parts.append(
                pd.DataFrame(
                    {"pier": pier.name, "motion": motion, "point": range(len(curve.moment))} | points
                )
            )
    title = tr("Moment and curvature at the base")
    return Table("moment_curvature", title, pd.concat(parts, ignore_index=True))


def _key(outcome: Outcome) -> dict[str, object]:
    return {"pier": outcome.pier.name, "motion": outcome.motion}


def _printed(outcome: Outcome) -> Printed:
    return outcome.pier.printed.get(outcome.motion, Printed())


def _at(values: Sequence[float], index: int) -> float:
    return values[index] if values else np.nan
