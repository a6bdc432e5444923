"""The girder study's tables and figures."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd

from phical.arrays import FloatArray
from phical.result import Axis, Column, Figure, Line, Table, beside_printed
from phical.studies.girder.analysis import Analysis, Design
from phical.studies.girder.analysis.design import Sizing
from phical.studies.girder.analysis.loads import Forces
from phical.studies.girder.analysis.safety import Factor, Midspan
from phical.studies.girder.report import words
from phical.studies.girder.spec import LIMIT_STATES, Printed, Redesign
from phical.studies.limit_state.report import design_points
from phical.words import Text, symbol, tr

_BETAS = {state: f"beta_{state}" for state in LIMIT_STATES}
_DESIGN, _QUANTITY, _POSITION = Column(tr("Design")), Column(tr("Quantity")), Column(words.POSITION)


def _table(name: str, title: Text, rows: Any, columns: Mapping[str, Column], **rest: Any) -> Table:
    return beside_printed(Table(name, title, pd.DataFrame(rows), columns, **rest))


def _names(designs: Sequence[Design]) -> dict[str, Text]:
    return {design.name: words.design_name(design.gamma_l, design.searched) for design in designs}


def _quantities(values: Mapping[str, float], printed: Mapping[Any, float]) -> list[dict[str, object]]:
    known = {name: value for name, value in values.items() if np.isfinite(value)}
    return [{"quantity": name, "value": v, "printed_value": printed.get(name)} for name, v in known.items()]


def load_table(found: Analysis, printed: Printed) -> Table:
    rows = []
    for girder, own in found.loads.items():
        values = asdict(own) | {name: force.max() for name, force in asdict(found.forces[girder]).items()}
        listed = _quantities({name: values[name] for name in words.LOADS}, printed.loads.get(girder, {}))
        rows += [{"girder": girder, **row} for row in listed]
    title = tr("Line loads, and the largest moments and shears")
    columns = {"girder": Column(tr("Girder")), "quantity": _QUANTITY, "value": Column(tr("Value"), ".6g")}
    return _table("loads", title, rows, columns, words=words.GIRDERS | words.LOADS)


def force_table(along: Forces) -> Table:
    units = {"m_dead": "m_dead_knm", "m_live": "m_live_knm", "s_dead": "s_dead_kn", "s_live": "s_live_kn"}
    rows = {units.get(name, name): values for name, values in asdict(along).items()}
    columns = {"position": _POSITION} | {key: Column(words.LOADS[name], ".1f") for name, key in units.items()}
    return _table("forces", tr("Moments and shears along the span"), rows, columns)


def section_table(sizing: Sizing, printed: Printed) -> Table:
    rows = _quantities(sizing._asdict(), printed.section)
    columns = {"quantity": _QUANTITY, "value": Column(tr("Value"), ".5g")}
    return _table("section", tr("The allowable-stress section"), rows, columns, words=words.PROPERTIES)


def check_table(designs: Sequence[Design], printed: Printed) -> Table:
    rows = [
        {
            "design": design.name,
            "check": name,
            "demand": float(demand),
            "printed_demand": printed.checks.get(name) if design is designs[0] else None,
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
    vocabulary = _names(designs) | words.CHECKS | {"passes": tr("passes"), "fails": tr("fails")}
    return _table("checks", tr("Design checks"), rows, columns, words=vocabulary, notes=(units,))


def beta_tables(positions: FloatArray, designs: Sequence[Design], printed: Printed) -> Iterator[Table]:
    """Yield every β as data, and the first design's for reading."""
    first = {state: printed.beta.get(state, [None] * positions.size) for state in LIMIT_STATES}
    rows = [
        (design.name, position, state, beta[i], first[state][i] if design is designs[0] else None)
        for design in designs
        for i, position in enumerate(positions)
        for state, beta in design.betas.items()
    ]
    keys = ("design", "position", "limit_state")
    frame = pd.DataFrame(rows, columns=[*keys, "beta", "printed_beta"])
    yield _table("beta", tr("β of every design along the span"), frame, {}, keys=keys, results=("beta",))
    wide: dict[str, Any] = {"position": positions}
    for state, name in _BETAS.items():
        wide |= {name: designs[0].betas[state], f"printed_{name}": first[state]}
    columns = {"position": _POSITION} | {name: Column(words.CHECKS[state]) for state, name in _BETAS.items()}
    title = tr("β of the allowable-stress section along the span")
    yield _table("beta_along_span", title, wide, columns, keys=("position",), results=tuple(_BETAS.values()))


def worked_example(midspan: Midspan, printed: Printed) -> tuple[Table, Table]:
    point = design_points.variables(midspan.laws, midspan.solution)
    steps = design_points.iterations(midspan.solution)
    frame = steps.frame.assign(printed_beta=pd.Series(printed.iterations, dtype=float))
    note = tr(
        "Flange buckling at midspan of the allowable-stress section: "
        "g = f_y W (σ_cr/f_y) − M_L − M_D, in kN and m."
    )
    symbols = {name: symbol(name) for name in midspan.laws}
    columns = {
        name: replace(c, heading=symbols.get(str(c.heading), c.heading)) for name, c in steps.columns.items()
    }
    steps = replace(steps, frame=frame, columns=columns, notes=(note, *steps.notes))
    return replace(point, notes=(note, *point.notes), words={**point.words, **symbols}), beside_printed(steps)


def factor_table(factors: Sequence[Factor], printed: Printed) -> Table:
    rows = pd.DataFrame(factors).assign(printed_gamma_r=pd.Series(printed.gamma_r, dtype=float))
    columns = {
        "target_beta": Column(symbol("β_T"), ".2f"),
        "alpha_r": Column(symbol("α_R")),
        "gamma_r": Column(symbol("γ_R")),
    }
    title = tr("Resistance factor for flange buckling")
    return _table("gamma_r", title, rows, columns, keys=("target_beta",), results=("gamma_r",))


def design_table(designs: Sequence[Design], printed: Printed) -> Table:
    sizes = {"hw_mm": "h_w", "tw_mm": "t_w", "bf_mm": "b_f", "tf_mm": "t_f"}
    rows = [
        {
            "design": d.name,
            "gamma_l": d.gamma_l,
            **dict(zip(sizes, map(float, (d.member.hw, d.member.tw, d.member.bf, d.member.tf)), strict=True)),
            "area_mm2": float(d.member.area),
            "weight": float(d.member.area / designs[0].member.area),
            "utilisation": max(float(demand / limit) for demand, limit in d.checks.values()),
            **{_BETAS[state]: np.nanmin(beta) for state, beta in d.betas.items()},
            "printed_beta_flange_buckling": printed.flange_beta.get(d.name),
        }
        for d in designs
    ]
    columns = {
        "design": _DESIGN,
        **{size: Column(symbol(name), "g") for size, name in sizes.items()},
        "weight": Column(tr("Weight")),
        "utilisation": Column(tr("Worst check")),
        "beta_shear": Column(tr("β shear")),
        "beta_bending": Column(tr("β bending")),
        "beta_lateral_buckling": Column(tr("β lateral")),
        "beta_flange_buckling": Column(tr("β flange")),
    }
    note = tr(
        "Sizes are in mm, and weight is relative to the first row. A check above 1 fails. "
        "Each β is the lowest along the span."
    )
    title, results = tr("Designs and their lowest β"), ("gamma_l", *sizes, *_BETAS.values())
    table = Table("designs", title, pd.DataFrame(rows), columns, ("design",), _names(designs), (note,))
    return beside_printed(replace(table, results=results))


def figures(along: Forces, designs: Sequence[Design], redesign: Redesign | None) -> Iterator[Figure]:
    x, axis, beta_axis = along.position, Axis(words.POSITION), Axis(tr("Reliability index β"))
    for name, title, unit, dead, live in (
        ("moment", tr("Largest moment"), "kN·m", along.m_dead, along.m_live),
        ("shear", tr("Largest shear"), "kN", along.s_dead, along.s_live),
    ):
        total = Line(x, dead + live, tr("Dead and live load"), markers=True)
        yield Figure(name, title, axis, Axis(unit), (total, Line(x, dead, tr("Dead load"), markers=True)))
    lines = tuple(
        Line(x, beta, words.CHECKS[state], markers=True) for state, beta in designs[0].betas.items()
    )
    yield Figure(
        "beta_along_span", tr("β of the allowable-stress section"), axis, beta_axis, lines, opens=True
    )
    if redesign:
        target, names = redesign.target_beta, _names(designs)
        lowest = {d.name: np.nanmin(list(d.betas.values()), axis=0) for d in designs if d.searched}
        lines = tuple(Line(x, beta, names[name], markers=True) for name, beta in lowest.items())
        guide = Line((0, 1), (target, target), symbol(f"β_T = {target:g}"), guide=True)
        title = tr("Lowest β of the four limit states, lightest sections")
        yield Figure("beta_redesigns", title, axis, beta_axis, (*lines, guide))
