"""The figures of a moving load study."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from phical.reliability.series import failure
from phical.result import Axis, Figure, Line, Points, Text, symbol
from phical.studies.moving_load.crossing import Crossing
from phical.studies.moving_load.spec import Case
from phical.studies.moving_load.tables import MEMBER, STRUCTURES, Crossings

_POSITION = Axis(Text("Position of the leading axle (m)", "先頭軸の位置 (m)"))
_CURVES = {
    "h_z": ("h_Z", Text("hazard of a step", "危険率")),
    "f_step": ("f_Z", Text("failure in a step", "各ステップでの破壊確率")),
    "f_z": ("F_Z", Text("failure so far", "累積破壊確率")),
    "p_s": ("P_s", Text("failure under a standing load", "静止荷重による破壊確率")),
}


def along_span(crossings: Crossings) -> Iterator[Figure]:
    """Yield each probability along each structure, with a curve for each case."""
    for structure, name in STRUCTURES.items():
        own = {case.name: crossing for case, crossing in crossings.items() if case.structure == structure}
        for column, (letter, meaning) in _CURVES.items() if own else ():
            yield Figure(
                f"{structure}_{column}",
                Text(f"{name.en}: {meaning.en}", f"{name.ja}：{meaning.ja}"),
                _POSITION,
                Axis(symbol(f"{letter} / max {letter}")),
                tuple(_scaled(crossing, column, case) for case, crossing in own.items()),
                Text(
                    "Each case is scaled by its own largest value.",
                    "各ケースをそれぞれの最大値で割って示す。",
                ),
            )


def members(case: Case, crossing: Crossing) -> Figure:
    """Return each member's probability of failure under the moving load and under the standing one."""
    names = crossing.structure.members
    x, worst = np.arange(len(names)), crossing.structure.positions[crossing.worst]
    standing = Text(f"Load standing at {worst:.4g} m", f"{worst:.4g} m に静止した荷重")
    return Figure(
        "members",
        Text(f"Which members contribute, case {case.name}", f"破壊確率に寄与する部材（ケース {case.name}）"),
        Axis(MEMBER, categories=names),
        Axis(Text("The member's probability of failure", "部材の破壊確率")),
        (
            Points(x - 0.12, failure(crossing.members), Text("Moving load", "移動荷重"), names),
            Points(x + 0.12, failure(crossing.members_static[crossing.worst]), standing, names),
        ),
        Text(
            "A moving load brings every member to its own peak; a standing load brings only some.",
            "移動荷重ではすべての部材がそれぞれの最大応力に達するが、静止荷重では一部の部材しか達しない。",
        ),
    )


def ratio(sweep: pd.DataFrame) -> Figure:
    """Return how far the static analysis understates the probability, against the size of the load."""
    return Figure(
        "ratio",
        Text("Moving load over static load", "移動荷重と静止荷重による破壊確率の比"),
        Axis(Text("Size of the load, K_W", "荷重の倍率 K_W")),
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
