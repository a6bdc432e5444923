"""From a text file's bytes to UTF-8.

A byte-order mark or valid UTF-8 settles the matter. Otherwise each legacy code page is tried, and
one is taken only if it alone gives the kind of characters that people type.
"""

import codecs
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from phical.errors import Fault, InputError, msg
from phical.ingest.cells import shorten
from phical.ingest.fields import question, setting
from phical.ingest.grid import on_line
from phical.words import joined

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ("cp932", "euc_jp", "cp1252")
_WESTERN = set("°±²³µ·×÷Øø§€£–—‘’“”„«»…‰½¼¾©®™ºª\u00a0ßœŒšŠžŽ") | {chr(c) for c in range(0xC0, 0x100)} - set(
    "ÐðÞþ"
)
_NON_ASCII = re.compile(r"[^\x00-\x7f]+")


class Decoded(NamedTuple):
    """A file in UTF-8. An inferred code page is named in a note, or in a warning if another script could pass for it."""

    data: bytes
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()


def to_utf8(raw: bytes, source: str, encoding: str | None) -> Decoded:
    """Return the file in UTF-8."""
    marked = next((name for mark, name in _MARKS if raw.startswith(mark)), None)
    known = marked or encoding or _unmarked_utf16(raw)
    if known:
        return Decoded(_decode(raw, source, known).removeprefix("\ufeff").encode(errors="replace"))
    if raw.isascii() or _try(raw, "utf-8") is not None:
        return Decoded(raw)
    readings = {name: text for name in _LEGACY if (text := _try(raw, name)) is not None}
    ranked = sorted((_oddity(text, name), name) for name, text in readings.items())
    # By chance, much of a short text in EUC-JP can be valid UTF-8.
    if _mostly_utf8(raw) and not (ranked and ranked[0][0] == 0):
        _decode(raw, source, "utf-8")
    if ranked and ranked[0][0] <= 0.5 and (len(ranked) == 1 or ranked[1][0] - ranked[0][0] >= 0.2):
        return _inferred(readings[ranked[0][1]], source, ranked[0][1])
    first = re.search(rb"[\x80-\xff]", raw)
    runs = {name: run[0][:10] for name, text in readings.items() if (run := _NON_ASCII.search(text))}
    samples = joined(msg('"{text}" in {encoding}', text=text, encoding=name) for name, text in runs.items())
    cause = msg(
        "the text is not UTF-8 and its encoding is unclear{readings}.",
        readings=msg(" (it reads {samples})", samples=samples) if runs else "",
    )
    fault = _after(raw[: first.start() if first else 0].decode(), cause, source)
    raise _refusal(fault, readings or _LEGACY, ranked[0][1] if ranked else "cp932")


def _after(before: str, cause: str, source: str) -> Fault:
    """Return a fault or a warning at the line on which the text `before` it ends."""
    return on_line(cause, source, len(re.findall(r"\r\n|\r|\n", before)) + 1)


def _refusal(fault: Fault, choices: Iterable[str], likeliest: str | None = None) -> InputError:
    advice = msg('Save the file as "CSV UTF-8", or name its encoding.')
    return InputError(question(fault, "encoding", choices, advice, likeliest))


def _mostly_utf8(raw: bytes) -> bool:
    """Return whether the file is UTF-8 with stray bytes, which a code page would turn into nonsense throughout."""
    foreign = "".join(_NON_ASCII.findall(raw[:2_000_000].decode(errors="replace")))
    return bool(foreign) and 2 * foreign.count("\ufffd") <= len(foreign)


def _inferred(text: str, source: str, name: str) -> Decoded:
    # Common kanji in CP932 start with bytes that other code pages hardly use. The others have look-alikes.
    if name == "cp932" and re.search("[ぁ-龥]", text):
        return Decoded(
            text.encode(), notes=(msg("{source} was read as {encoding}.", source=source, encoding=name),)
        )
    word = re.search(r"[^\s,;]{0,10}[^\x00-\x7f][^\s,;]{0,10}", text)
    assert word
    choices = tuple(dict.fromkeys((name, *_LEGACY)))
    warning = msg(
        'the file was read as {encoding}, which gives "{text}". To confirm or change that, give {setting}.',
        encoding=name,
        text=shorten(word[0]),
        setting=setting("encoding", name),
    )
    return Decoded(
        text.encode(),
        warnings=(
            _after(text[: word.start()], warning, source).but(key=("data", "encoding"), choices=choices),
        ),
    )


def _unmarked_utf16(raw: bytes) -> str | None:
    even, odd = raw[0:4000:2].count(0), raw[1:4000:2].count(0)
    if max(even, odd) * 8 > len(raw[:4000]) and min(even, odd) * 4 < max(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _try(raw: bytes, name: str) -> str | None:
    try:
        return raw.decode(name)
    except UnicodeDecodeError:
        return None


def _decode(raw: bytes, source: str, name: str) -> str:
    try:
        # Windows saves "Shift_JIS" as CP932, which adds characters such as ① and ㎜.
        return raw.decode("cp932" if codecs.lookup(name).name == "shift_jis" else name)
    except UnicodeDecodeError as error:
        before = error.object[: error.start].decode(error.encoding.replace("charmap", "latin-1"), "replace")
        cause = msg("the text is not valid {encoding}.", encoding=name)
        raise _refusal(_after(before, cause, source), ("utf-8", *_LEGACY)) from None
    except (LookupError, ValueError):
        cause = msg(
            '"{name}" is not a known encoding; try utf-8, {others}.', name=name, others=joined(_LEGACY)
        )
        raise InputError(
            Fault(cause, source, key=("data", "encoding"), choices=("utf-8", *_LEGACY))
        ) from None


def _oddity(text: str, name: str) -> float:
    """Return the share of the non-ASCII text that nobody who writes in this code page would type."""
    runs = Counter(_NON_ASCII.findall(text[:2_000_000]))
    odd = _odd_western if name == "cp1252" else _odd_japanese
    return sum(odd(run) for run in runs) / sum(map(len, runs)) if runs else 1.0


def _odd_western(run: str) -> float:
    # Two-byte characters misread as Latin come in long runs, or as pairs that are not both lower case.
    if len(run) > 3 or (len(run) > 1 and not re.fullmatch(r"[ß-ÿ]+|\u00a0+.?|.\u00a0|[ÄÖÜ]ß", run)):
        return len(run) * (1.0 if len(run) > 3 else 0.5)
    return sum(character not in _WESTERN for character in run)


def _odd_japanese(run: str) -> float:
    def odd(character: str) -> float:
        if "\uff61" <= character <= "\uff9f":  # Half-width katakana: real in words, suspect alone.
            return 0.3 if re.fullmatch(r"[ｦｱ-ﾝ][･-ﾟ]{2,}", run) else 1.0
        code = character.encode("cp932", "replace")
        return 0.0 if len(code) == 2 and code < b"\x98\x73" else 0.7  # Symbols, kana and common kanji.

    return sum(map(odd, run))
