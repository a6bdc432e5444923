"""Words for people. English stands in the source, and Japanese in the catalogue `locale/ja.po`."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any, Literal, Self, TypeAlias

Language: TypeAlias = Literal["en", "ja"]
CATALOGUE = Path(__file__).parent / "locale" / "ja.po"
SUB, END_SUB = "\u2063", "\u2064"
"""The invisible marks round a subscript in what `marked` returns."""
_SUBSCRIPT = re.compile(
    r"(?<![A-Za-z0-9_{`])([A-Za-zΑ-Ωα-ω])_([A-Za-z0-9Α-Ωα-ω]+(?:,[a-z]+)?)(?![A-Za-z0-9]*_[a-z]{2})"
)


@dataclass(frozen=True, eq=False)
class Text:
    """Words in English and Japanese. Where a format allows, `P_m` is set with a subscript."""

    en: str
    ja: str

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Text) and self.en == other.en and self.ja == other.ja

    def __hash__(self) -> int:
        return hash(self.en)


class _Composed(Text):
    """Its Japanese is made when first asked for, so that a run in English need not read the catalogue."""

    def __init__(self, compose: Callable[[Language, "_Voice"], str]) -> None:
        vars(self).update(en=compose("en", say), compose=compose)

    @cached_property
    def ja(self) -> str:
        return str(vars(self)["compose"]("ja", say))

    def __reduce__(self) -> tuple[Any, ...]:
        return Text, (self.en, self.ja)


Label: TypeAlias = Text | str
"""A plain string is the same in both languages and is shown exactly as it is."""
_Voice: TypeAlias = Callable[[Label, Language], str]


class Message(str):
    """A sentence about the input: an ordinary English string to a program, which `say` can also give in Japanese."""

    text: Text

    def __new__(cls, words: Label) -> Self:
        message = super().__new__(cls, say(words, "en"))
        message.text = both(words)
        return message


def say(label: Label, lang: Language) -> str:
    """Return the label's words in one language."""
    if isinstance(label, Message):
        label = label.text
    if isinstance(label, str):
        return label
    return label.ja if lang == "ja" else label.en


def marked(label: Label, lang: Language) -> str:
    """Return the same with each subscript between two marks. A user's text has none, even within a sentence."""
    if isinstance(label, Message):
        label = label.text
    if isinstance(label, str):
        return label.replace(SUB, "").replace(END_SUB, "")
    if isinstance(label, _Composed):
        return str(vars(label)["compose"](lang, marked))
    return _SUBSCRIPT.sub(rf"\1{SUB}\2{END_SUB}", say(label, lang))


def typeset(text: str, escape: Callable[[str], str] = str, subscript: str = "_%s") -> str:
    """Return marked text escaped for a format, with its subscripts set through that format's template."""
    if SUB not in text:
        return escape(text)
    parts = re.split(f"{SUB}([^{SUB}{END_SUB}]*){END_SUB}", text)
    return "".join(subscript % escape(part) if at % 2 else escape(part) for at, part in enumerate(parts))


def both(label: Label) -> Text:
    """Return any label as words in two languages."""
    if isinstance(label, Message):
        return label.text
    return _Composed(lambda lang, voice: voice(label, lang)) if isinstance(label, str) else label


def symbol(name: str) -> Text:
    """Return a symbol such as `γ_b`, which is the same in both languages."""
    return Text(name, name)


def tr(template: str, /, *, context: str | None = None, **values: object) -> Text:
    """Return words for a report: the template or its translation, filled in by `str.format`. A value may be a label.

    The template must be a literal. `context` tells apart two that are alike in English alone.
    """

    def compose(lang: Language, voice: _Voice) -> str:
        said = {name: voice(v, lang) if isinstance(v, Text | str) else v for name, v in values.items()}
        if lang == "ja":
            try:
                return voice(symbol(_japanese()[context, template]), lang).format(**said)
            except (LookupError, OSError, ValueError):  # A slip in the catalogue must not hide the message.
                pass
        return voice(symbol(template), lang).format(**said)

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
    return _Composed(lambda lang, voice: voice(between, lang).join(voice(part, lang) for part in parts))


def about(subject: Label, sentence: Label) -> Text:
    """Return a sentence led by its subject or, without one, by a capital letter."""
    if say(subject, "en"):
        return joined([subject, sentence], ": ")
    return _recased(sentence, str.upper) if say(sentence, "en")[:1].isascii() else both(sentence)


def lowered(label: Label) -> Label:
    """Return a heading for the middle of a sentence. A symbol, an acronym or a user's plain text stays as it is."""
    if isinstance(label, str) or not (label.en[:2].isalpha() and label.en[1:2].islower()):
        return label
    return _recased(label, str.lower)


def _recased(label: Label, case: Callable[[str], str]) -> Text:
    def compose(lang: Language, voice: _Voice) -> str:
        text = voice(label, lang)
        return text if lang == "ja" else case(text[:1]) + text[1:]

    return _Composed(compose)
