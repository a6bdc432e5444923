"""Outstand flanges in compression (bridge report §4)."""

from phical.errors import msg
from phical.ingest import Dataset, Field, Rule
from phical.mechanics.buckling import plate_slenderness
from phical.pipeline.members.member import YIELD_STRESS, Derived, Member
from phical.pipeline.spec import Steel


def _derive(data: Dataset, steel: Steel) -> Derived:
    b, t, fy = (data.frame[name].to_numpy() for name in ("b_mm", "t_mm", "fy_mpa"))
    return Derived({"r": plate_slenderness(b, t, fy, steel.k_flange, steel.e_mpa, steel.nu)})


_FIELDS = (
    Field("b_mm", above=0, aliases=("板幅", "突出幅", "自由突出幅", "幅")),
    Field("t_mm", above=0, aliases=("板厚", "厚さ")),
    YIELD_STRESS,
    Field("sigma_u_mpa", above=0, aliases=("終局応力", "終局応力度", "終局強度", "最大応力", "σ_u")),
)
_SWAPPED = Rule(
    "t_mm",
    msg("is not less than the width b_mm; are the two swapped?"),
    lambda f: (f.t_mm >= f.b_mm) & (f.b_mm > 0),
)
FLANGE = Member("flange", _FIELDS, (_SWAPPED,), ("r",), _derive, "sigma_u_mpa")
