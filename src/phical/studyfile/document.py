"""A study file as text: reading its TOML, and finding the line of a key."""

import hashlib
import re
import tomllib
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from phical.errors import Fault, InputError, msg, system_cause
from phical.paths import is_pattern
from phical.studyfile.overrides import Key, dotted
from phical.words import Label, joined

MAX_BYTES = 1_000_000

_QUOTED = r'"(?:[^"\\\n]|\\.)*"'
_PATHS = re.compile(
    rf"""\b(?:file|summaries|printed|study)["']?\s*=\s*(?:{_QUOTED}|\[(?:{_QUOTED}|[^"\]])*\])"""
)
_ESCAPE = re.compile(r'\\(?:[\\"]|u[0-9A-Fa-f]{4}|U[0-9A-Fa-f]{8})')  # those that a path may need


@dataclass(frozen=True)
class Document:
    """A study's values, with the name, text and hash of their file."""

    name: str
    text: str = ""
    values: dict[str, Any] = field(default_factory=dict)
    sha256: str = ""

    def place(self, key: Key, absent: bool = False) -> Label:
        """Return "file, line, key". An `absent` key takes its table's line."""
        line = self._line(key[:-1] if absent else key)
        return joined(
            [
                self.name,
                msg("line {line}", line=line) if line else "",
                dotted(key) and msg("key {key}", key=dotted(key)),
            ]
        )

    def _line(self, key: Key) -> int:
        """Follow a key's steps down the text, and return the line of the last one found, or 0."""
        lines, found, previous = self.text.split("\n"), -1, ""
        for step in key:
            name = re.escape(previous if isinstance(step, int) else step)
            pattern = (
                rf"^\s*\[\[[\w.]*{name}\]\]"
                if isinstance(step, int)
                else rf"""(^|[\s\[.{{,"']){name}["']?\s*[=.\]]"""
            )
            hits = [i for i in range(max(found, 0), len(lines)) if re.search(pattern, lines[i].split("#")[0])]
            hits = hits[step:] if isinstance(step, int) else hits
            found, previous = hits[0] if hits else found, str(step)
        return found + 1


def read_document(path: Path) -> Document:
    r"""Return a study file. In a path that it gives, the \t of "raw\tests.csv" is no tab."""
    raw, text = _read(path)
    return parse_document(path, text, hashlib.sha256(raw).hexdigest())


def parse_document(path: Path, text: str, sha256: str = "") -> Document:
    """Return the study that some text would be at `path`."""
    try:
        values = tomllib.loads(as_toml(text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        stray = any(_has_stray_backslash(quoted) for quoted in re.findall(_QUOTED, text))
        advice = msg(" Put text that holds a backslash in 'single quotes'.") if stray else ""
        cause = msg("this is not a valid TOML study file: {error}.{advice}", error=str(error), advice=advice)
        raise InputError(Fault(cause, str(path))) from None
    return Document(str(path), text, values, sha256)


def as_toml(text: str) -> str:
    """Return a study's text with the backslashes of its paths escaped."""
    return _PATHS.sub(lambda paths: re.sub(_QUOTED, _as_typed, paths[0]), text)


def _read(path: Path) -> tuple[bytes, str]:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_BYTES + 1)
        if len(raw) <= MAX_BYTES:
            return raw, raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        cause: str = msg("a study file may hold at most {limit:,} bytes.", limit=MAX_BYTES)
    except OSError as error:
        cause = msg("no file matches this pattern.") if is_pattern(path) else system_cause(error)
    except UnicodeDecodeError:
        cause = msg("save the study file as UTF-8.")
    raise InputError(Fault(cause, str(path)))


def _has_stray_backslash(quoted: str) -> bool:
    return "\\" in _ESCAPE.sub("", quoted)


def _as_typed(quoted: re.Match[str]) -> str:
    """Return a quoted path so that TOML keeps its backslashes, unless they are escaped already."""
    return quoted[0].replace("\\", "\\\\") if _has_stray_backslash(quoted[0]) else quoted[0]
