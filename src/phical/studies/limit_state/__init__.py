"""The reliability of any limit state that a formula can express."""

from phical.studies.limit_state.spec import Spec
from phical.studies.limit_state.study import run

__all__ = ["Spec", "run"]
