import contextlib
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from phical import InputError
from phical.expressions import MAX_DEPTH, MAX_LENGTH, Expression
from phical.mechanics.curves import CURVES

VALUES = {
    "x": np.array([1.0, 4.0]),
    "lambda": np.array([2.0, 3.0]),
    "λ(le-d)": np.array([0.5, 2.0]),
    "gap": np.array([np.nan, 1.0]),
    "id": np.array(["20_a", "3_b"]),
}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2 + 3 * x", [5, 14]),
        ("-x**2", [-1, -16]),
        ("2 * x^2", [2, 32]),
        ("x ** -0.5", [1, 0.5]),
        ("lambda − 1 × x", [1, -1]),
        ("`λ(le-d)` / 2", [0.25, 1]),
        ("where(x <= 1, 10, sqrt(x))", [10, 2]),
        ("min(x, lambda, 2.5) + max(x, 2)", [3, 6.5]),
        ("ln(exp(x)) * cos(pi)", [-1, -4]),
        ("0 < x < 2 or not lambda", [1, 0]),
        ("before(id, '_') == '20'", [1, 0]),
        ("after(id, '_') != 'A'", [0, 1]),
        ("ec3_flange(x)", [0.812, 3.812 / 16]),
        ("007 + 1e1 * x", [17, 47]),
    ],
)
def test_values(text, expected):
    assert Expression(text, CURVES).evaluate(VALUES) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text", ["gap + 1", "gap > 0", "where(gap > 0, 1, 2)", "min(gap, 1)", "sqrt(x - 2)", "gap or 1"]
)
def test_a_blank_or_undefined_value_never_becomes_a_number(text):
    first, second = Expression(text).evaluate(VALUES)
    assert math.isnan(first) and math.isfinite(second)


def test_the_branch_not_taken_may_be_blank():
    assert list(Expression("where(x > 2, gap, 7)").evaluate(VALUES)) == [7, 1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("__import__('os')", "not a function"),
        ("x.real", "not allowed"),
        ("x[0]", "not allowed"),
        ("x if x else 1", "brackets and operators"),
        ("sqr(x)", 'Did you mean "sqrt"'),
        ("sqrt(x, x)", "cannot take 2"),
        ("lamda", 'Did you mean "lambda"'),
        ("x + 'a'", "mixes text and numbers"),
        ("id < 'a'", "only with =="),
        ("", "brackets and operators"),
        ("9**9**9", "beyond the limit"),
        ("-" * (MAX_DEPTH + 1) + "x", "deeper than the limit"),
        ("(" * 5000 + "x" + ")" * 5000, "limit"),
        ("x" * (MAX_LENGTH + 1), "longer than the limit"),
    ],
    ids=lambda text: text[:20],
)
def test_refusals_name_their_cause(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text).evaluate(VALUES)


PIECES = [
    "x",
    "gap",
    "`λ(le-d)`",
    "1",
    "1e999",
    "'a'",
    "before",
    "where",
    "min",
    "pi",
    "not",
    "and",
    *"()(),+-*/^<`",
]


# The default alphabet is the same, but Hypothesis finds it by encoding every character.
ANY_TEXT = st.text(st.characters(exclude_categories=["Cs"]), max_size=2)


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*PIECES, "**", "==", *CURVES]) | ANY_TEXT, max_size=9).map(" ".join))
def test_only_our_own_error_escapes(text):
    with contextlib.suppress(InputError):
        assert Expression(text, CURVES).evaluate(VALUES).shape in ((), (2,))


def test_a_blank_does_not_matter_where_another_condition_settles_it():
    values = {"x": np.array([0.0, 1.0]), "gap": np.array([np.nan, np.nan])}
    np.testing.assert_equal(Expression("x > 0 and gap > 0").evaluate(values), [0, np.nan])
    np.testing.assert_equal(Expression("OR(x > 0, gap > 0)").evaluate(values), [np.nan, 1])


@pytest.mark.parametrize(
    ("source", "target", "factor"),
    [
        ("kips", "kN", 4.4482216152605),
        ("kip-ft", "kN·m", 4.4482216152605 * 0.3048),
        ("ksi", "N/mm2", 4448.2216152605 / 25.4**2),
        ("kg/cm²", "MPa", 0.0980665),
        ("tf", "kN", 9.80665),
    ],
)
def test_convert_agrees_with_the_definitions_of_the_units(source, target, factor):
    assert Expression(f"convert(1, '{source}', '{target}')").evaluate({}) == pytest.approx(factor, rel=1e-12)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("convert(x, 'ton', 'kN')", "could mean"),
        ("convert(x, 'kN', 'mm')", "different things"),
        ("=LOG(x)", "base 10"),
        ("=EXP(-x^2)", "Add brackets"),
        ("switch(x, 1, 2, 1, 3)", "twice"),
    ],
)
def test_what_could_be_read_two_ways_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        Expression(text)
