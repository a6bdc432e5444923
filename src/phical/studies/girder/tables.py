"""The girder study's tables and figures."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from phical.arrays import FloatArray
from phical.result import Axis, Column, Figure, Label, Line, Table, Text, beside_printed, symbol
from phical.studies.girder import words
from phical.studies.girder.design import Design, Member
from phical.studies.girder.loads import Forces, Loads, forces
from phical.studies.girder.safety import resistance_factor
from phical.studies.girder.spec import LIMIT_STATES, Girder, LimitState, Spec
from phical.words import tr

Betas: TypeAlias = Mapping[str, Mapping[LimitState, FloatArray]]
"""β along the span, by design and limit state."""

_STEEL_KN_M3 = 77.0
_BETAS = tuple(f"beta_{state}" for state in LIMIT_STATES)
_DESIGN = Column(tr("Design"))
_QUANTITY = {"quantity": Column(tr("Quantity")), "value": Column(tr("Value"), ".6g")}


def _table(
    name: str,
    title: Text,
    rows: Any,
    columns: Mapping[str, Column],
    vocabulary: Mapping[str, Label],
    *notes: Text,
    keys: tuple[str, ...] = (),
    results: tuple[str, ...] = (),
) -> Table:
    return beside_printed(
        Table(name, title, pd.DataFrame(rows), columns, keys, vocabulary, notes, results=results)
    )


def names(designs: Sequence[Design]) -> dict[str, Text]:
    """Return each design's name for reading."""
    return {design.name: words.design_name(design.gamma_l, design.searched) for design in designs}


def load_table(spec: Spec, loads: Mapping[Girder, Loads]) -> Table:
    rows = []
    for girder, own in loads.items():
        values = {**asdict(own), **{name: force.max() for name, force in asdict(forces(spec, own)).items()}}
        printed: Mapping[Any, float] = spec.printed.loads.get(girder, {})
        rows += [
            {"girder": girder, "quantity": name, "value": values[name], "printed_value": printed.get(name)}
            for name in words.LOADS
            if np.isfinite(values[name])
        ]
    title = tr("Line loads, and the largest moments and shears")
    columns = {"girder": Column(tr("Girder")), **_QUANTITY}
    return _table("loads", title, rows, columns, {**words.GIRDERS, **words.LOADS})


def force_table(along: Forces) -> Table:
    units = {"m_dead": "m_dead_knm", "m_live": "m_live_knm", "s_dead": "s_dead_kn", "s_live": "s_live_kn"}
    rows = {units.get(name, name): values for name, values in asdict(along).items()}
    columns = {
        "position": Column(words.POSITION),
        **{key: Column(words.LOADS[name], ".1f") for name, key in units.items()},
    }
    return _table("forces", tr("Moments and shears along the span"), rows, columns, {})


def steel_weight(spec: Spec, member: Member) -> float:
    """Return the girders' weight in kN per m² of roadway, were all of this section; NaN with no deck."""
    deck = spec.deck
    return _STEEL_KN_M3 * float(member.area) / 1e6 * deck.girders / deck.roadway_m if deck else np.nan


def section_table(spec: Spec, along: Forces, member: Member) -> Table:
    (moment, shear), sigma_a = along.peaks(), spec.steel.allowable_bending_mpa
    flange = max(float(moment / (sigma_a * member.hw) - member.a_w / 6), 0.0)
    values = (
        1.1 * np.sqrt(moment / (sigma_a * member.tw)),
        flange,
        np.sqrt(flange / (2 * spec.steel.outstand_limit)),
        member.w / 1e9,
        *member.stresses(moment, shear),
        member.r,
        member.alpha,
        steel_weight(spec, member),
    )
    printed: Mapping[Any, float] = spec.printed.section
    rows = [
        {"quantity": name, "value": float(value), "printed_value": printed.get(name)}
        for name, value in zip(words.PROPERTIES, values, strict=True)
        if np.isfinite(value)
    ]
    title = tr("The allowable-stress section")
    return _table(
        "section",
        title,
        rows,
        {**_QUANTITY, "value": replace(_QUANTITY["value"], format=".5g")},
        words.PROPERTIES,
    )


def check_table(spec: Spec, designs: Sequence[Design]) -> Table:
    rows = [
        {
            "design": design.name,
            "check": name,
            "demand": float(demand),
            "printed_demand": spec.printed.checks.get(name) if design is designs[0] else None,
            "limit": float(limit),
            "utilisation": float(demand / limit),
            "verdict": "passes" if demand <= limit else "fails",
        }
        for design in designs
        for name, (demand, limit) in design.checks.items()
    ]
    columns = {
        "design": _DESIGN,
        "check": Column(tr("Check", context="girder")),
        "demand": Column(tr("Demand"), ".4g"),
        "limit": Column(tr("Limit"), ".4g"),
        "utilisation": Column(tr("Demand / limit")),
        "verdict": Column(tr("Verdict")),
    }
    units = tr("Stresses are in MPa, thickness in mm and rigidity in cm⁴.")
    vocabulary = {**names(designs), **words.CHECKS, **words.VERDICTS}
    return _table("checks", tr("Design checks"), rows, columns, vocabulary, units)


def beta_tables(spec: Spec, along: Forces, betas: Betas) -> tuple[Table, Table]:
    """Return every β as data, and the first design's for reading."""
    first, blank = next(iter(betas)), [None] * along.position.size
    printed = {state: spec.printed.beta.get(state, blank) for state in LIMIT_STATES}
    rows = [
        {
            "design": design,
            "position": position,
            "limit_state": state,
            "beta": beta[i],
            "printed_beta": printed[state][i] if design == first else None,
        }
        for design, states in betas.items()
        for i, position in enumerate(along.position)
        for state, beta in states.items()
    ]
    wide: dict[str, Any] = {"position": along.position}
    for state in LIMIT_STATES:
        wide |= {f"beta_{state}": betas[first][state], f"printed_beta_{state}": printed[state]}
    columns = {
        "position": Column(words.POSITION),
        **{f"beta_{s}": Column(words.CHECKS[s]) for s in LIMIT_STATES},
    }
    title = tr("β of the allowable-stress section along the span")
    return (
        _table(
            "beta",
            tr("β of every design along the span"),
            rows,
            {},
            {},
            keys=("design", "position", "limit_state"),
            results=("beta",),
        ),
        _table("beta_along_span", title, wide, columns, {}, keys=("position",), results=_BETAS),
    )


def factor_table(spec: Spec) -> Table:
    alpha, gamma = zip(*(resistance_factor(spec.statistics, beta) for beta in spec.target_betas), strict=True)
    rows = {
        "target_beta": spec.target_betas,
        "alpha_r": alpha,
        "gamma_r": gamma,
        "printed_gamma_r": spec.printed.gamma_r or None,
    }
    columns = {
        "target_beta": Column(symbol("β_T"), ".2f"),
        "alpha_r": Column(symbol("α_R")),
        "gamma_r": Column(words.GAMMA_R),
    }
    title = tr("Resistance factor for flange buckling")
    return _table("gamma_r", title, rows, columns, {}, keys=("target_beta",), results=("gamma_r",))


def design_table(spec: Spec, designs: Sequence[Design], betas: Betas) -> Table:
    sizes = {"hw": "h_w", "tw": "t_w", "bf": "b_f", "tf": "t_f"}
    rows = [
        {
            "design": design.name,
            "gamma_l": design.gamma_l,
            **{f"{size}_mm": float(getattr(design.member, size)) for size in sizes},
            "area_mm2": float(design.member.area),
            "weight": float(design.member.area / designs[0].member.area),
            "utilisation": max(float(demand / limit) for demand, limit in design.checks.values()),
            **{f"beta_{state}": np.nanmin(beta) for state, beta in betas[design.name].items()},
            "printed_beta_flange_buckling": spec.printed.flange_beta.get(design.name),
        }
        for design in designs
    ]
    columns = {
        "design": _DESIGN,
        **{f"{size}_mm": Column(symbol(name), "g") for size, name in sizes.items()},
        "weight": Column(tr("Weight")),
        "utilisation": Column(tr("Worst check")),
        "beta_shear": Column(tr("β shear")),
        "beta_bending": Column(tr("β bending")),
        "beta_lateral_buckling": Column(tr("β lateral")),
        "beta_flange_buckling": Column(tr("β flange")),
    }
    note = tr(
        "Sizes are in mm, and weight is relative to the first row. A check above 1 fails. Each β is the lowest along the span."
    )
    return _table(
        "designs",
        tr("Designs and their lowest β"),
        rows,
        columns,
        names(designs),
        note,
        keys=("design",),
        results=("gamma_l", "hw_mm", "tw_mm", "bf_mm", "tf_mm", *_BETAS),
    )


def figures(spec: Spec, along: Forces, designs: Sequence[Design], betas: Betas) -> tuple[Figure, ...]:
    x, axis, first = along.position, Axis(words.POSITION), betas[designs[0].name]
    total, dead = tr("Dead and live load"), tr("Dead load")
    plots = [
        Figure(
            name,
            title,
            axis,
            Axis(unit),
            (Line(x, d + live, total, markers=True), Line(x, d, dead, markers=True)),
        )
        for name, title, unit, d, live in (
            ("moment", tr("Largest moment"), "kN·m", along.m_dead, along.m_live),
            ("shear", tr("Largest shear"), "kN", along.s_dead, along.s_live),
        )
    ]
    lines = tuple(Line(x, beta, words.CHECKS[state], markers=True) for state, beta in first.items())
    title = tr("β of the allowable-stress section")
    plots.append(Figure("beta_along_span", title, axis, Axis(words.BETA), lines))
    if spec.redesign:
        target = spec.redesign.target_beta
        lowest = [
            Line(x, np.nanmin(list(betas[name].values()), axis=0), label, markers=True)
            for (name, label), design in zip(names(designs).items(), designs, strict=True)
            if design.searched
        ]
        guide = Line((0, 1), (target, target), symbol(f"β_T = {target:g}"), guide=True)
        title = tr("Lowest β of the four limit states, lightest sections")
        plots.append(Figure("beta_redesigns", title, axis, Axis(words.BETA), (*lowest, guide)))
    return tuple(plots)
