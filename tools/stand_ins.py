"""Write the SYNTHETIC beam and flange files: `python tools/stand_ins.py DIR`.

Sections are drawn at random. Lengths and widths are then set to fill the bins of the report's Tables 3.7 and 4.3,
and strengths to give each bin its printed mean and sd. Those two tables therefore agree by construction.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

from phical.arrays import FloatArray
from phical.cli.workspace import SHIPPED
from phical.mechanics import beams, buckling, curves
from phical.mechanics.sections import ISection

RAW = SHIPPED / "data" / "raw"
SEED = 1980
E, G = 200_000.0, 200_000.0 / 2.6
FLANGE_LIMITS, WEB_LIMITS = (0.6, 0.7), (0.6, 1.0)
# Table 3.2.
COUNTS = {
    ("rolled", "uniform"): 135,
    ("rolled", "one_point"): 154,
    ("rolled", "two_point"): 60,
    ("welded", "uniform"): 103,
    ("welded", "one_point"): 127,
}
# Depth, web, flange width, flange thickness and root radius of common rolled H-sections, in mm.
ROLLED = np.array(
    [
        (150, 5, 75, 7, 8),
        (200, 5.5, 100, 8, 8),
        (250, 6, 125, 9, 8),
        (300, 6.5, 150, 9, 13),
        (350, 7, 175, 11, 13),
        (400, 8, 200, 13, 13),
    ]
)


def fill_bins(rng: np.random.Generator, table: str, least: float) -> tuple[FloatArray, FloatArray]:
    """Return slendernesses well inside a table's bins, and ratios with each bin's mean and sd."""
    slenderness, ratios = [], []
    for row in pd.read_csv(RAW / "published" / f"{table}.csv").query("n > 0").itertuples():
        z = np.clip(rng.standard_normal(row.n), -2.2, 2.6)
        slenderness.append(rng.uniform(max(row.lower + 0.01, least), row.upper - 0.01, row.n))
        ratios.append(row.p_m + row.sigma_p * (z - z.mean()) / z.std(ddof=1))
    order = rng.permutation(sum(map(len, ratios)))
    return np.concatenate(slenderness)[order], np.concatenate(ratios)[order]


def beam_tests(rng: np.random.Generator) -> pd.DataFrame:
    """Return 579 beams of classes I to III."""
    fabrication, loading = np.repeat(list(COUNTS), list(COUNTS.values()), axis=0).T
    n, rolled = len(loading), fabrication == "rolled"
    fy = np.where(rolled, rng.uniform(255, 345, n), rng.uniform(245, 480, n)).round()
    depth = 10 * rng.integers(25, 70, n)
    width = (depth * rng.uniform(0.25, 0.45, n)).round(-1)
    tw = np.maximum(buckling.plate_slenderness(depth, rng.uniform(0.4, 0.95, n), fy, 23.9), 4.5)
    tf = np.maximum(buckling.plate_slenderness(width / 2, rng.uniform(0.3, 0.68, n), fy, 0.43), 1.3 * tw)
    nominal = np.where(
        rolled, ROLLED[rng.integers(len(ROLLED), size=n)].T, [depth, tw, width, tf, np.zeros(n)]
    )
    depth, tw, width, tf, radius = (
        nominal * rng.normal(1, [[0.002], [0.015], [0.004], [0.015], [0]], (5, n))
    ).round(1)

    s = ISection(depth, tw, width, tf, width, tf, radius)
    r_f, r_w = (
        buckling.plate_slenderness((width - tw) / 2, tf, fy, 0.43),
        buckling.plate_slenderness(s.hw, tw, fy, 23.9),
    )
    classes = beams.section_class(r_f, r_w, FLANGE_LIMITS, WEB_LIMITS)
    m_n = beams.nominal_moment(classes, fy * s.w_elastic, s.plastic_moment(fy, fy), r_w, WEB_LIMITS)
    c1 = buckling.moment_factors(loading, np.full(n, np.nan))[0]

    def lambda_b(length: FloatArray) -> FloatArray:
        return np.sqrt(m_n / buckling.elastic_moment(length, E * s.i_minor, G * s.j, E * s.i_warping, c1=c1))

    target, ratio = fill_bins(rng, "table_3_7", least=0.12)
    length, step = np.full(n, 32768.0), 16384.0
    while step >= 1:
        length, step = length + step * np.sign(target - lambda_b(length)), step / 2
    strength = ratio * m_n * curves.guideline_beam(lambda_b(length), np.where(rolled, 0.15, 0.25)) / 1e6
    columns = {
        "fabrication": fabrication,
        "loading": loading,
        "depth_mm": depth,
        "tw_mm": tw,
        "bfc_mm": width,
        "tfc_mm": tf,
        "root_radius_mm": radius,
    }
    return labelled(
        "B", columns | {"lb_mm": length.astype(int), "fy_mpa": fy.astype(int), "mu_knm": strength.round(3)}
    )


def flange_tests(rng: np.random.Generator) -> pd.DataFrame:
    """Return 53 outstands."""
    target, ratio = fill_bins(rng, "table_4_3", least=0.3)
    n = len(target)
    t, fy = (rng.choice([6, 9, 12], n) * rng.normal(1, 0.015, n)).round(1), rng.uniform(255, 480, n).round()
    b = (target / buckling.plate_slenderness(1.0, t, fy, 0.43)).round(1)
    strength = ratio * fy * curves.ec3_flange(buckling.plate_slenderness(b, t, fy, 0.43))
    return labelled("F", {"b_mm": b, "t_mm": t, "fy_mpa": fy.astype(int), "sigma_u_mpa": strength.round(3)})


def labelled(letter: str, columns: dict[str, FloatArray]) -> pd.DataFrame:
    """Return the columns with an id and the origin that mark every row as synthetic."""
    frame = pd.DataFrame(columns)
    frame.insert(0, "specimen_id", [f"SYN-{letter}{number:03}" for number in range(1, len(frame) + 1)])
    return frame.assign(origin="synthetic")


if __name__ == "__main__":
    folder, generator = Path(sys.argv[1]), np.random.default_rng(SEED)
    beam_tests(generator).to_csv(folder / "beam_tests.csv", index=False, lineterminator="\n")
    flange_tests(generator).to_csv(folder / "flange_tests.csv", index=False, lineterminator="\n")
