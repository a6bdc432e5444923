"""The plate solver against CalculiX, which models a quarter of the plate as a solid of 20-node bricks.

The solid has finite rotations and transverse shear, so it shares no plate theory with the solver.
`pytest -s` prints the figures.
"""

import itertools
import math
import os
import re
import shutil
import subprocess

import pytest

from phical.mechanics.plate import Plate, load_path

pytestmark = pytest.mark.skipif(shutil.which("ccx") is None, reason="CalculiX (ccx) is not on PATH")

E, FY, WIDTH = 200_000.0, 235.0, 500.0
BRICKS, LAYERS = 4, 2
# The nodes of a C3D20R on a grid of half-bricks: corners, mid-sides below and above, then the uprights.
CORNERS, SIDES = [(0, 0), (2, 0), (2, 2), (0, 2)], [(1, 0), (2, 1), (1, 2), (0, 1)]
BRICK = [
    (i, j, k)
    for ring, levels in [(CORNERS, (0, 2)), (SIDES, (0, 2)), (CORNERS, (1,))]
    for k in levels
    for i, j in ring
]


def equation(*terms):
    return [
        "*EQUATION",
        str(len(terms)),
        ", ".join(f"{node}, {dof}, {factor}" for node, dof, factor in terms),
    ]


def deck(plate, thickness, shortening):
    """The plate's centre is at the origin. Node 1 drives the loaded edge; node 2 keeps the other straight."""
    last, top, length = 2 * BRICKS, 2 * LAYERS, plate.aspect_ratio * WIDTH
    origins = itertools.product(range(0, last, 2), range(0, last, 2), range(0, top, 2))
    bricks = [[(x + i, y + j, z + k) for i, j, k in BRICK] for x, y, z in origins]
    node = {at: number for number, at in enumerate(sorted({at for brick in bricks for at in brick}), start=3)}
    lines = ["*NODE", "1, 0, 0, 0", "2, 0, 0, 0"]
    for (i, j, k), number in node.items():
        bow = plate.epsilon * math.cos(math.pi * i / last / 2) * math.cos(math.pi * j / last / 2)
        x, y, z = length / 2 * i / last, WIDTH / 2 * j / last, thickness * (k / top - 0.5 + bow)
        lines.append(f"{number}, {x:.6f}, {y:.6f}, {z:.6f}")
    lines.append("*ELEMENT, TYPE=C3D20R, ELSET=PLATE")
    for number, brick in enumerate(bricks, start=1):
        names = [str(number), *(str(node[at]) for at in brick)]
        lines += [", ".join(names[:16]) + ",", ", ".join(names[16:])]

    for (i, j, k), number in node.items():
        lines += ["*BOUNDARY", f"{number}, 1, 1"] * (i == 0) + ["*BOUNDARY", f"{number}, 2, 2"] * (j == 0)
        # On an edge, each pair of nodes about the mid-plane moves together on average: free to turn and to swell.
        pair = [(number, 2)] if k == LAYERS else [(number, 1), (node[i, j, top - k], 1)]
        if k <= LAYERS and last in (i, j):
            lines += equation(*((n, 3, factor) for n, factor in pair))
        if k <= LAYERS and i == last:
            lines += equation(*((n, 1, factor) for n, factor in pair), (1, 1, -2))
        if k <= LAYERS and j == last and plate.edges == "straight":
            lines += equation(*((n, 2, factor) for n, factor in pair), (2, 2, -2))

    lines += ["*NSET, NSET=MIDDLE", *(f"{number}," for at, number in node.items() if at[0] == 0)]
    lines += ["*MATERIAL, NAME=STEEL", "*ELASTIC", f"{E}, {plate.nu}", "*PLASTIC", f"{FY}, 0"]
    lines += [
        "*SOLID SECTION, ELSET=PLATE, MATERIAL=STEEL",
        "*STEP, NLGEOM, INC=200",
        "*STATIC",
        "0.05, 1, 1e-5, 0.05",
    ]
    lines += [
        "*BOUNDARY",
        f"1, 1, 1, {-shortening * FY / E * length / 2:.8f}",
        "*NODE PRINT, NSET=MIDDLE, TOTALS=ONLY",
        "RF",
        "*END STEP",
    ]
    return "\n".join(lines) + "\n"


@pytest.mark.parametrize(
    "plate",
    [
        Plate(r=0.3, epsilon=0.11),
        Plate(r=1.0, epsilon=0.06),
        Plate(r=1.0, epsilon=0.37),
        Plate(r=1.6, epsilon=0.59),
        Plate(r=2.0, epsilon=0.3),
        Plate(r=1.3, epsilon=0.2, aspect_ratio=0.7, edges="straight"),
    ],
    ids=str,
)
def test_strength_is_within_three_percent_of_calculix(plate, tmp_path):
    thickness = WIDTH / plate.r * math.sqrt(FY / E * 12 * (1 - plate.nu**2) / (4 * math.pi**2))
    (tmp_path / "plate.inp").write_text(deck(plate, thickness, shortening=2.2))
    subprocess.run(
        ["ccx", "plate"],
        cwd=tmp_path,
        check=True,
        capture_output=True,
        env=os.environ | {"OMP_NUM_THREADS": "1"},
    )
    reactions = re.findall(r"total force.*\s+(\S+)", (tmp_path / "plate.dat").read_text())
    stresses = [float(force) / (WIDTH / 2 * thickness * FY) for force in reactions]

    assert stresses[-1] < max(stresses), "CalculiX has not passed the peak"
    strength = load_path(plate).strength
    print(f"\n{plate}: {strength:.4f}, CalculiX {max(stresses):.4f}, {strength / max(stresses) - 1:+.1%}")
    assert strength == pytest.approx(max(stresses), rel=0.03)
