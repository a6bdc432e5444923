"""Calibrating a design rule: the β of members that it sizes exactly, and the factors that bring them nearest a target."""

from phical.reliability.code.cases import Cases
from phical.reliability.code.design_points import DesignPoint, design_points
from phical.reliability.code.optimum import Aim, Optimum, optimise, require_posed
from phical.reliability.code.situations import Law, Load, Product, Situation
from phical.reliability.code.sizing import Sizing
from phical.reliability.code.uncertainty import Plausible, plausible_factors

__all__ = [
    "Aim",
    "Cases",
    "DesignPoint",
    "Law",
    "Load",
    "Optimum",
    "Plausible",
    "Product",
    "Situation",
    "Sizing",
    "design_points",
    "optimise",
    "plausible_factors",
    "require_posed",
]
