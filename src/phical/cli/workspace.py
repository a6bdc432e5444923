"""A workspace: the shipped study files and data with the scripts that run them, and which studies a folder stands for."""

import re
import shlex
import sys
from pathlib import Path

from phical.errors import Fault, OutputError, system_cause

_HERE = Path(__file__).parent
SHIPPED = _HERE / "shipped"
"""The study files and data as released. A clone's own pipelines/ and data/raw are the analyst's to change."""
_GUIDE = Path("data/raw/README.md")
_FIRST = ("published.toml", "beams.toml", "flanges.toml")
_EXAMPLE = "purlins.toml"


def create(folder: Path) -> list[Path]:
    """Fill `folder`, and return the files that were there already and differ; none is overwritten."""
    sources = sorted(path for path in SHIPPED.rglob("*") if path.suffix in (".toml", ".csv", ".md"))
    files = {path.relative_to(SHIPPED): path.read_bytes() for path in sources}
    # A wheel carries the guide to the columns with the data; a clone has it only at its root.
    guide = _HERE.parents[2] / _GUIDE
    if _GUIDE not in files and guide.is_file():
        files[_GUIDE] = guide.read_bytes()
    files |= _scripts()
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


def _scripts() -> dict[Path, bytes]:
    """Return the Makefile and its counterparts for Windows, each naming this Python in its own way."""
    for_make = shlex.quote(sys.executable).replace("$", "$$").replace("#", r"\#")
    scripts = {Path(".gitignore"): b".venv/\ndata/processed/\n", Path(".gitattributes"): b"*.cmd -text\n"}
    for path in sorted((_HERE / "starter").iterdir()):
        python = sys.executable.replace("%", "%%") if path.suffix == ".cmd" else for_make
        scripts[Path(path.name)] = path.read_bytes().replace(b"@PYTHON@", python.encode())
    return scripts


def calibrations(folder: Path) -> tuple[list[Path], list[Path]]:
    """Return a folder's calibration studies but for the shipped example, and the user's own studies of other kinds."""
    rank = {name: index for index, name in enumerate(_FIRST)}
    studies = sorted(folder.glob("[!.]*.toml"), key=lambda path: (rank.get(path.name, len(rank)), path.name))
    chosen = [path for path in studies if path.name != _EXAMPLE and _is_calibration(path)]
    others = [path for path in studies if path not in chosen]
    return chosen, [path for path in others if not (SHIPPED / "pipelines" / path.name).exists()]


def _is_calibration(study: Path) -> bool:
    """Go by the text, so that a study too broken to read is still run, and fails aloud."""
    try:
        text = study.read_bytes().replace(b"\0", b"")  # UTF-16 too.
    except OSError:
        return True
    top = re.split(rb"(?m)^[ \t]*\[", text, maxsplit=1)[0]
    kind = re.search(rb"""(?m)^[^\w#\n]*kind["']?\s*=\s*["'](\w+)""", top)
    return not kind or kind[1] == b"calibration"
