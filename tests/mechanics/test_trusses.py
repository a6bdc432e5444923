import numpy as np
import pytest

from phical.errors import InputError
from phical.mechanics.trusses import Truss

NODES = {"A": (0, 0), "B": (4, 0), "C": (8, 0), "D": (0, 3), "E": (4, 3), "F": (8, 3)}
FRAME = "AB BC DE EF AD BE CF"
SIMPLE = {"A": "pin", "C": "roller"}


def truss(members, supports=SIMPLE, nodes=NODES):
    return Truss(nodes, {name: tuple(name) for name in members.split()}, supports)


def test_pratt_truss_by_the_method_of_joints():
    forces = truss(f"{FRAME} DB BF").unit_forces(("B",))
    assert forces[0] == pytest.approx([0, 0, -2 / 3, -2 / 3, -0.5, 0, -0.5, 5 / 6, 5 / 6])
    assert np.count_nonzero(forces) == 6


def test_wall_bracket():
    bracket = truss("AB DB AD", {"D": "pin", "A": "wall_roller"}, {name: NODES[name] for name in "ABD"})
    assert bracket.unit_forces(("B",))[0] == pytest.approx([-4 / 3, 5 / 3, 0])


def test_three_hinged_arch():
    arch = truss("AE EC", {"A": "pin", "C": "pin"}, {name: NODES[name] for name in "ACE"})
    assert arch.unit_forces(("E",))[0] == pytest.approx([-5 / 6, -5 / 6])


@pytest.mark.parametrize(
    ("members", "supports", "message"),
    [
        (f"{FRAME} DB", SIMPLE, "mechanism"),
        (f"{FRAME} DB AE", SIMPLE, "mechanism"),  # The count is right, but one panel is not braced.
        (f"{FRAME} DB BF", {"A": "roller", "B": "roller", "C": "roller"}, "mechanism"),
        (f"{FRAME} DB BF", {}, "mechanism"),
        (f"{FRAME} DB BF AE", SIMPLE, "indeterminate to degree 1.* members AB, DE, AD, BE, DB, AE"),
        (f"{FRAME} DB BF", {"A": "pin", "C": "pin"}, "indeterminate to degree 1.* members AB, BC\\."),
        (f"{FRAME} DB BG", SIMPLE, 'no node "G"'),
        (f"{FRAME} DB BB", SIMPLE, '"BB" has no length'),
    ],
)
def test_refusals(members, supports, message):
    with pytest.raises(InputError, match=message):
        truss(members, supports)


def test_a_mechanism_names_the_loose_node():
    with pytest.raises(InputError, match="node G can move"):
        truss(f"{FRAME} DB BF FG", nodes=NODES | {"G": (12, 3)})


def test_three_hinges_in_a_line_are_a_mechanism():
    with pytest.raises(InputError, match="node B can move"):
        truss("AB BC", {"A": "pin", "C": "pin"}, {name: NODES[name] for name in "ABC"})
