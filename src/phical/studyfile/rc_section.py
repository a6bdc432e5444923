"""A reinforced concrete section in a study file, as the pier and column studies both give it."""

from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from phical.errors import InputError, msg
from phical.mechanics.concrete import Shape
from phical.mechanics.fibres import RcSection
from phical.studyfile.keys import Modulus
from phical.studyfile.spec import Positive, Settings

_LEAST_STEEL = 5e-4


class Layer(Settings):
    """The bars at one depth below the compressed face, and their whole area."""

    depth_mm: Positive
    area_mm2: Positive


class Ring(Settings):
    """Bars spaced evenly round a circle through their centres, and the area of one."""

    diameter_mm: Positive
    count: Annotated[int, Field(ge=4, le=400, strict=True)]
    bar_area_mm2: Positive

    @model_validator(mode="after")
    def _has_room(self) -> Self:
        # Bundles of two bars leave no room, but they can be built.
        if self.count * np.sqrt(4 * self.bar_area_mm2 / np.pi) > 2 * np.pi * self.diameter_mm:
            raise InputError(
                msg(
                    "{count} bars of {area:g} mm² each do not fit round a ring of {diameter:g} mm",
                    count=self.count,
                    area=self.bar_area_mm2,
                    diameter=self.diameter_mm,
                )
            )
        return self


class RcLayout(Settings):
    """A solid rectangle (`width_mm`, and `depth_mm` in the direction of bending) or circle (`diameter_mm`)."""

    width_mm: Positive | None = None
    depth_mm: Positive | None = None
    diameter_mm: Positive | None = None
    layers: Annotated[tuple[Layer, ...], Field(max_length=200)] = ()
    rings: Annotated[tuple[Ring, ...], Field(max_length=4)] = ()
    es_mpa: Modulus = 200_000.0

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        if (ratio := self.build().steel_ratio) < _LEAST_STEEL:
            raise InputError(
                msg("the bars fill only {ratio:.3%} of the section. Are their areas in mm²?", ratio=ratio)
            )
        return self

    def build(self, steel_scale: float = 1.0) -> RcSection:
        """Return the section, with the area of every bar scaled."""
        shape, width, depth = self._outline()
        if not (self.layers or self.rings):
            raise InputError(msg("give the bars as layers or rings"))
        bars = [(layer.depth_mm, layer.area_mm2) for layer in self.layers]
        for ring in self.rings:
            if ring.diameter_mm >= min(width, depth):
                raise InputError(
                    msg(
                        "a ring of {diameter:g} mm does not fit inside the section", diameter=ring.diameter_mm
                    )
                )
            depths = (depth - ring.diameter_mm * np.cos(2 * np.pi * np.arange(ring.count) / ring.count)) / 2
            bars += [(at, ring.bar_area_mm2) for at in depths]
        depths, areas = np.transpose(bars)
        return RcSection(shape, width, depth, depths, steel_scale * areas, self.es_mpa)

    def _outline(self) -> tuple[Shape, float, float]:
        if self.diameter_mm and not (self.width_mm or self.depth_mm):
            return "circle", self.diameter_mm, self.diameter_mm
        if self.width_mm and self.depth_mm and not self.diameter_mm:
            return "rectangle", self.width_mm, self.depth_mm
        raise InputError(msg("give either width_mm and depth_mm, or diameter_mm"))
