"""19 purlins of Perry, Golovin, Montague, LaBoube and Wilson (1987), MBMA report 8703.

The expected values were computed with plain pandas; the means round to the printed 1.02, 0.99 and 1.00.
"""

import pytest
from files import PIPELINES
from stated import assert_stated

import phical


def test_the_shipped_study():
    table = (
        phical.run_study(PIPELINES / "purlins.toml", report=False).table("by_profile").set_index("profile")
    )
    expected = {
        "zee": (14, 0.99241, 0.09045, 0.85627),
        "cee": (5, 1.02349, 0.08459, 0.89271),
        "all": (19, 1.00059, 0.08773, 0.86724),
    }
    for profile, figures in expected.items():
        assert tuple(table.loc[profile, ["n", "p_m", "sigma_p", "phi"]]) == pytest.approx(figures, abs=5e-6)
    assert_stated("docs/printed.md", "purlins", *table.loc["all", ["n", "p_m", "sigma_p", "phi"]])
