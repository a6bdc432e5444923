"""A rule's β as it stands, its best factors, and their intervals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from phical.arrays import FloatArray
from phical.reliability.code import Aim, DesignPoint, Optimum, design_points, optimise, require_posed
from phical.studies.code.analysis.derived import derived_rule
from phical.studies.code.analysis.evidence import sources
from phical.studies.code.analysis.intervals import Intervals, intervals
from phical.studies.code.analysis.situations import Layout, lay_out
from phical.studies.code.spec import Spec
from phical.studyfile.spec import Context


class Spread(NamedTuple):
    """The weighted mean and sd of some β, their ends, and the `misfit` M = Σ w (β − β_T)² for weights that add up to 1."""

    mean: float
    sd: float
    lowest: float
    highest: float
    misfit: float

    @classmethod
    def of(cls, beta: FloatArray, weights: FloatArray, target: float) -> "Spread":
        mean = float(np.average(beta, weights=weights))
        variance = float(np.average((beta - mean) ** 2, weights=weights))
        return cls(mean, variance**0.5, beta.min(), beta.max(), variance + (mean - target) ** 2)


class Analysis(NamedTuple):
    """The rule as it `stands`, unless it is derived from design `points`, and the one `found`, unless nothing is free."""

    layout: Layout
    stands: Optimum | None
    found: Optimum | None
    points: Sequence[DesignPoint]
    intervals: Intervals | None

    @property
    def final(self) -> Optimum:
        """The rule that the study ends with."""
        final = self.found or self.stands
        assert final
        return final

    @property
    def weights(self) -> FloatArray:
        """Each situation's weight."""
        return np.array([situation.weight for situation in self.layout.situations])


def prepare(spec: Spec, context: Context) -> Layout:
    """Read the tests, if there are any, and return the situations."""
    return lay_out(spec, sources(spec, context))


def checked(spec: Spec, layout: Layout) -> Layout:
    """Return the situations, if the rule has no fault that shows without an analysis."""
    if spec.combinations:
        require_posed(layout.situations, spec.factors, Aim(spec.target_beta, spec.free))
    return layout


def analyse(spec: Spec, layout: Layout) -> Analysis:
    """Return all that the study asks for."""
    situations, fixed = layout.situations, Aim(spec.target_beta)
    points = (
        design_points(situations, spec.target_beta) if spec.design_points or not spec.combinations else []
    )
    if not spec.combinations:
        return Analysis(layout, None, optimise(*derived_rule(spec, layout, points), fixed), points, None)
    stands = optimise(situations, spec.factors, fixed)
    if not spec.free:
        return Analysis(layout, stands, None, points, None)
    aim = Aim(spec.target_beta, spec.free, spec.floor_beta)
    found = optimise(situations, spec.factors, aim)
    ends = intervals(layout, found.factors, aim, spec.draws, spec.seed) if layout.sources else None
    return Analysis(layout, stands, found, points, ends)
