"""A reinforced concrete section in a study file, as the pier and column studies both give it."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from phical.mechanics.concrete import Shape
from phical.mechanics.fibres import RcSection
from phical.studies.spec import Positive, Section

Stress = Annotated[Positive, Field(ge=5, le=2000)]
Modulus = Annotated[Positive, Field(ge=5000, le=300_000)]
"""In MPa. The bounds catch a value in GPa or in kgf/cm²."""


class Layer(Section):
    """The bars at one depth below the compressed face, and their whole area."""

    depth_mm: Positive
    area_mm2: Positive


class Ring(Section):
    """Bars spaced evenly round a circle through their centres, and the area of one."""

    diameter_mm: Positive
    count: Annotated[int, Field(ge=4, le=400, strict=True)]
    bar_area_mm2: Positive


class RcLayout(Section):
    """A solid rectangle (`width_mm`, and `depth_mm` in the direction of bending) or circle (`diameter_mm`)."""

    width_mm: Positive | None = None
    depth_mm: Positive | None = None
    diameter_mm: Positive | None = None
    layers: Annotated[tuple[Layer, ...], Field(max_length=200)] = ()
    rings: Annotated[tuple[Ring, ...], Field(max_length=4)] = ()
    es_mpa: Modulus = 200_000.0

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        self.build()
        return self

    def build(self, steel_scale: float = 1.0) -> RcSection:
        """Return the section, with the area of every bar scaled."""
        shape, width, depth = self._outline()
        if not (self.layers or self.rings):
            raise ValueError("give the bars as layers or rings")
        bars = [(layer.depth_mm, layer.area_mm2) for layer in self.layers]
        for ring in self.rings:
            if ring.diameter_mm >= min(width, depth):
                raise ValueError(f"a ring of {ring.diameter_mm:g} mm does not fit inside the section")
            depths = (depth - ring.diameter_mm * np.cos(2 * np.pi * np.arange(ring.count) / ring.count)) / 2
            bars += [(at, ring.bar_area_mm2) for at in depths]
        depths, areas = np.transpose(bars)
        return RcSection(shape, width, depth, depths, steel_scale * areas, self.es_mpa)

    def _outline(self) -> tuple[Shape, float, float]:
        if self.diameter_mm and not (self.width_mm or self.depth_mm):
            return "circle", self.diameter_mm, self.diameter_mm
        if self.width_mm and self.depth_mm and not self.diameter_mm:
            return "rectangle", self.width_mm, self.depth_mm
        raise ValueError("give either width_mm and depth_mm, or diameter_mm")
