"""Faults keep their Japanese, however deeply they are nested and wherever they are kept."""

import pickle

import numpy as np
import pytest

from phical.errors import PhicalError
from phical.reliability import ConvergenceError, Lognormal, Normal, checked_design, form, importance_sampling
from phical.words import say


def never_fails(x):
    return 1 + x**2


@pytest.mark.parametrize(
    ("call", "english"),
    [
        (lambda: Lognormal(-1, 1), "must be above 0"),
        (lambda: form(never_fails, {"x": np.inf}), "a constant must be finite"),
        (lambda: checked_design(lambda x: x, lambda m: {"x": Normal(m, 1)}, 3, (0, 1)), "No design between"),
    ],
)
def test_a_nested_cause_is_japanese_too(call, english):
    with pytest.raises(PhicalError, match=english) as caught:
        call()
    assert not any(word in caught.value.text.ja for word in english.split() if len(word) > 1)


def test_a_failed_search_pickles_with_its_history_and_its_japanese():
    with pytest.raises(ConvergenceError) as caught:
        form(never_fails, {"x": Normal(1, 1)})
    error = pickle.loads(pickle.dumps(caught.value))
    assert str(error) == str(caught.value) and error.history.beta.size
    assert "設計点" in error.text.ja


@pytest.mark.parametrize("method", [form, importance_sampling])
def test_a_batch_keeps_each_reason_in_both_languages(method):
    reason = method(never_fails, {"x": Normal([1, 2], 1)}).failures[1,]
    assert reason.startswith("No design point") and "設計点" in say(reason, "ja")
