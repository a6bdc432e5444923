"""`phical init`: a copy of the shipped study files and data, with a Makefile to run them."""

import shlex
import sys
from pathlib import Path

from phical.errors import Fault, OutputError, system_cause

_HERE = Path(__file__).parent
SHIPPED = _HERE / "shipped"
"""The study files and data as released. A clone's own pipelines/ and data/raw are the analyst's to change."""
_GUIDE = Path("data/raw/README.md")


def create(folder: Path) -> list[Path]:
    """Fill `folder`, and return the files that were there already and differ; none is overwritten."""
    sources = sorted(path for path in SHIPPED.rglob("*") if path.suffix in (".toml", ".csv", ".md"))
    files = {path.relative_to(SHIPPED): path.read_bytes() for path in sources}
    # A wheel carries the guide to the columns with the data; a clone has it only at its root.
    guide = _HERE.parents[2] / _GUIDE
    if _GUIDE not in files and guide.is_file():
        files[_GUIDE] = guide.read_bytes()
    python = shlex.quote(sys.executable).replace("$", "$$").replace("#", r"\#")
    files[Path("Makefile")] = (_HERE / "workspace.mk").read_bytes().replace(b"@PYTHON@", python.encode())
    files[Path(".gitignore")] = b"data/processed/\n"
    kept = []
    try:
        for name, content in files.items():
            path = folder / name
            path.parent.mkdir(parents=True, exist_ok=True)
            if not path.exists():
                path.write_bytes(content)
            elif path.read_bytes() != content:
                kept.append(path)
    except OSError as error:
        raise OutputError(Fault(system_cause(error), str(error.filename or folder))) from None
    return kept
