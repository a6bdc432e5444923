"""The calibration of a whole design rule: its load and resistance factors, over weighted design situations."""

from typing import TYPE_CHECKING

from phical.studies.code.analysis import analyse, checked, prepare
from phical.studies.code.report import build, notes
from phical.studies.code.spec import Spec
from phical.studyfile.spec import Context

if TYPE_CHECKING:
    from phical.result import Note, Result

__all__ = ["Spec", "check", "run"]


def run(spec: Spec, context: Context) -> "Result":
    """Find the factors and report on them."""
    return build(spec, analyse(spec, prepare(spec, context)))


def check(spec: Spec, context: Context) -> "list[Note]":
    """Read the tests and lay out the situations, refuse a rule with no unique answer, and return the warnings."""
    return list(notes.on_input(spec, checked(spec, prepare(spec, context))))
