import numpy as np
import pytest
from scipy.special import ndtr, ndtri

from phical.expressions import Expression
from phical.studies.limit_state.analysis import modes
from phical.studyfile import run_study

BEAM = """g = "min(k * fy * z - m, k * tau * a - s)"
[variables]
fy = { distribution = "lognormal", mean = 390, cov = 0.07, fractile = 0.05 }
z = { distribution = "lognormal", mean = 2e6, cov = 0.04 }
m = { distribution = "lognormal", mean = 4e8, cov = 0.12 }
tau = { distribution = "lognormal", mean = 220, cov = 0.07, fractile = 0.05 }
a = { distribution = "lognormal", mean = 4000, cov = 0.04 }
s = { distribution = "lognormal", mean = 4.2e5, cov = 0.12 }
"""
XY = """[variables]
x = { distribution = "normal", mean = 0, sd = 1 }
y = { distribution = "normal", mean = 0, sd = 1 }
"""
ZETA2 = np.log1p(np.array([0.07, 0.04, 0.12]) ** 2)
MEDIANS = {"a": 3.0, "b": 4.0, "c": 5.0, "s": 1.0, "t": 2.0, "k": 2.0, "σ u": 1.0}


def beam_betas(k):
    """Each mode is a plane in the logarithms, and the two share no variable."""
    ratios = k * np.array([390 * 2e6 / 4e8, 220 * 4000 / 4.2e5])
    return (np.log(ratios) - ZETA2 @ [1, 1, -1] / 2) / np.sqrt(ZETA2.sum())


def together(betas):
    return -ndtri(1 - np.prod(ndtr(betas)))


@pytest.fixture
def run(tmp_path):
    def run(text):
        path = tmp_path / "study.toml"
        path.write_text(f'kind = "limit_state"\n{text}', encoding="utf-8")
        return run_study(path)

    return run


def warnings(result):
    return " ".join(note.text.en for note in result.notes if note.kind == "warning")


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        ("min(a - s, min(b - t, c), a-s)", ["a - s", "b - t", "c"]),
        ("min(a, b) - max(s, t)", ["a - s", "a - t", "b - s", "b - t"]),
        ("k * min(a - s, b) / c", ["k * (a - s) / c", "k * b / c"]),
        ("1 - max(s / a, t / b)^2", ["1 - (s / a)^2", "1 - (t / b)^2"]),
        ("1 - s / sqrt(min(a, `σ u`))", ["1 - s / sqrt(a)", "1 - s / sqrt(`σ u`)"]),
        ("-max(s - a, t - b)", ["-(s - a)", "-(t - b)"]),
        ("2 * min(a, b) - min(a,b) * 0.1", ["2 * a - a * 0.1", "2 * b - b * 0.1"]),
        ("min(a - s, a - s)", ["a - s"]),
        ("max(a, b) - s", None),
        ("a - min(s, t)", None),
        ("min(k, 3) * a - s", None),
        (" + ".join(f"min(a, b + {i})" for i in range(7)), None),
        (f"min({' + '.join(['a'] * 298)}, b)", [" + ".join(["a"] * 298), "b"]),
    ],
    ids=range(13),
)
def test_a_formula_is_split_where_it_takes_the_worst(g, expected):
    parts = modes.split(Expression(g), MEDIANS, set(MEDIANS) - {"k"})
    assert [part.text for part in parts] == (expected or [g])


def test_the_modes_make_up_the_formula_even_where_a_factor_turns_negative():
    whole = Expression("c * min(a, b) - s")
    x = dict(zip("abcs", np.random.default_rng(0).normal(size=(4, 100)), strict=True))
    values = [modes.function(part, whole)(**x) for part in modes.split(whole, MEDIANS, MEDIANS)]
    assert len(values) == 2
    np.testing.assert_array_equal(np.min(values, axis=0), whole.evaluate(x))


def test_every_method_sees_both_modes(run):
    methods = ["form", "sorm", "importance", "subset", "auto", "ccd", "projection"]
    result = run(f"methods = {methods}\nsamples = 2e4\n{BEAM}k = 1")
    table = result.table("reliability")
    errors = np.abs(table.beta - together(beam_betas(1)))
    assert (errors < table["cov"].fillna(0.002)).all()
    np.testing.assert_allclose(result.table("modes").beta, beam_betas(1), atol=1e-4)
    assert not warnings(result)


def test_the_design_and_the_partial_factors_reach_the_systems_beta(run):
    result = run(f'target_beta = 4.7\ndesign = {{ constant = "k", between = [0.9, 1.4] }}\n{BEAM}k = 0.7')
    design = result.table("design").iloc[0]
    assert together(beam_betas(design.value)) == pytest.approx(4.7, abs=1e-4)
    assert design.beta_check == pytest.approx(4.7, abs=0.02)
    assert [n.text.en for n in result.notes if n.pinned] == [
        f"The design k = {design.value:.5g} gives β = 4.700."
    ]
    np.testing.assert_allclose(result.table("modes").beta_design, beam_betas(design.value), atol=1e-4)

    factors = result.table("design_point").dropna(subset="gamma")
    each, zeta = -ndtri(ndtr(-4.7) / 2), np.sqrt(ZETA2[0])
    assert list(factors.variable + factors["mode"]) == ["fy1", "tau2"]
    gamma = np.exp(zeta * (ndtri(0.05) + each * zeta / np.sqrt(ZETA2.sum())))
    np.testing.assert_allclose(factors.gamma, gamma, rtol=1e-4)
    watched = {table.name: table.results for table in result.tables if table.results and table.keys}
    assert set(watched) == {"reliability", "modes", "design_point", "design"}


def test_a_mode_that_cannot_fail_adds_nothing(run):
    result = run(
        f'g = "min(3 - x, 1 + y^2, 5)"\nmethods = ["form", "importance", "subset"]\nsamples = 5e3\n{XY}'
    )
    np.testing.assert_allclose(result.table("reliability").beta, 3, atol=0.08)
    assert list(result.table("modes").pf[1:]) == [0, 0]
    assert not warnings(result)


@pytest.mark.parametrize(
    "g", ["3.5 - abs(x - 0.15)", "where(y > 3.55, -1, 3.5 - x)", "3.5 - x - 9 * (y > 3.55)"]
)
def test_what_cannot_be_split_is_checked_unasked(run, g):
    assert "FORM gives 0." in warnings(run(f'g = "{g}"\nmethods = ["form"]\n{XY}'))


def test_a_design_is_checked_at_the_value_found(run):
    """The step is out of reach at the trial value, and governs at FORM's."""
    top = 'g = "where(y > 6 - 0.6 * k + 3 * max(k - 4, 0), -1, k - x)"\ntarget_beta = 3.8\n'
    result = run(f'{top}design = {{ constant = "k", between = [3, 5] }}\n{XY}k = 2')
    design = result.table("design").iloc[0]
    k = design.value
    assert together([k, 6 - 0.6 * k + 3 * max(k - 4, 0)]) == pytest.approx(3.8, abs=0.03)
    assert design.method == "auto" and "found by sampling" in warnings(result)
