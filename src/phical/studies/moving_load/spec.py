"""The study file of a moving load study."""

from itertools import accumulate
from typing import Annotated, Literal, Self, TypeAlias

import numpy as np
from pydantic import Field, model_validator

from phical.errors import InputError, msg
from phical.mechanics.influence import InfluenceLines, Train
from phical.mechanics.trusses import Support, Truss
from phical.reliability.series import MemberLaw
from phical.studyfile.keys import Cov, Levels, Name, Remark, Stress, fault_at, require_unique
from phical.studyfile.laws import OpenLaw
from phical.studyfile.spec import NonNegative, Number, Positive, Settings, StudySpec

_LONGEST_TRAIN = 20

StructureName: TypeAlias = Literal["beam", "truss"]
Steps = Annotated[int, Field(ge=1, le=2000, strict=True)]
TableName = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]{0,30}$")]


class Load(Settings):
    """The axles from front to back, the gaps between them, and the law of their size where it is random."""

    axles_kn: Annotated[tuple[Positive, ...], Field(min_length=1, max_length=40)]
    spacings_m: tuple[Positive, ...] = ()
    distribution: OpenLaw = "normal"

    @model_validator(mode="after")
    def _one_gap_between_axles(self) -> Self:
        needed, given = len(self.axles_kn) - 1, len(self.spacings_m)
        if given != needed:
            raise InputError(
                msg(
                    "spacings_m needs one gap between each two axles: {needed}, not {given}",
                    needed=needed,
                    given=given,
                )
            )
        return self

    def train(self, scale: float = 1.0) -> Train:
        """Return the train, in kN and m, with every axle scaled."""
        return Train(scale * np.array(self.axles_kn), np.array([0.0, *accumulate(self.spacings_m)]))


class Strength(Settings):
    """The stress at which a member fails. The stress conversion C follows the same law."""

    mean_mpa: Stress
    v_r: Annotated[Cov, Field(gt=0)]
    distribution: MemberLaw = "normal"


class Beam(Settings):
    """A simple beam of one section. With no modulus, it is sized so that its peak stress is its mean strength."""

    span_m: Positive
    section_modulus_mm3: Positive | None = None
    dead_load_kn_per_m: NonNegative = 0.0
    steps: Steps = 400


class Member(Settings):
    """A truss member. With no area, it is sized like the beam. `compression_ratio` allows for buckling."""

    name: Name = ""
    ends: tuple[Name, Name]
    area_mm2: Positive | None = None
    compression_ratio: Annotated[Positive, Field(le=1)] = 1.0
    printed_area_mm2: Positive | None = None

    @property
    def label(self) -> str:
        """The member's name, or else those of its ends."""
        return self.name or "-".join(self.ends)


class TrussLayout(Settings):
    """A statically determinate plane truss, and the nodes that carry its deck."""

    nodes_m: Annotated[dict[str, tuple[Number, Number]], Field(min_length=2, max_length=200)]
    members: Annotated[tuple[Member, ...], Field(min_length=1, max_length=500)]
    supports: dict[str, Support]
    deck: tuple[Name, ...]
    dead_load_kn_per_m: NonNegative = 0.0
    steps: Steps = 400

    @model_validator(mode="after")
    def _can_be_solved(self) -> Self:
        require_unique(msg("member"), (member.label for member in self.members))
        if not self.influence_lines().ordinates.any():
            raise InputError(msg("the deck rests on the supports alone, so the load reaches no member"))
        return self

    @property
    def span_m(self) -> float:
        """The length of the deck."""
        return self.nodes_m[self.deck[-1]][0] - self.nodes_m[self.deck[0]][0]

    def influence_lines(self) -> InfluenceLines:
        """Return each member's influence line."""
        truss = Truss(self.nodes_m, {member.label: member.ends for member in self.members}, self.supports)
        return InfluenceLines.of(truss, self.deck)


class Loading(Settings):
    """The mean size K_W of the load over that given, its scatter v_w, and the scatter v_c of each member's stress."""

    k_w: Positive = 1.0
    v_c: Cov = 0.0
    v_w: Cov = 0.0


class Printed(Settings):
    """Published figures, shown beside the computed ones."""

    f_step_max: Positive | None = None
    h_z_max: Positive | None = None
    f_z: Positive | None = None
    p_s_max: Positive | None = None


class Case(Loading):
    """One crossing, followed along the span."""

    name: Name
    structure: StructureName
    printed: Printed = Printed()

    @property
    def label(self) -> str:
        return f"{self.structure} {self.name}"


class PrintedRow(Settings):
    """Published figures for one row of the sweep."""

    k_w: Positive
    v_c: Cov
    f_z: Positive | None = None
    p_s_max: Positive | None = None
    ratio: Positive | None = None


class Sweep(Settings):
    """Every pair of K_W and v_c, on one structure."""

    structure: StructureName
    k_w: Levels[Positive]
    v_c: Levels[Cov] = (0.0,)
    v_w: Cov = 0.0
    printed: tuple[PrintedRow, ...] = ()

    @model_validator(mode="after")
    def _printed_rows_are_swept(self) -> Self:
        require_unique(msg("printed row"), ((row.k_w, row.v_c) for row in self.printed))
        for row in self.printed:
            if row.k_w not in self.k_w or row.v_c not in self.v_c:
                raise InputError(
                    msg(
                        "the printed row with k_w = {k_w:g} and v_c = {v_c:g} is not swept",
                        k_w=row.k_w,
                        v_c=row.v_c,
                    )
                )
        return self


class TableNames(Settings):
    """The file names of the main tables."""

    members: TableName = "members"
    cases: TableName = "cases"
    sweep: TableName = "sweep"


class Spec(StudySpec):
    """A load, the beam or truss (or both) that it crosses, and the crossings to analyse."""

    load: Load
    strength: Strength
    beam: Beam | None = None
    truss: TrussLayout | None = None
    cases: Annotated[tuple[Case, ...], Field(min_length=1)]
    sweep: Sweep | None = None
    samples: Annotated[int, Field(ge=1000, le=1_000_000)] = 100_000
    table_names: TableNames = TableNames()
    remarks: tuple[Remark, ...] = ()

    @model_validator(mode="after")
    def _parts_fit(self) -> Self:
        require_unique(msg("case"), (case.label for case in self.cases))
        fixed = ("headline", "crossing", "contributions", "simulation")
        require_unique(msg("table name"), (*fixed, *dict(self.table_names).values()))
        users = [(("cases", i), case) for i, case in enumerate(self.cases)]
        for place, user in [*users, (("sweep",), self.sweep)]:
            if user and getattr(self, name := user.structure) is None:
                cause = msg('structure = "{name}" needs a [{name}] table', name=name)
                raise fault_at(*place, "structure", cause=cause)
        length = sum(self.load.spacings_m)
        for noun, part in ((msg("beam"), self.beam), (msg("truss"), self.truss)):
            if part and length > _LONGEST_TRAIN * part.span_m:
                cause = msg(
                    "the train is {length:g} m long, over {times} times the {structure}'s span: "
                    "check that spacings_m is in metres, or leave out axles",
                    length=length,
                    times=_LONGEST_TRAIN,
                    structure=noun,
                )
                raise fault_at("load", "spacings_m", cause=cause)
        return self
