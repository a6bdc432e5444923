"""A plate girder bridge: its loads, its allowable-stress design, its β, and its redesign by partial factors."""

from phical.studies.girder.spec import Spec
from phical.studies.girder.study import check, run

__all__ = ["Spec", "check", "run"]
