"""`phical init`: a copy of the shipped study files and data, with a Makefile to run them."""

import shlex
import sys
from pathlib import Path

from phical.errors import OutputError

_HERE = Path(__file__).parent


def create(folder: Path) -> list[Path]:
    """Fill `folder`, and return the files that were there already and differ; none is overwritten."""
    # A wheel carries the shipped files inside the package; a checkout has them at its root.
    shipped = _HERE / "shipped" if (_HERE / "shipped").is_dir() else _HERE.parents[2]
    sources = [
        *shipped.glob("pipelines/*.toml"),
        *(path for path in shipped.glob("data/raw/**/*") if path.suffix in (".csv", ".md")),
    ]
    files = {path.relative_to(shipped): path.read_bytes() for path in sorted(sources)}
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
        raise OutputError(f"{error.filename or folder}: {error.strerror}.") from None
    return kept
