"""M_E against closed forms, published factors and a fine mesh of cubic elements for both deflection and twist."""

import itertools
import tracemalloc

import numpy as np
import pytest
from scipy.linalg.lapack import dpbtrf

from phical.mechanics.spans import Beams

PLAIN = {"loading": "one_point", "position": 0.5, "length": 1.0, "ei_minor": 1.0, "gj": 1.0}
PLAIN |= {"ei_warping": 0.1, "z_g": 0.0, "z_j": 0.0, "k": 1.0, "kw": 1.0}


def beams(*changes):
    return Beams(**{name: np.array([(PLAIN | c)[name] for c in changes]) for name in PLAIN})


def hermite(t, h):
    """Return the cubics and their two derivatives, by element and shape."""
    rows = (
        [1 - 3 * t**2 + 2 * t**3, t - 2 * t**2 + t**3, 3 * t**2 - 2 * t**3, t**3 - t**2],
        [6 * t**2 - 6 * t, 1 - 4 * t + 3 * t**2, 6 * t - 6 * t**2, 3 * t**2 - 2 * t],
        [12 * t - 6, 6 * t - 4, 6 - 12 * t, 6 * t - 2],
    )
    return [np.array(row) * h[:, None] ** (np.array([0, 1, 0, 1]) - d) for d, row in enumerate(rows)]


def fine_mesh(beam, fixed_end=0, elements=100):
    """Return M_E of a unit span by bisection on the stability of Vlasov's energy, with nothing eliminated."""
    b = PLAIN | beam
    a = b["position"]
    loads = {"uniform": [], "one_point": [a], "two_point": [a, 1 - a]}[b["loading"]]
    knots = np.unique([0, *loads, 1])
    x = [0.0]
    for left, right in itertools.pairwise(knots):
        count = int(np.ceil(elements * np.sqrt(right - left)))
        x += list(left + (right - left) * (1 - np.cos(np.linspace(0, np.pi, count + 1)[1:])) / 2)
    x = np.array(x)
    h = np.diff(x)

    def bending(at):
        return sum(np.minimum(at * (1 - p), p * (1 - at)) for p in loads) if loads else np.ones_like(at)

    def outer(weight, left, right):
        return weight[:, None, None] * left[:, :, None] * right[:, None, :]

    peak, (k, g) = bending(x).max(), np.zeros((2, len(h), 8, 8))
    u, phi = np.array([0, 1, 4, 5]), np.array([2, 3, 6, 7])
    for point, weight in zip(*np.polynomial.legendre.leggauss(4), strict=True):
        t, dx = (point + 1) / 2, weight * h / 2
        (n, n1, n2), m = hermite(t, h), bending(x[:-1] + t * h) / peak
        k[:, u[:, None], u] += outer(dx * b["ei_minor"], n2, n2)
        k[:, phi[:, None], phi] += outer(dx * b["ei_warping"], n2, n2) + outer(dx * b["gj"], n1, n1)
        g[:, u[:, None], phi] += outer(dx * m, n2, n)
        g[:, phi[:, None], u] += outer(dx * m, n, n2)
        g[:, phi[:, None], phi] += outer(dx * m * 2 * b["z_j"], n1, n1)
    for p in loads:
        g[np.abs(x - p).argmin(), 2, 2] -= b["z_g"] / peak
    ends = (0, 4 * len(h))
    held = [end + dof for end in ends for dof in (0, 2)]
    for dof, factor in ((1, b["k"]), (3, b["kw"])):
        held += [end + dof for end in {1: [], 0.7: [ends[fixed_end]], 0.5: ends}[factor]]
    free = np.setdiff1d(np.arange(4 * len(x)), held)
    place = np.full(4 * len(x), -1)
    place[free] = np.arange(len(free))
    columns = place[4 * np.arange(len(h))[:, None, None] + np.zeros((8, 1), dtype=int) + np.arange(8)]
    lower = (columns >= 0) & (columns.mT >= columns)
    cells = (7 * columns + columns.mT)[lower]  # Each column's eight entries, from the diagonal down.

    def banded(blocks):
        return np.bincount(cells, blocks.mT[lower], 8 * len(free)).reshape(-1, 8).T

    k, g, low, high = banded(k), banded(g), 1e-5, 1e5
    for _ in range(22):
        trial = np.sqrt(low * high)
        _, unstable = dpbtrf(k + trial * g, lower=True)
        low, high = (low, trial) if unstable else (trial, high)
    return low


def converged(beam, elements=100):
    one_end = 0.7 in (beam.get("k"), beam.get("kw"))
    return max(fine_mesh(beam, end, elements) for end in range(1 + one_end))


def drawn(count, seed):
    """Yield beams over the whole range that is solved: from nearly no warping stiffness to nearly nothing else."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        w = min(10 ** rng.uniform(-6, 0.5), 0.9999)
        z_g, z_j = rng.choice([-1, 0, 1], 2) * 10 ** rng.uniform(-2, 1, 2)
        yield {
            "loading": rng.choice(["uniform", "one_point", "two_point"], p=[0.1, 0.5, 0.4]),
            "position": rng.choice([rng.uniform(0.05, 0.49), 10 ** rng.uniform(-3, -1), 0.5]),
            "ei_warping": w,
            "gj": 1 - w,
            "z_g": z_g,
            "z_j": z_j,
            **dict(zip(("k", "kw"), rng.choice([1, 0.7, 0.5], 2), strict=True)),
        }


def test_any_beam_is_within_two_per_cent_of_a_fine_mesh():
    cases = list(drawn(100, seed=1))
    assert list(beams(*cases).elastic_moment()) == pytest.approx([converged(c) for c in cases], rel=0.02)


@pytest.mark.parametrize(("k", "effective"), [(1, 1), (0.7, np.pi / 4.493409), (0.5, 0.5)])
@pytest.mark.parametrize("z_j", [-0.3, 0, 0.3])
def test_uniform_moment_has_a_closed_form(k, effective, z_j):
    beam, p = {"loading": "uniform", "k": k, "kw": k, "z_j": z_j}, (np.pi / effective) ** 2
    exact = p * (z_j + np.sqrt(z_j**2 + 0.1 + 1 / p))
    assert (beams(beam).solve()[0], fine_mesh(beam)) == pytest.approx((exact, exact), rel=1e-3)


@pytest.mark.parametrize(
    ("position", "k", "load"),
    [(0.5, 1, 16.94), (0.3, 1, 21.01), (0.2, 1, 29.11), (0.1, 1, 56.01), (0.05, 1, 111.6)],
)
def test_timoshenko_and_geres_narrow_beam(position, k, load):
    """Theory of Elastic Stability, 2nd edition, chapter 6: P L²/√(EI GJ) for a load at the centroid."""
    moment = beams({"position": position, "k": k, "ei_warping": 2e-6}).solve()[0]
    assert moment / (position * (1 - position)) == pytest.approx(load, rel=0.01)


def test_one_fixed_end_is_the_one_that_gives_the_higher_moment():
    beam = {"position": 0.2, "k": 0.7, "kw": 0.7}
    low, high = sorted(fine_mesh(beam, end) for end in (0, 1))
    assert high > 1.1 * low
    assert list(beams(beam, beam | {"position": 0.8}).solve()) == pytest.approx([high, high], rel=1e-3)


def test_the_formula_stands_only_where_it_fits():
    near, far = {"z_g": 0.2}, {"z_g": -3.0}
    u = 0.568 * np.array([0.2, -3.0])
    formula = 1.361 * np.pi**2 * (np.sqrt(0.1 + np.pi**-2 + u**2) - u)
    assert formula[1] != pytest.approx(fine_mesh(far), rel=0.02)
    kept, solved = beams(near, far).elastic_moment()
    assert kept == pytest.approx(formula[0], rel=1e-12)
    assert solved == pytest.approx(fine_mesh(far), rel=1e-3)


@pytest.mark.parametrize(
    "beam",
    [{"k": 0.8}, {"kw": 2}, {"position": 0}, {"position": 1}, {"z_g": 50}, {"k": 0.5, "ei_warping": 1e-9}],
)
def test_what_is_not_covered_gives_no_number(beam):
    assert list(np.isnan(beams(beam, {"k": 0.5}).elastic_moment())) == [True, False]


def test_memory_does_not_grow_with_the_rows():
    peaks = []
    for rows in (200, 1000):
        many = beams(*[{"k": 0.5}] * rows)
        tracemalloc.start()
        many.solve()
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]
