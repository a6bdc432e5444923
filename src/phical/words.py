"""Words for people. English stands in the source, and Japanese in the catalogue `locale/ja.po`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

Language: TypeAlias = Literal["en", "ja"]
CATALOGUE = Path(__file__).parent / "locale" / "ja.po"


@dataclass(frozen=True, eq=False)
class Text:
    """Words in English and Japanese. In a heading, axis or legend, `P_m` is set with a subscript."""

    en: str
    ja: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.en == other.en and self.ja == other.ja

    def __hash__(self) -> int:
        return hash(self.en)


class _Composed(Text):
    """Its Japanese is made when first asked for, so that a run in English need not read the catalogue."""

    def __init__(self, compose: Callable[[Language], str]) -> None:
        vars(self).update(en=compose("en"), compose=compose)

    @cached_property
    def ja(self) -> str:
        return str(vars(self)["compose"]("ja"))

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.en, self.ja)


Label: TypeAlias = Text | str
"""A plain string is the same in both languages and is shown exactly as it is."""


class Message(str):
    """A sentence about the input: an ordinary English string to a program, which `say` can also give in Japanese."""

    text: Text

    def __new__(cls, words: Label) -> Self:
        message = super().__new__(cls, say(words, "en"))
        message.text = both(words)
        return message


class Progress(Message):
    """A line on long work, with how many of its `total` parts are `done`."""

    done: int
    total: int


def counted(line: Label, done: int, total: int) -> Progress:
    """Return a line of progress that a terminal can draw as a bar."""
    progress = Progress(line)
    progress.done, progress.total = done, total
    return progress


def say(label: Label, lang: Language) -> str:
    """Return the label's words in one language."""
    if isinstance(label, Message):
        label = label.text
    if isinstance(label, str):
        return label
    return label.ja if lang == "ja" else label.en


def both(label: Label) -> Text:
    """Return any label as words in two languages."""
    if isinstance(label, Message):
        return label.text
    return Text(label, label) if isinstance(label, str) else label


def symbol(name: str) -> Text:
    """Return a symbol such as `γ_b`, which is the same in both languages."""
    return Text(name, name)


def tr(template: str, /, *, context: str | None = None, **values: object) -> Text:
    """Return words for a report: the template or its translation, filled in by `str.format`. A value may be a label.

    The template must be a literal. `context` tells apart two that are alike in English alone.
    """

    def compose(lang: Language) -> str:
        said = {name: say(v, lang) if isinstance(v, Text | Message) else v for name, v in values.items()}
        if lang == "ja":
            try:
                return _japanese()[context, template].format(**said)
            except (LookupError, OSError, ValueError):  # A slip in the catalogue must not hide the message.
                pass
        return template.format(**said)

    return _Composed(compose)


def msg(template: str, /, *, context: str | None = None, **values: object) -> Message:
    """Return a fault or a reader's warning, or a part of one, from a template as `tr` takes it."""
    return Message(tr(template, context=context, **values))


@cache
def _japanese() -> dict[tuple[str | None, str], str]:
    import polib

    entries = polib.pofile(CATALOGUE.read_text(encoding="utf-8-sig")).translated_entries()
    return {(entry.msgctxt, entry.msgid): entry.msgstr for entry in entries}


COMMA, SEMICOLON, STOP = Text(", ", "、"), Text("; ", "／"), Text(" ", "")
"""What stands between the items of a list, between lists, and between sentences."""


def joined(labels: Iterable[Label], between: Label = COMMA) -> Text:
    """Return labels one after another, leaving out the empty ones."""
    parts = [label for label in labels if say(label, "en")]
    return _Composed(lambda lang: say(between, lang).join(say(part, lang) for part in parts))


def about(subject: Label, sentence: Label) -> Text:
    """Return a sentence led by its subject or, without one, by a capital letter."""
    if say(subject, "en"):
        return joined([subject, sentence], ": ")
    english = say(sentence, "en")
    return _Composed(lambda lang: say(sentence, lang) if lang == "ja" else english[:1].upper() + english[1:])


def lowered(label: Label) -> Label:
    """Return a heading for the middle of a sentence. A symbol, an acronym or a user's plain text stays as it is."""
    if isinstance(label, str) or not (label.en[:2].isalpha() and label.en[1:2].islower()):
        return label
    return _Composed(lambda lang: label.ja if lang == "ja" else label.en[0].lower() + label.en[1:])
