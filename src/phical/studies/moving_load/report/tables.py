"""The tables of a moving load study."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from phical.reliability import Estimate
from phical.reliability.series import failure
from phical.result import Column, Table, beside_printed, symbol
from phical.studies.moving_load.analysis.crossing import Crossing, Curves
from phical.studies.moving_load.analysis.structures import Structure
from phical.studies.moving_load.spec import Case, Printed, PrintedRow, Sweep, TrussLayout
from phical.words import tr

Crossings = Mapping[Case, Crossing]
Estimates = Mapping[Case, Estimate]

STRUCTURES = {"beam": tr("Beam"), "truss": tr("Truss")}
MEMBER = tr("Member")
_CASE = {"structure": Column(tr("Structure")), "case": Column(tr("Case"))}
_LOADING = {"k_w": Column(symbol("K_W"), "g"), "v_c": Column(symbol("v_c"), "g")}
_V_W = {"v_w": Column(symbol("v_w"), "g")}
_TOTALS = {"f_z": Column(symbol("F_Z"), ".4e"), "p_s_max": Column(symbol("max P_s"), ".4e")}
_STEPS = {"f_step_max": Column(symbol("max f_Z"), ".4e"), "h_z_max": Column(symbol("max h_Z"), ".4e")}
_RATIO = {"ratio": Column(symbol("F_Z / max P_s"), ".3f")}
_MEANING = tr(
    "F_Z is the probability of failure anywhere in the crossing, and max P_s that with the load standing "
    "at its worst position. K_W scales the load; v_c and v_w are the CoV of each member's stress "
    "and of the load's size."
)


def members(name: str, layout: TrussLayout, truss: Structure) -> Table:
    """Return each truss member's extreme forces and area."""
    rows = {
        "member": truss.members,
        "ends": ["–".join(member.ends) for member in layout.members],
        "least_kn": truss.effects.min(axis=0),
        "greatest_kn": truss.effects.max(axis=0),
        "peak_ratio": truss.peaks(1.0),
        "area_mm2": truss.sizes,
        "printed_area_mm2": [member.printed_area_mm2 for member in layout.members],
    }
    columns = {
        "member": Column(MEMBER),
        "ends": Column(tr("Ends")),
        "least_kn": Column(tr("Least force (kN)"), ".1f"),
        "greatest_kn": Column(tr("Greatest force (kN)"), ".1f"),
        "peak_ratio": Column(tr("Peak stress / mean strength")),
        "area_mm2": Column(tr("Area (mm²)"), ".1f"),
    }
    note = tr("At K_W = 1, with any dead load. Tension is positive.")
    table = Table(name, tr("Truss members"), pd.DataFrame(rows), columns, ("member",), notes=(note,))
    return beside_printed(replace(table, results=("area_mm2",)))


def cases(name: str, crossings: Crossings) -> Table:
    """Return the largest values along each crossing."""
    rows = []
    for case, crossing in crossings.items():
        steps = {"f_step_max": crossing.along.f_step.max(), "h_z_max": crossing.along.h_z.max()}
        rows.append(_key(case) | _totals(crossing) | steps | _printed(case.printed))
    note = tr(
        "f_Z is the probability of failure in one step, and h_Z the same given survival until then. "
        "Both shrink with the length of a step."
    )
    title, columns = tr("Largest probabilities in each case"), _CASE | _STEPS | _TOTALS
    table = Table(name, title, pd.DataFrame(rows), columns, tuple(_CASE), STRUCTURES, (note,))
    return beside_printed(replace(table, results=("beta",), probabilities=(*_TOTALS, *_STEPS)))


def headline(all_cases: Table) -> Table:
    """Return the short form of the table of cases."""
    columns = _CASE | _LOADING | _V_W | _TOTALS | _RATIO | {"beta": Column(symbol("β"), "z.2f")}
    title = tr("Probability of failure in one crossing")
    frame = all_cases.frame[list(columns)]
    return replace(all_cases, name="headline", title=title, frame=frame, columns=columns, notes=(_MEANING,))


def sweep(name: str, asked: Sweep, crossings: Sequence[Crossing]) -> Table:
    """Return F_Z and the largest P_s for each size of load."""
    printed = {(row.k_w, row.v_c): _printed(row) for row in asked.printed}
    frame = pd.DataFrame(_totals(c) | printed.get((c.loading.k_w, c.loading.v_c), {}) for c in crossings)
    title = tr("{structure}: moving load against static load", structure=STRUCTURES[asked.structure])
    columns = _LOADING | (_V_W if asked.v_w else {}) | _TOTALS | _RATIO
    return beside_printed(
        Table(name, title, frame, columns, tuple(_LOADING), results=("beta",), probabilities=tuple(_TOTALS))
    )


def along_span(crossings: Crossings) -> Table:
    """Return the four probabilities at the end of every step."""
    parts = []
    for case, crossing in crossings.items():
        positions = crossing.structure.positions[crossing.structure.ends]
        steps = {"step": np.arange(len(positions)), "position_m": positions}
        parts.append(pd.DataFrame(_key(case) | steps | crossing.along._asdict()))
    title, frame = tr("Probabilities along the span"), pd.concat(parts, ignore_index=True)
    return Table("crossing", title, frame, keys=(*_CASE, "step"), probabilities=Curves._fields)


def contributions(crossings: Crossings) -> Table:
    """Return each member's own probability of failure, over the crossing and at the worst position."""
    parts = []
    for case, crossing in crossings.items():
        structure, (pf, pf_static) = crossing.structure, crossing.member_pfs
        own = {
            "member": structure.members,
            "peak_ratio": structure.peaks(case.k_w),
            "peak_position_m": structure.peak_positions(case.k_w),
            "pf": pf,
            "share": pf / (pf.sum() or np.nan),
            "pf_static": pf_static,
        }
        parts.append(pd.DataFrame(_key(case) | own))
    title, frame = tr("Each member's contribution"), pd.concat(parts, ignore_index=True)
    return Table("contributions", title, frame, keys=(*_CASE, "member"), probabilities=("pf", "pf_static"))


def simulation(crossings: Crossings, estimates: Estimates, samples: int) -> Table:
    """Return F_Z under a random load beside its simulation, and beside what independent members would give."""
    frame = pd.DataFrame(
        {
            **_key(case),
            "v_w": case.v_w,
            "f_z": crossings[case].f_z,
            "pf_simulated": estimate.pf,
            "standard_error": estimate.pf * estimate.cov,
            "bound": estimate.bound,
            "pf_if_independent": float(failure(crossings[case].members.sum())),
        }
        for case, estimate in estimates.items()
    )
    columns = {
        **_CASE,
        **_V_W,
        "f_z": _TOTALS["f_z"],
        "pf_simulated": Column(tr("Simulated"), ".4e"),
        "standard_error": Column(tr("Standard error"), ".1e"),
        **({"bound": Column(tr("Only a bound"))} if frame["bound"].any() else {}),
        "pf_if_independent": Column(tr("If members were independent"), ".4e"),
    }
    words = STRUCTURES | {"upper": tr("95 % upper"), "lower": tr("95 % lower")}
    note = tr(
        "Monte Carlo with {samples:,} crossings. One load acts on all members, so they tend to fail "
        "together and F_Z is less than for independent members.",
        samples=samples,
    )
    title = tr("A load of random size, checked by simulation")
    pfs = ("f_z", "pf_simulated", "pf_if_independent")
    return Table("simulation", title, frame, columns, tuple(_CASE), words, (note,), probabilities=pfs)


def _printed(figures: Printed | PrintedRow) -> dict[str, object]:
    return {f"printed_{name}": value for name, value in figures if name not in _LOADING}


def _key(case: Case) -> dict[str, object]:
    return {"structure": case.structure, "case": case.name}


def _totals(crossing: Crossing) -> dict[str, object]:
    return {
        "k_w": crossing.loading.k_w,
        "v_c": crossing.loading.v_c,
        "f_z": crossing.f_z,
        "p_s_max": crossing.p_s_max,
        "ratio": crossing.ratio,
        "v_w": crossing.loading.v_w,
        "beta": crossing.beta,
        "worst_position_m": crossing.structure.positions[crossing.worst],
    }
