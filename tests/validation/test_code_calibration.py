"""Published calibrations of design rules. docs/code.md says how each source was seen."""

from itertools import product

import numpy as np
import pytest

from phical.reliability import Gumbel, Lognormal, Normal
from phical.reliability.code import Aim, Law, Load, Product, Situation, design_points, optimise


def law(family, mean, cov):
    return Law(family, mean, mean * cov)


def factor(*names):
    return Product(above=names)


# Köhler, JCSS CodeCal 2.0. Θ_R, V_R, r_k (None: the 5 % fractile), γ_M, V_G, g_k, the range of a_Q, weight.
MODES = [
    ((1.15, 0.05), 0.05, 0.83, 1.00, 0.025, 1, (0.3, 0.8), 0.17),
    ((0.97, 0.14), 0.10, None, 1.50, 0.05, 0.98, (0.1, 0.7), 0.12),
    ((1.03, 0.07), 0.045, None, 1.15, 0.05, 0.98, (0.1, 0.7), 0.40),
    ((1.00, 0.10), 0.15, None, 1.25, 0.10, 0.95, (0.2, 0.8), 0.035),
    ((1.00, 0.10), 0.20, None, 1.30, 0.10, 0.95, (0.2, 0.8), 0.017),
    ((1.16, 0.18), 0.16, None, 1.50, 0.07, 1, (0.1, 0.7), 0.12),
    ((1.27, 0.15), 0.05, 0.85, 1.10, 0.04, 1, (0.3, 0.8), 0.017),
    ((1.00, 0.20), 0.12, None, 1.50, 0.05, 1, (0.1, 0.5), 0.06),
    ((1.00, 0.15), 0.15, None, 1.40, 0.05, 1, (0.1, 0.5), 0.06),
]
# Θ_Q, V_Q, q_k, ψ_0, weight.
VARIABLE = {
    "wind": ((0.97, 0.26), 0.14, 1.0834081, 0.6, 0.4),
    "snow": ((0.81, 0.26), 0.20, 0.8207775, 0.5, 0.1),
    "imposed": ((1.00, 0.10), 0.26, 1.35, 0.7, 0.5),
}
PRESENT = {"xi": 0.85, "gamma_g": 1.35, "gamma_q": 1.5, **dict.fromkeys(VARIABLE, 1.5)}


def eurocode(rule, own_gamma=False):
    situations = []
    for (error, v_r, r_k, gamma_m, v_g, g_k, span, weight), name in product(MODES, VARIABLE):
        q_error, v_q, q_k, psi, q_weight = VARIABLE[name]
        g, q = factor("gamma_g"), factor(name if own_gamma else "gamma_q")
        reduced = g.times(factor("xi"))
        pairs = {
            "8.12": [(g, q)],
            "8.13": [(g, q.times(Product(psi))), (reduced, q)],
            "8.14": [(g, Product(0)), (reduced, q)],
        }[rule]
        r_k = r_k or Lognormal(1, cov=v_r).fractile(0.05)
        for a_g, a_q in product((0.6, 0.8, 1.0), np.linspace(*span, 10)):
            loads = [
                Load("g", law(Normal, 1, v_g), (1 - a_q) * a_g, g_k),
                Load("p", law(Normal, 1, 0.1), (1 - a_q) * (1 - a_g)),
                Load("q", law(Gumbel, 1, v_q), a_q, q_k, law(Lognormal, *q_error)),
            ]
            combinations = [{"g": g, "p": g, "q": q} for g, q in pairs]
            errors = law(Lognormal, *error), law(Lognormal, 1, 0.1)
            sized = combinations, Product(gamma_m), r_k
            situations.append(
                Situation(name, law(Lognormal, 1, v_r), loads, *sized, weight * q_weight, *errors)
            )
    return situations


def calibrated(rule, *free):
    situations = eurocode(rule, "wind" in free)
    found = optimise(situations, PRESENT, Aim(3.8, dict.fromkeys(free, (0.5, 3))))
    weights = [situation.weight for situation in situations]
    mean, misfit = np.average([found.beta, (found.beta - 3.8) ** 2], axis=1, weights=weights)
    return found, mean, misfit


def test_the_eurocodes_as_they_stand():
    found, mean, misfit = calibrated("8.12")
    assert (found.z[0], found.beta[0]) == pytest.approx((1.725944, 4.194052), abs=2e-6)
    assert (mean, misfit) == (pytest.approx(3.741488, abs=1e-4), pytest.approx(0.189, abs=5e-4))
    by_mode = found.beta.reshape(9, 3, 30).mean(axis=2)
    np.testing.assert_allclose(
        by_mode[[0, 8]], [(3.5211, 3.1668, 3.9420), (3.7318, 3.5891, 3.9816)], atol=2e-4
    )


@pytest.mark.parametrize(("rule", "printed"), [("8.13", 3.44), ("8.14", 3.38)])
def test_the_reduced_rules_as_they_stand(rule, printed):
    assert calibrated(rule)[1] == pytest.approx(printed, abs=0.006)


@pytest.mark.parametrize(
    ("rule", "printed", "within"),
    [
        ("8.12", {"gamma_g": 1.215, "gamma_q": 1.750}, 0.001),
        ("8.12", {"gamma_g": 1.19, "wind": 1.94, "snow": 2.35, "imposed": 1.60}, 0.005),
        ("8.13", {"xi": 0.89, "gamma_g": 1.33, "gamma_q": 1.78}, 0.005),
    ],
)
def test_the_eurocodes_best_load_factors(rule, printed, within):
    found = calibrated(rule, *printed)[0].factors
    assert {name: found[name] for name in printed} == pytest.approx(printed, abs=within)


def test_local_minima_do_not_hold_the_search():
    assert calibrated("8.13", "xi", "gamma_g", *VARIABLE)[2] <= 0.0644


def combined(target, share_g, *variable):
    """Each variable load is its share, the sd of its maximum, its fractile, and its companion's mean and sd."""
    loads = [Load("g", law(Normal, 1, 0.1), share_g)]
    for i, (share, sd, p, companion) in enumerate(variable):
        q_k = Gumbel(1, sd).fractile(p)
        loads.append(Load(f"q{i}", Law(Gumbel, 1, sd), share, q_k, companion=Law(Gumbel, *companion)))
    r_k = Lognormal(1, 0.15).fractile(0.05)
    points = design_points([Situation("", Law(Lognormal, 1, 0.15), loads, [], Product(), r_k)], target)
    rows = [(p.z, p.phi, p.gamma["g"], p.gamma[p.leading], p.psi) for p in points]
    return dict(zip(("z", "phi", "gamma_g", "gamma", "psi"), np.transpose(rows), strict=True))


def test_sorensens_two_loads():
    found = combined(4.3, 0.4, (0.6, 0.2, 0.98, (0.89, 0.2)), (0.3, 0.4, 0.98, (0.77, 0.4)))
    printed = {
        "z": (3.0431, 3.0477),
        "phi": (0.8469, 0.8465),
        "gamma": (1.0692, 1.1026),
        "psi": (0.9318, 0.8982),
    }
    for name, values in {**printed, "gamma_g": 1.0371}.items():
        np.testing.assert_allclose(found[name], values, atol=0.001, err_msg=name)


def test_caprani_and_khans_three_loads():
    loads = (
        (0.6, 0.2, 0.95, (0.887, 0.183)),
        (0.35, 0.3, 0.95, (0.828, 0.278)),
        (0.25, 0.4, 0.9, (0.802, 0.416)),
    )
    found = combined(4.8, 0.2, *loads)
    printed = {
        "z": (3.5045, 3.4546, 3.3951),
        "gamma": (1.3634, 1.1072, 1.2269),
        "psi": (0.8352, 0.7778, 0.7997),
    }
    for name, values in printed.items():
        np.testing.assert_allclose(found[name], values, atol=0.002, err_msg=name)


@pytest.mark.parametrize(
    ("bias", "cov", "target", "recalled", "by_form"),
    [
        (1.158, 0.339, 2.33, 0.65, 0.6510),
        (1.158, 0.339, 3.0, 0.51, 0.5171),
        (1.626, 0.490, 2.33, 0.64, 0.6399),
        (1.626, 0.490, 3.0, 0.46, 0.4659),
    ],
)
def test_nchrp_507s_piles(bias, cov, target, recalled, by_form):
    """`by_form` is from an independent FORM."""
    loads = [Load("d", law(Lognormal, 1.05, 0.1), 2), Load("l", law(Lognormal, 1.15, 0.2))]
    rule = [{"d": Product(1.25), "l": Product(1.75)}]
    pile = Situation("pile", law(Lognormal, bias, cov), loads, rule, Product(below=("phi",)))
    phi = optimise([pile], {"phi": 1}, Aim(target, {"phi": (0.1, 2)})).factors["phi"]
    assert phi == pytest.approx(by_form, abs=1e-4)
    assert phi == pytest.approx(recalled, abs=0.01)
