"""The ultimate strength of a compressed plate, by elastic-plastic, large-deflection analysis."""

from phical.mechanics.plate.batch import Solver
from phical.mechanics.plate.model import BUCKLING_COEFFICIENT, LIMITS, Plate
from phical.mechanics.plate.path import TERMS, LoadPath, load_path, load_paths
from phical.mechanics.plate.series import Edges

__all__ = [
    "BUCKLING_COEFFICIENT",
    "LIMITS",
    "TERMS",
    "Edges",
    "LoadPath",
    "Plate",
    "Solver",
    "load_path",
    "load_paths",
]
