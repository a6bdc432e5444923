import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.special import log_ndtr, ndtr

from phical.errors import AnalysisError
from phical.reliability.series import average_log_survival, failure, member_log_survival


def test_a_lognormal_member_against_its_convolution():
    r, c = (stats.lognorm(np.sqrt(np.log1p(v**2)), scale=1 / np.sqrt(1 + v**2)) for v in (0.1, 0.3))
    expected = quad(lambda x: c.pdf(x) * r.cdf(0.5 * x), 0, 20, points=[1, 2, 3])[0]
    pf = failure(member_log_survival(np.array([0.5, 0.0]), 0.1, 0.3, "lognormal"))
    assert pf == pytest.approx([expected, 0.0])


@pytest.mark.parametrize("beta", [-5.0, 0.0, 3.0, 12.0])
def test_averaging_a_linear_margin_keeps_both_tails(beta):
    log_survival = average_log_survival(lambda u: log_ndtr(np.array([(beta - 0.96 * u) / 0.28])))
    assert failure(log_survival) == pytest.approx(ndtr(-beta), rel=1e-6, abs=0)
    assert np.exp(log_survival) == pytest.approx(ndtr(beta), rel=1e-6, abs=0)


def test_equally_correlated_members():
    """With a correlation of a half, n standard normal margins are all positive with probability 1/(n + 1)."""
    assert np.exp(average_log_survival(lambda u: 19 * log_ndtr(np.array([-u])))) == pytest.approx(1 / 20)


def test_an_average_that_does_not_settle_is_refused():
    with pytest.raises(AnalysisError, match="did not converge"):
        average_log_survival(lambda u: log_ndtr(np.array([1e7 * (3.0123 - u)])))
