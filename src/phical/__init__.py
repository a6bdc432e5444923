"""Test results in, defensible resistance factors out.

The names below load on first use, so that `phical --help` never waits for pandas.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from phical.errors import AnalysisError, InputError, OutputError, PhicalError

if TYPE_CHECKING:
    from phical.pipeline import calibrate
    from phical.publish.outputs import save
    from phical.result import Result
    from phical.studyfile import run_study

__version__ = "0.1.0"
__all__ = [
    "AnalysisError",
    "InputError",
    "OutputError",
    "PhicalError",
    "Result",
    "calibrate",
    "run_study",
    "save",
]

_HOMES = {
    "Result": "result",
    "calibrate": "pipeline",
    "run_study": "studyfile",
    "save": "publish.outputs",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'phical' has no attribute {name!r}")
    return getattr(import_module(f"phical.{_HOMES[name]}"), name)
