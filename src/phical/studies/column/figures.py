"""The figures of a column study. Each varies one quantity from the first case."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from phical.result import Axis, Figure, Line, Points, Text, say, symbol
from phical.studies.column.spec import Spec
from phical.studies.column.tables import GAMMAS, SWEPT
from phical.studyfile.laws import LAW_NAMES
from phical.words import tr

_PF = Axis(tr("Probability of failure P_f"), log=True)
_DRAWN = {
    "steel_ratio": (tr("the steel ratio"), tr("Steel ratio (%)")),
    "v_m": (
        tr("the scatter of the moment"),
        tr("CoV of M (%)"),
    ),
    "v_fy": (
        tr("the scatter of the steel"),
        tr("CoV of f_y (%)"),
    ),
}


def sweeps(spec: Spec, frame: pd.DataFrame) -> Iterator[Figure]:
    """Yield P_f, for each law and axial force, and the factors, against each quantity that is swept."""
    first = {str(name): values[0] for name, values in spec.levels.items()}
    for name, (subject, axis) in _DRAWN.items():
        if frame[name].nunique() < 2:
            continue
        rows, caption = _holding(frame, first, name, "m_law", "n_kn")
        lines = []
        for (law, n), own in rows.groupby(["m_law", "n_kn"]):
            words = LAW_NAMES[str(law)]
            label = tr("{words}, N = {n:.0f} kN", words=words, n=n)
            lines.append(Line(100 * own[name], own["pf"], label, markers=True))
        title = tr("Probability of failure against {subject}", subject=subject)
        yield Figure(f"pf_by_{name}", title, Axis(axis), _PF, tuple(lines), caption)

        rows, caption = _holding(frame, first, name)
        lines = [
            Line(100 * rows[name], rows[key], symbol(gamma), markers=True) for key, gamma in GAMMAS.items()
        ]
        title = tr("Partial factors against {subject}", subject=subject)
        factor = Axis(tr("Partial factor"))
        yield Figure(f"factors_by_{name}", title, Axis(axis), factor, tuple(lines), caption)


def check(compared: pd.DataFrame) -> Figure:
    """Return the sampled P_f over FORM's, for every case."""
    ends = np.array([compared["pf"].min(), compared["pf"].max()])
    return Figure(
        "check",
        tr("FORM checked by importance sampling"),
        Axis(tr("P_f by FORM"), log=True),
        Axis(tr("Sampled over FORM")),
        (Points(compared["pf"], compared["ratio"]), Line(ends, np.ones(2), guide=True)),
    )


def _holding(frame: pd.DataFrame, first: dict[str, float | str], *free: str) -> tuple[pd.DataFrame, Text]:
    """Return the rows that match the first case but for the `free` quantities, and a caption that says so."""
    held = {name: value for name, value in first.items() if name not in free}
    shown = {
        name: LAW_NAMES[value] if isinstance(value, str) else format(value, SWEPT[name].format)
        for name, value in held.items()
    }
    en = "; ".join(f"{say(SWEPT[name].heading, 'en')}: {say(value, 'en')}" for name, value in shown.items())
    ja = "、".join(f"{say(SWEPT[name].heading, 'ja')}：{say(value, 'ja')}" for name, value in shown.items())
    rows = frame[(frame[list(held)] == pd.Series(held)).all(axis=1)].sort_values(free[0])
    return rows, Text(f"{en}.", f"{ja}。")
