"""Structural reliability: how likely is g(variables) < 0? Arrays as parameters solve many problems in one call."""

from phical.reliability.automatic import auto
from phical.reliability.checked import CheckedDesign, checked_design
from phical.reliability.design import Design, PartialFactors, design_for, design_value, partial_factors
from phical.reliability.estimate import Estimate
from phical.reliability.extremes import BoundedExtreme, Frechet, Gumbel, Weibull
from phical.reliability.first_order import ConvergenceError, FormResult, History, form
from phical.reliability.importance import importance_sampling
from phical.reliability.moments import power_moments
from phical.reliability.sampling import monte_carlo, sample
from phical.reliability.second_order import SormResult, sorm
from phical.reliability.subset import subset_simulation
from phical.reliability.surfaces import SurfaceResult, response_surface
from phical.reliability.system import Mode, SystemResult, series_system
from phical.reliability.variables import Exponential, Lognormal, Normal, Uniform, Variable

__all__ = [
    "BoundedExtreme",
    "CheckedDesign",
    "ConvergenceError",
    "Design",
    "Estimate",
    "Exponential",
    "FormResult",
    "Frechet",
    "Gumbel",
    "History",
    "Lognormal",
    "Mode",
    "Normal",
    "PartialFactors",
    "SormResult",
    "SurfaceResult",
    "SystemResult",
    "Uniform",
    "Variable",
    "Weibull",
    "auto",
    "checked_design",
    "design_for",
    "design_value",
    "form",
    "importance_sampling",
    "monte_carlo",
    "partial_factors",
    "power_moments",
    "response_surface",
    "sample",
    "series_system",
    "sorm",
    "subset_simulation",
]
