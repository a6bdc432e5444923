"""Where the project's files are, and small ways to change and compare them."""

from pathlib import Path

import pandas as pd

from phical.cli.workspace import SHIPPED

ROOT = Path(__file__).parents[1]
# The clone's own data/raw and pipelines/ are the analyst's, and no test reads them.
RAW = SHIPPED / "data" / "raw"
PIPELINES = SHIPPED / "pipelines"


def edit(path, old, new):
    text = Path(path).read_text(encoding="utf-8")
    assert old in text
    Path(path).write_text(text.replace(old, new, 1), encoding="utf-8")


def contents(folder):
    files = (path for path in Path(folder).rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


def read_csv(path, **options):
    return pd.read_csv(path, encoding="utf-8-sig", **options)


def said(result, kind):
    """Return a result's notes of one kind, in English."""
    return " ".join(getattr(note.text, "en", note.text) for note in result.notes if note.kind == kind)
