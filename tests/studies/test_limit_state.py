import numpy as np
import pytest
from files import PIPELINES

from phical.errors import AnalysisError, InputError
from phical.studyfile import check_study, run_study

SHIPPED = PIPELINES / "limit_state.toml"
R_S = 'r = { distribution = "normal", mean = 25, sd = 3 }\ns = { distribution = "normal", mean = 10, cov = 0.4 }'


@pytest.fixture
def study(tmp_path):
    def write(top='g = "r - s"', more="", variables=R_S):
        path = tmp_path / "study.toml"
        path.write_text(f'kind = "limit_state"\n{top}\n[variables]\n{variables}\n{more}\n', encoding="utf-8")
        return path

    return write


def warnings(result):
    return " ".join(note.text.en for note in result.notes if note.kind == "warning")


def test_every_method_agrees_with_the_closed_form(study):
    methods = ["form", "sorm", "monte_carlo", "importance", "subset", "auto", "ccd", "projection"]
    result = run_study(study(f'g = "r - s"\nmethods = {methods}'))
    table = result.table("reliability")
    assert list(table.columns[:5]) == ["method", "beta", "pf", "cov", "evaluations"]
    assert list(table.method) == methods
    np.testing.assert_allclose(table.beta, 3, atol=0.04)
    np.testing.assert_allclose(result.table("design_point").alpha, [0.6, -0.8], atol=1e-6)
    assert not warnings(result)


def test_correlation_partial_factors_and_design(study):
    top = 'g = "r + k - s"\ntarget_beta = 4\ndesign = { constant = "k", between = [0, 20] }'
    variables = R_S.replace("sd = 3", "sd = 3, fractile = 0.5") + "\nk = 0"
    result = run_study(study(top, '[[correlations]]\nbetween = ["r", "s"]\nrho = 0.375', variables))
    assert result.table("reliability").beta[0] == pytest.approx(15 / 4)
    assert result.table("design").value[0] == pytest.approx(1, abs=1e-4)
    assert result.table("design_point").gamma[0] == pytest.approx(25 / (25 - 4 * (9 - 4.5) / 4))


def test_the_shipped_study_is_repeatable_and_quiet():
    first, second = run_study(SHIPPED), run_study(SHIPPED)
    assert first.table("reliability").equals(second.table("reliability"))
    assert not warnings(first)


def test_a_method_that_fails_leaves_a_blank_row(study):
    result = run_study(study('g = "where(r < s, -1, 1)"'))
    assert np.isnan(result.table("reliability").beta[0])
    assert result.table("reliability").beta[1] == pytest.approx(3, abs=0.03)
    assert "FORM gave no answer" in warnings(result)


@pytest.mark.parametrize("methods", [["form", "auto"], ["sorm"], ["form", "monte_carlo"]])
def test_a_g_that_cannot_fail_is_an_error(study, methods):
    with pytest.raises(AnalysisError, match="No design point was found"):
        run_study(study(f'g = "1 + r^2 + s^2"\nmethods = {methods}'))


def test_partial_factors_with_no_design_point_leave_the_rest(study):
    result = run_study(
        study('g = "where(r < s, -1, 1)"', variables=R_S.replace("3 }", "3, fractile = 0.05 }"))
    )
    assert result.table("reliability").beta[1] == pytest.approx(3, abs=0.03)
    assert "no partial factors" in warnings(result)


def test_a_failure_says_what_to_change(study):
    with pytest.raises(AnalysisError, match=r'Try methods = \["auto"\]'):
        run_study(study('g = "where(r < s, -1, 1)"\nmethods = "form"'))
    top = 'g = "r + k - s"\nmethods = "form"\ntarget_beta = 4\ndesign = { constant = "k", between = [0, 1] }'
    with pytest.raises(AnalysisError, match=r"searching for.*they give 3\.000 and 3\.200") as caught:
        run_study(study(top, "k = 0"))
    assert caught.value.faults[0].key == ("design",)


def test_a_reversed_g_and_a_cov_in_per_cent_are_warned_of(study):
    text = warnings(run_study(study('g = "s - r"\nmethods = "form"', variables=R_S.replace("0.4", "40"))))
    assert "resistance less load" in text and "above 100 % for: s" in text


def test_a_bound_is_marked(study):
    result = run_study(study('g = "r - s + 50"\nmethods = ["monte_carlo"]\nsamples = 1e4'))
    assert result.table("reliability").bound[0] == "upper"
    assert "upper bound" in warnings(result)


def test_a_misleading_form_and_an_unused_variable_are_warned_of(study):
    text = warnings(run_study(study('g = "9 - abs(r - 25)"')))
    assert "FORM gives 0.5" in text and "does not use: s" in text


@pytest.mark.parametrize(
    ("top", "more", "message"),
    [
        ('g = "r - ss"', "", 'line 2, key g: "ss" is not under.*Did you mean "s"'),
        ('g = "r -"', "", "key g: formula"),
        ('g = "abs(r) < s"', "", "line 2, key g: .*not a comparison"),
        ('g = "r"', 'k = "3"', "line 6, key variables.k: give a number"),
        ('g = "k"', "k = 1", "no random variable"),
        ('g = "r"\nmethods = ["from"]', "", 'Did you mean "form"'),
        ('g = "r"\nmethods = []', "", "at least one"),
        ('g = "r"', "pi = 3", "another name"),
        (
            'g = "r"',
            'x = { distribution = "normal", mean = 1 }',
            "line 6, key variables.x: Give either sd or cov",
        ),
        ('g = "r"', 'x = { distribution = "normal", sd = 1 }', "needs a mean"),
        ('g = "r"', 'x = { distribution = "normal", mean = 1, sd = 1, lower = 0 }', "takes no lower"),
        ('g = "r"', 'x = { distribution = "lognormal", mean = -1, sd = 1 }', "above 0"),
        ('g = "r"', 'x = { distribution = "bounded_extreme", mean = 1, sd = 1 }', "upper bound"),
        ('g = "r"', '[[correlations]]\nbetween = ["r", "q"]\nrho = 0.1', '"q", which is not a variable'),
        ('g = "r"', 'k = 1\n[design]\nconstant = "k"\nbetween = [0, 1]', "needs target_beta"),
        ('g = "r"\ntarget_beta = 3', '[design]\nconstant = "r"\nbetween = [0, 1]', "not a constant"),
    ],
)
def test_faults_are_found_by_validation(study, top, more, message):
    with pytest.raises(InputError, match=message):
        check_study(study(top, more))
