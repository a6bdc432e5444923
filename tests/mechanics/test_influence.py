import numpy as np
import pytest

from phical.errors import InputError
from phical.mechanics.influence import InfluenceLines, Train, crossing_positions, peak_moment
from phical.mechanics.trusses import Truss

PAIR = Train(np.array([100.0, 100.0]), np.array([0.0, 3.0]))


def king_post(supports):
    nodes = {"A": (0, 0), "B": (4, 0), "C": (8, 0), "D": (4, 3)}
    return Truss(nodes, {name: tuple(name) for name in ["AB", "BC", "AD", "DC", "BD"]}, supports)


def test_the_post_carries_the_middle_panel_point():
    lines = InfluenceLines.of(king_post({"A": "pin", "C": "roller"}), ("A", "B", "C"))
    post = lines.under_train(PAIR, np.array([2.0, 4.0, 9.0, 12.0]))[:, 4]
    assert post == pytest.approx([50, 125, 50, 0])
    assert lines.under_uniform(10.0)[[0, 4]] == pytest.approx([40 * 2 / 3, 40])


def test_deck_runs_left_to_right():
    with pytest.raises(InputError, match="left to right"):
        InfluenceLines.of(king_post({"A": "pin", "C": "roller"}), ("A", "C", "B"))


@pytest.mark.parametrize("steps", [1, 7, 400])
def test_two_equal_axles_reach_the_closed_form_whatever_the_steps(steps):
    ends, fine = crossing_positions(np.array([0.0, 10.0]), PAIR, steps)
    assert np.isin(ends, fine).all()
    assert ends[-1] >= 13 > ends[-2]
    assert peak_moment(10.0, PAIR, fine).max() == pytest.approx(100 / 20 * (10 - 1.5) ** 2, rel=1e-5)


def test_peak_moment_matches_a_search_over_sections():
    train = Train(np.array([20.0, 90.0, 45.0]), np.array([0.0, 2.3, 7.1]))
    positions, s = np.linspace(0, 19.1, 41), np.linspace(0, 12, 24_001)
    expected = []
    for position in positions:
        moment = 30 * s * (12 - s) / 2
        for weight, a in zip(train.weights, position - train.offsets, strict=True):
            moment = moment + weight * np.maximum(np.minimum(a * (12 - s), s * (12 - a)), 0) / 12
        expected.append(moment.max())
    assert peak_moment(12.0, train, positions, 30.0) == pytest.approx(expected, rel=1e-4)


def test_an_overhang_peaks_just_as_the_leading_axle_leaves():
    """The counterweight of the axle on the tip is lost at once, while the next axle is moving off its peak."""
    lines = InfluenceLines(np.array([0.0, 5.0, 8.0, 9.0]), np.array([[0.0], [1.0], [0.0], [-0.9]]))
    train = Train(np.array([1.0, 2.0]), np.array([0.0, 3.7]))
    _, fine = crossing_positions(lines.panel_points, train, 10)
    after = fine > 9
    assert lines.under_train(train, fine[after]).max() == pytest.approx(2 * (1 - 0.3 / 3))
