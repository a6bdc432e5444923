"""Bring the Japanese catalogue into line with the source: `make catalogue`. A new entry has an empty translation."""

import ast
import re
from collections.abc import Iterator
from pathlib import Path

import polib

SOURCE = Path(__file__).parents[1] / "src" / "phical"
CATALOGUE = SOURCE / "locale" / "ja.po"
HEADER = """\
phical in Japanese. The translation is model-written, and corrections are welcome.
Edit a msgstr in any UTF-8 editor or in Poedit; the next run uses it.
Keep each {placeholder} as it stands in the msgid, in any order."""

Key = tuple[str | None, str]


def calls(path: Path) -> Iterator[ast.Call]:
    """Yield each call of `tr` or `msg` in a module or a template, in the order of the file."""
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".html":
        literal = r'"(?:[^"\\]|\\.)*"'
        text = "\n".join(f"{call})" for call in re.findall(rf"\btr\({literal}(?:, context={literal})?", text))
    found = [
        node
        for node in ast.walk(ast.parse(text))
        if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and node.func.id in ("tr", "msg")
    ]
    yield from sorted(found, key=lambda node: (node.lineno, node.col_offset))


def templates() -> dict[Key, list[str]]:
    """Return each context and template, with the files that use it."""
    found: dict[Key, list[str]] = {}
    for path in sorted({*SOURCE.rglob("*.py"), *SOURCE.rglob("*.html")} - {SOURCE / "words.py"}):
        name = path.relative_to(SOURCE).as_posix()
        for call in calls(path):
            if not isinstance(call.args[0], ast.Constant):
                raise SystemExit(f"{name}, line {call.lineno}: the template must be a literal.")
            context = next((ast.literal_eval(k.value) for k in call.keywords if k.arg == "context"), None)
            found.setdefault((context, ast.literal_eval(call.args[0])), []).append(name)
    return found


def translations() -> dict[Key, str]:
    """Return what the catalogue holds."""
    return {(e.msgctxt, e.msgid): e.msgstr for e in polib.pofile(str(CATALOGUE), encoding="utf-8")}


def write(known: dict[Key, str]) -> list[Key]:
    """Write an entry for each template, and return those that have no translation."""
    catalogue = polib.POFile(wrapwidth=0)
    catalogue.header = HEADER
    catalogue.metadata = {"Language": "ja", "Content-Type": "text/plain; charset=UTF-8"}
    for (context, template), files in templates().items():
        entry = polib.POEntry(msgctxt=context, msgid=template, msgstr=known.get((context, template), ""))
        entry.occurrences = [(name, "") for name in dict.fromkeys(files)]
        catalogue.append(entry)
    catalogue.save(str(CATALOGUE), newline="\n")
    return [(entry.msgctxt, entry.msgid) for entry in catalogue.untranslated_entries()]


if __name__ == "__main__":
    print(f"{CATALOGUE}: {len(write(translations()))} entries wait for a translation.")
