"""`manifest.json`: what a folder was made from and what it holds, by content and with no timestamp."""

import hashlib
import json
import os
import platform
from collections.abc import Mapping
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import phical

NAME = "manifest.json"
FORMAT_VERSION = 1
_PACKAGES = (
    "numpy",
    "pandas",
    "pandera",
    "pyarrow",
    "scipy",
    "jinja2",
    "xlrd",
    "xlsxwriter",
    "pydantic",
)


def sha256(path: Path) -> str:
    """Return the hash of a file's content, or nothing if it cannot be read."""
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


@cache
def software() -> dict[str, str]:
    """Return the versions that shape a result. phical's own source is hashed, since a checkout changes between releases."""
    root = Path(phical.__file__).parent
    sources = sorted([*root.rglob("*.py"), *root.glob("publish/templates/*"), *root.glob("locale/*.po")])
    code = hashlib.sha256(b"".join(path.read_bytes() for path in sources))
    versions = {name: metadata.version(name) for name in _PACKAGES}
    return {
        "phical": phical.__version__,
        "phical_source": code.hexdigest(),
        "python": platform.python_version(),
        **versions,
    }


def relative(path: Path, study: Path | None) -> str:
    """Return a path as seen from the study file, so that a workspace can be moved or run from anywhere."""
    try:
        return Path(os.path.relpath(path, study.parent if study else None)).as_posix()
    except ValueError:  # On another Windows drive.
        return path.absolute().as_posix()


def provenance(inputs: Mapping[Path, str], study: Path | None, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the part of a manifest that says what the outputs were made from."""
    return {
        "format_version": FORMAT_VERSION,
        "study": {"file": study.name, "sha256": inputs.get(study, "")} if study else None,
        "inputs": {relative(path, study): digest for path, digest in inputs.items() if path != study},
        "options": dict(options),
        "versions": software(),
    }


def load(folder: Path) -> dict[str, Any]:
    """Return a folder's manifest, or an empty one if it has none that phical wrote."""
    try:
        manifest = json.loads((folder / NAME).read_bytes())
    except (OSError, ValueError, RecursionError):
        return {}
    parts = ("inputs", "options", "versions", "outputs", "tables", "summary")
    whole = (
        isinstance(manifest, dict)
        and "format_version" in manifest
        and all(isinstance(manifest.get(part), dict) for part in parts)
    )
    return dict(manifest) if whole else {}


def below(folder: Path) -> dict[str, dict[str, Any]]:
    """Return the manifest of each study in a folder such as data/processed, by name."""
    studies = sorted(path.parent for path in folder.glob(f"[!.]*/{NAME}"))
    return {study.name: record for study in studies if (record := load(study))}


def if_current(folder: Path, study: Path, options: Mapping[str, Any]) -> dict[str, Any]:
    """Return the folder's manifest if a new run would change nothing and every output is intact, else an empty one."""
    manifest = load(folder)
    inputs = {
        path: sha256(path) for path in (study, *(study.parent / name for name in manifest.get("inputs", ())))
    }
    same = all(manifest.get(key) == value for key, value in provenance(inputs, study, options).items())
    intact = same and all(sha256(folder / name) == digest for name, digest in manifest["outputs"].items())
    return manifest if intact else {}
