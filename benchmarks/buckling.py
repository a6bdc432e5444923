"""Print the seconds that C_b1 and M_E take for synthetic beams that no formula fits: `python -m benchmarks.buckling [ROWS]`."""

import sys
import time

import numpy as np

from phical.mechanics.sections import ISection
from phical.mechanics.spans import Beams

rows, rng = int(sys.argv[1]) if sys.argv[1:] else 579, np.random.default_rng(0)
s = ISection(400, 8, rng.uniform(100, 250, rows), 12, rng.uniform(100, 250, rows), 12)
beams = Beams(
    rng.choice(["one_point", "two_point"], rows),
    position=rng.uniform(0.05, 0.5, rows),
    length=rng.uniform(1500, 10_000, rows),
    ei_minor=200_000 * s.i_minor,
    gj=77_000 * s.j,
    ei_warping=200_000 * s.i_warping,
    z_g=rng.uniform(-200, 200, rows),
    z_j=s.z_j,
    k=rng.choice([1, 0.7, 0.5], rows),
    kw=rng.choice([1, 0.7, 0.5], rows),
)
start = time.perf_counter()
if not np.isfinite(beams.c_b + beams.elastic_moment()).all():
    sys.exit("A beam was not solved.")
print(time.perf_counter() - start)
