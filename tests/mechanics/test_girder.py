import numpy as np
import pytest

from phical.mechanics.girder import Share, column_strength, moment_envelope, shear_envelope, web_buckling


@pytest.mark.parametrize("girders", [2, 3, 6])
def test_the_shares_of_a_load_keep_its_force_and_its_moment(girders):
    y = np.linspace(-9, 9, 37)
    shares = np.array([Share(girders, 2.5, i).at(y) for i in range(girders)])
    np.testing.assert_allclose(shares.sum(axis=0), 1)
    np.testing.assert_allclose(2.5 * (np.arange(girders) - (girders - 1) / 2) @ shares, y, atol=1e-12)


def test_traffic_keeps_off_the_overhangs_that_relieve_a_girder():
    middle = Share(3, 2, 1)
    assert middle.width(-3, 3) == pytest.approx(1.5)
    assert middle.traffic(6, 5.5) == pytest.approx(2)


@pytest.mark.parametrize("length", [4, 13, 50])
def test_the_envelopes_match_a_patch_moved_over_the_influence_lines(length):
    span, step = 20, 0.005
    s, x = np.arange(step / 2, span, step), np.array([0.0, 3, 10, 16])
    patch = np.ones(round(length / step)) * step
    for at, moment, shear in zip(
        x, moment_envelope(x, span, 1, length), shear_envelope(x, span, 1, length), strict=True
    ):
        assert moment == pytest.approx(
            np.convolve(np.minimum(s * (span - at), at * (span - s)) / span, patch).max(), abs=1e-4
        )
        assert shear == pytest.approx(np.abs(np.convolve((s > at) - s / span, patch)).max(), abs=1e-4)


def test_the_branches_of_each_rule_meet():
    assert web_buckling(2000, 15, 1999.999, 100, 50) == pytest.approx(
        web_buckling(2000, 15, 2000.001, 100, 50), rel=1e-5
    )
    knee = np.pi * np.sqrt(200_000 / 235)
    np.testing.assert_allclose(
        column_strength(knee * np.array([0.2, 0.9999, 1.0001]), 235, 200_000), [1, 0.564, 0.564], atol=2e-4
    )
