"""The figures of a moving load study."""

from collections.abc import Iterator, Sequence

import numpy as np

from phical.result import Axis, Figure, Line, Points, symbol
from phical.studies.moving_load.analysis.crossing import Crossing
from phical.studies.moving_load.report.tables import MEMBER, STRUCTURES, Crossings
from phical.studies.moving_load.spec import Case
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
    moving, standing = crossing.member_pfs
    return Figure(
        "members",
        tr("Which members contribute, case {name}", name=case.name),
        Axis(MEMBER, categories=names),
        Axis(tr("The member's probability of failure")),
        (
            Points(x - 0.12, moving, tr("Moving load"), names),
            Points(x + 0.12, standing, tr("Load standing at {worst:.4g} m", worst=worst), names),
        ),
        tr("A moving load brings every member to its own peak; a standing load brings only some."),
    )


def ratio(sweep: Sequence[Crossing]) -> Figure:
    """Return how far the static analysis understates the probability, against the size of the load."""
    lines = []
    for v_c in sorted({each.loading.v_c for each in sweep}):
        points = np.array(sorted((c.loading.k_w, c.ratio) for c in sweep if c.loading.v_c == v_c))
        lines.append(Line(points[:, 0], points[:, 1], symbol(f"v_c = {v_c}"), markers=True))
    x, y = Axis(tr("Size of the load, K_W")), Axis(symbol("F_Z / max P_s"))
    return Figure("ratio", tr("Moving load over static load"), x, y, tuple(lines))


def _scaled(crossing: Crossing, column: str, label: str) -> Line:
    values = getattr(crossing.along, column)
    largest = np.nanmax(values, initial=0.0)
    return Line(crossing.structure.positions[crossing.structure.ends], values / (largest or 1.0), label)
