"""The Japanese catalogue against the source, and the words that are made from it."""

import ast
import pickle
import re
from string import Formatter

import pytest

from phical import InputError, words
from phical.errors import Fault, msg
from phical.words import Text, joined, say, tr
from tools import catalogue

MODULES = sorted(set(catalogue.SOURCE.rglob("*.py")) - {catalogue.SOURCE / "words.py"})


def placeholders(template):
    return {tuple(field) for _, *field in Formatter().parse(template) if field[0] is not None}


def test_every_template_has_a_translation_with_its_placeholders():
    templates, japanese = catalogue.templates(), catalogue.translations()
    assert [key for key in templates if not japanese.get(key)] == [], "run `make catalogue`, then translate"
    assert [key for key in japanese if key not in templates] == [], "run `make catalogue`"
    assert [key for key in templates if placeholders(key[1]) != placeholders(japanese[key])] == []


def test_every_call_fills_its_placeholders():
    wrong = [
        f"{path.name}:{call.lineno}"
        for path in MODULES
        for call in catalogue.calls(path)
        if all(given := {keyword.arg for keyword in call.keywords} - {"context"})
        and given != {name for name, *_ in placeholders(call.args[0].value)}
    ]
    assert wrong == []


def test_no_sentence_goes_round_the_catalogue():
    """An error, note or Text that is made from a literal would have no Japanese, or would keep it in the source."""

    def is_words(node):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        return any(isinstance(p, ast.Constant) and re.search("[a-z]{2} [a-z]", str(p.value)) for p in parts)

    makers = (
        "InputError",
        "AnalysisError",
        "OutputError",
        "ValueError",
        "Fault",
        "Text",
        "Note",
        "Rule",
        "warn",
    )
    found = [
        f"{path.relative_to(catalogue.SOURCE)}:{node.lineno}"
        for path in MODULES
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in makers
        if any(map(is_words, node.args))
    ]
    assert found == []


@pytest.fixture
def corrected(tmp_path, monkeypatch):
    """Put a catalogue of one entry in place of the real one."""

    def write(japanese):
        path = tmp_path / "ja.po"
        path.write_text(f'msgid "{{n:,}} tests of {{what}}"\nmsgstr "{japanese}"\n', encoding="utf-8-sig")
        monkeypatch.setattr(words, "CATALOGUE", path)
        words._japanese.cache_clear()
        return tr("{n:,} tests of {what}", n=1200, what=Text("beams", "はり"))

    yield write
    words._japanese.cache_clear()


def test_a_correction_takes_effect_with_no_further_step(corrected):
    assert corrected("{what}の実験 {n:,} 体") == Text("1,200 tests of beams", "はりの実験 1,200 体")


@pytest.mark.parametrize("slip", ["{wat} {n}", "{what {n}", "{what} {n:,", '{what}" {n}'])
def test_a_slip_in_the_catalogue_leaves_the_english(corrected, slip):
    assert corrected(slip).ja.startswith("1,200 tests of")


def test_braces_in_a_users_text_are_only_text():
    assert tr("{name}!", name="{x} {0}").en == "{x} {0}!"


def test_a_fault_is_an_english_string_that_keeps_its_japanese_between_processes():
    fault = Fault(msg("No such file or directory."), "a.csv", key=("data", "file"))
    error = pickle.loads(pickle.dumps(InputError(fault, "plain")))
    assert str(error) == "a.csv: No such file or directory.\nplain" == "\n".join(error.faults)
    assert error.faults[0].key == ("data", "file")
    assert say(error.faults[0], "ja").startswith("a.csv: ") and not error.text.ja.isascii()


def test_lists_leave_out_empty_labels():
    assert joined(["a", "", Text("b", "ビー"), Text("", "")]) == Text("a, b", "a、ビー")
