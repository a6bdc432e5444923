"""Hold the figures that a page of the docs states against computed ones."""

import re
from decimal import Decimal

from files import ROOT

PASSAGE_BREAK = re.compile(r"\n\n|\n(?=\||- |\d\. )")
NUMBER = re.compile(r"(?<![\w.])-?\d+(?:,\d{3})*(?:\.\d+)?(?:e-?\d+)?")


def figures(passage):
    return [Decimal(text.replace(",", "")) for text in NUMBER.findall(passage.replace("−", "-"))]


def rounds_to(value, figure):
    """The page chooses the digits. A lone digit, as in "step 1", stands only for itself."""
    exponent = figure.as_tuple().exponent
    slack = 0 if exponent == 0 and abs(figure) < 10 else 0.5 * 10.0**exponent
    return abs(value - float(figure)) <= slack + 1e-12 * abs(value)


def holds(passage, values):
    """Other figures may stand between the values, but their order counts."""
    rest = iter(figures(passage))
    return all(any(rounds_to(value, figure) for figure in rest) for value in values)


def assert_stated(page, words, *values):
    """Some table row, list item or paragraph of the page has these words, and gives these values."""
    __tracebackhide__ = True
    text = (ROOT / page).read_text(encoding="utf-8")
    passages = [" ".join(passage.split()) for passage in PASSAGE_BREAK.split(text)]
    passages = [passage for passage in passages if words.lower() in passage.lower()]
    assert passages, f'{page} does not say "{words}"'
    computed = ", ".join(f"{value:.7g}" for value in values)
    assert any(holds(passage, values) for passage in passages), f"{page} should give {computed} in {passages}"
