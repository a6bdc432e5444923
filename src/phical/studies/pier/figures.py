"""The figures of a pier study."""

from collections.abc import Iterator

import pandas as pd

from phical.result import Axis, Figure, Layer, Line, Points, Text, symbol
from phical.studies.pier.tables import BASES, PIER
from phical.words import tr


def betas(frame: pd.DataFrame) -> Figure:
    """Return β of each pier, beside any printed value."""
    names = list(frame["pier"].unique())
    layers = []
    for motion, own in frame.groupby("motion"):
        for column, printed in (("beta", False), ("printed_beta", True)):
            if column in own and len(rows := own.dropna(subset=column)):
                x = rows["pier"].map(names.index).to_numpy(float)
                layers.append(Points(x, rows[column], _motion(motion, printed), list(rows["pier"])))
    title = tr("Reliability index of each pier")
    return Figure("beta", title, Axis(PIER, categories=tuple(names)), Axis(symbol("β")), tuple(layers))


def factors(means: pd.DataFrame) -> Iterator[Figure]:
    """Yield the mean φ against the target β, for each way of giving a pier."""
    for basis, rows in means.groupby("basis"):
        layers: list[Layer] = []
        for motion, own in rows.groupby("motion"):
            layers.append(Line(own["beta_t"], own["phi"], _motion(motion), markers=True))
            if "printed_phi" in own and own["printed_phi"].notna().all():
                layers.append(Points(own["beta_t"], own["printed_phi"], _motion(motion, printed=True)))
        name = BASES[str(basis)]
        yield Figure(
            f"phi_by_{basis}",
            tr("Mean resistance factor of the piers given by {name}", name=name),
            Axis(tr("Target β_T")),
            Axis(symbol("φ")),
            tuple(layers),
        )


def moment_curvature(frame: pd.DataFrame) -> Figure:
    """Return each section's curve up to its ultimate state under each motion."""
    layers = []
    # Type I follows the curve of type II until it crushes, so it is drawn on top.
    for (pier, motion), rows in frame.sort_values("motion", ascending=False, kind="stable").groupby(
        ["pier", "motion"], sort=False
    ):
        label = tr("{pier}, type {motion}", pier=pier, motion=motion)
        layers.append(Line(rows["curvature_per_m"], rows["moment_knm"], label))
    return Figure(
        "moment_curvature",
        tr("Moment and curvature at the base"),
        Axis(tr("Curvature (1/m)")),
        Axis(tr("Moment (kNm)")),
        tuple(layers),
        tr(
            "At nominal strengths, with no tension in the concrete. Each curve falls as the cover crushes, and ends at the "
            "ultimate state."
        ),
    )


def _motion(motion: object, printed: bool = False) -> Text:
    return Text(f"Type {motion}" + ", printed" * printed, f"タイプ {motion}" + "（原典）" * printed)
