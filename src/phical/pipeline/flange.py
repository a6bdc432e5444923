"""Outstand flanges in compression (report §4)."""

from phical.arrays import BoolArray
from phical.ingest import Dataset, Field, Rule
from phical.mechanics.buckling import plate_slenderness
from phical.pipeline.member import YIELD_STRESS, Derived, Member
from phical.pipeline.spec import Steel
from phical.result import symbol
from phical.words import tr


def _derive(data: Dataset, steel: Steel, _kept: BoolArray) -> Derived:
    b, t, fy = (data.frame[name].to_numpy() for name in ("b_mm", "t_mm", "fy_mpa"))
    return Derived({"r": plate_slenderness(b, t, fy, steel.k_flange, steel.e_mpa, steel.nu)})


FLANGE = Member(
    fields=(
        Field("b_mm", above=0, aliases=("板幅", "突出幅", "自由突出幅", "幅")),
        Field("t_mm", above=0, aliases=("板厚", "厚さ")),
        Field("fy_mpa", within=YIELD_STRESS, aliases=("降伏応力", "降伏応力度", "降伏点", "降伏強度")),
        Field("sigma_u_mpa", above=0, aliases=("終局応力", "終局応力度", "終局強度", "最大応力", "σ_u")),
    ),
    rules=(
        Rule(
            "t_mm",
            "is not less than the width b_mm; are the two swapped?",
            lambda f: (f.t_mm >= f.b_mm) & (f.b_mm > 0),
        ),
    ),
    outputs=("r",),
    derive=_derive,
    labels={
        "r": tr("Width-thickness parameter R"),
        "sigma_u_mpa / fy_mpa": symbol("σ_u / f_y"),
    },
)
