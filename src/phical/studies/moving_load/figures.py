"""The figures of a moving load study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from phical.reliability.series import failure
from phical.result import Axis, Figure, Line, Points, symbol
from phical.studies.moving_load.crossing import Crossing
from phical.studies.moving_load.spec import Case
from phical.studies.moving_load.tables import MEMBER, STRUCTURES, Crossings
from phical.words import tr

_POSITION = Axis(tr("Position of the leading axle (m)"))
_CURVES = {
    "h_z": ("h_Z", tr("hazard of a step")),
    "f_step": ("f_Z", tr("failure in a step")),
    "f_z": ("F_Z", tr("failure so far")),
    "p_s": ("P_s", tr("failure under a standing load")),
}


def along_span(crossings: Crossings) -> Iterator[Figure]:
    """Yield each probability along each structure, with a curve for each case."""
    for structure, name in STRUCTURES.items():
        own = {case.name: crossing for case, crossing in crossings.items() if case.structure == structure}
        for column, (letter, meaning) in _CURVES.items() if own else ():
            yield Figure(
                f"{structure}_{column}",
                tr("{name}: {meaning}", name=name, meaning=meaning),
                _POSITION,
                Axis(symbol(f"{letter} / max {letter}")),
                tuple(_scaled(crossing, column, case) for case, crossing in own.items()),
                tr("Each case is scaled by its own largest value."),
            )


def members(case: Case, crossing: Crossing) -> Figure:
    """Return each member's probability of failure under the moving load and under the standing one."""
    names = crossing.structure.members
    x, worst = np.arange(len(names)), crossing.structure.positions[crossing.worst]
    standing = tr("Load standing at {worst:.4g} m", worst=worst)
    return Figure(
        "members",
        tr("Which members contribute, case {name}", name=case.name),
        Axis(MEMBER, categories=names),
        Axis(tr("The member's probability of failure")),
        (
            Points(x - 0.12, failure(crossing.members), tr("Moving load"), names),
            Points(x + 0.12, failure(crossing.members_static[crossing.worst]), standing, names),
        ),
        tr("A moving load brings every member to its own peak; a standing load brings only some."),
    )


def ratio(sweep: pd.DataFrame) -> Figure:
    """Return how far the static analysis understates the probability, against the size of the load."""
    return Figure(
        "ratio",
        tr("Moving load over static load"),
        Axis(tr("Size of the load, K_W")),
        Axis(symbol("F_Z / max P_s")),
        tuple(
            Line(rows["k_w"], rows["ratio"], symbol(f"v_c = {v_c}"), markers=True)
            for v_c, rows in sweep.sort_values("k_w").groupby("v_c")
        ),
    )


def _scaled(crossing: Crossing, column: str, label: str) -> Line:
    values = crossing.along()[column]
    largest = np.nanmax(values, initial=0.0)
    return Line(crossing.structure.positions[crossing.structure.ends], values / (largest or 1.0), label)
