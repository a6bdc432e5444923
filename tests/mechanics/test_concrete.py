import numpy as np
import pytest

from phical.errors import AnalysisError
from phical.mechanics.concrete import confined

FC, EC, CONFINEMENT = np.array(24.0), np.array(25_000.0), np.array(3.0)


@pytest.mark.parametrize(
    ("shape", "stress", "strain"), [("rectangle", 26.28, 0.00365), ("circle", 35.4, 0.006125)]
)
def test_confined_peak_by_hand(shape, stress, strain):
    law = confined(FC, EC, CONFINEMENT, shape, "I")
    assert (law.peak_stress, law.peak_strain, law.ultimate_strain) == pytest.approx((stress, strain, strain))
    assert law.rising(law.peak_strain) == pytest.approx(stress)
    assert law.rising(np.array(1e-15)) / 1e-15 == pytest.approx(25_000, rel=2e-3)


def test_type_two_ends_at_eighty_per_cent():
    law = confined(FC, EC, CONFINEMENT, "rectangle", "II")
    assert law.falling_slope == pytest.approx(2150.4)
    assert law.falling(law.ultimate_strain) == pytest.approx(0.8 * 26.28)


def test_a_modulus_below_the_secant_is_refused():
    with pytest.raises(AnalysisError, match=r"no rising branch at f_c = 80\.0"):
        confined(np.array([24.0, 80.0]), EC, CONFINEMENT, "rectangle", "I")
