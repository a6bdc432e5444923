"""The columns of a beam file, their other spellings, and the rules between them."""

from typing import Any

import numpy as np
import pandas as pd

from phical.errors import msg
from phical.ingest import Field, Rule
from phical.pipeline.members.member import YIELD_STRESS

FABRICATIONS = {
    "rolled": ("圧延", "圧延はり", "圧延桁", "hot rolled"),
    "welded": ("溶接", "溶接はり", "溶接桁"),
}
_LOADINGS = {
    "uniform": ("等曲げ", "等曲げ載荷", "uniform moment"),
    "one_point": ("1点", "1 point", *(n + way for n in "1一" for way in ("点集中", "点集中載荷", "点載荷"))),
    "two_point": ("2点", "2 point", *(n + way for n in "2二" for way in ("点集中", "点集中載荷", "点載荷"))),
}


def _optional(name: str, **limits: Any) -> Field:
    return Field(name, optional=True, nullable=True, **limits)


def _fillets_clash(f: pd.DataFrame) -> "pd.Series[bool]":
    bft, tft = f.bft_mm.fillna(f.bfc_mm), f.tft_mm.fillna(f.tfc_mm)
    room = pd.concat([f.bfc_mm - f.tw_mm, bft - f.tw_mm, f.depth_mm - f.tfc_mm - tft], axis=1).min(axis=1)
    return (2 * f.root_radius_mm > room) & (room > 0)


FIELDS = (
    Field("fabrication", "text", categories=FABRICATIONS, aliases=("実験部材", "製作方法", "製法", "製作")),
    Field(
        "loading",
        "text",
        categories=_LOADINGS,
        aliases=("荷重形式", "載荷形式", "載荷方法", "荷重条件", "載荷"),
    ),
    Field("depth_mm", above=0, aliases=("桁高", "はり高", "梁せい", "断面高さ", "高さ")),
    Field("tw_mm", above=0, aliases=("ウェブ厚", "腹板厚", "ウェブ板厚")),
    Field("bfc_mm", above=0, aliases=("圧縮フランジ幅", "フランジ幅")),
    Field("tfc_mm", above=0, aliases=("圧縮フランジ厚", "フランジ厚", "フランジ板厚")),
    Field("lb_mm", above=0, aliases=("固定点間距離", "横支持間距離", "横補剛間隔")),
    YIELD_STRESS,
    Field(
        "mu_knm",
        above=0,
        aliases=("終局モーメント", "終局曲げモーメント", "最大モーメント", "最大曲げモーメント"),
    ),
    _optional("bft_mm", above=0, aliases=("引張フランジ幅",)),
    _optional("tft_mm", above=0, aliases=("引張フランジ厚",)),
    _optional("fy_web_mpa", within=YIELD_STRESS.within, aliases=("ウェブ降伏応力",)),
    _optional(
        "root_radius_mm", within=(0, np.inf), aliases=("フィレット半径", "フィレット", "fillet_radius_mm")
    ),
    _optional("load_height_mm", aliases=("載荷高さ", "荷重高さ", "載荷点高さ", "荷重作用高さ")),
    _optional("load_position", within=(0, 1), aliases=("載荷位置", "荷重位置")),
    *(_optional(name, within=(0.25, 4)) for name in ("k", "kw")),
    _optional("cb", within=(0.1, 10)),
    *(_optional(name, above=0) for name in ("my_knm", "mp_knm", "me_knm")),
)
RULES = (
    Rule(
        "depth_mm",
        msg("leaves no web between the two flanges."),
        lambda f: f.depth_mm <= f.tfc_mm + f.tft_mm.fillna(f.tfc_mm),
    ),
    Rule(
        "tw_mm",
        msg("is not less than the width of a flange."),
        lambda f: (f.tw_mm >= f.bfc_mm) & (f.bfc_mm > 0) | (f.tw_mm >= f.bft_mm) & (f.bft_mm > 0),
    ),
    Rule(
        "tfc_mm",
        msg("is not less than the flange's width."),
        lambda f: (f.tfc_mm >= f.bfc_mm) & (f.bfc_mm > 0),
    ),
    Rule(
        "tft_mm",
        msg("is not less than the flange's width."),
        lambda f: (f.tft_mm >= f.bft_mm.fillna(f.bfc_mm)) & (f.bft_mm.fillna(f.bfc_mm) > 0),
    ),
    Rule("root_radius_mm", msg("is too large for the fillets to fit the section."), _fillets_clash),
    Rule("mp_knm", msg("is less than my_knm."), lambda f: (f.mp_knm < f.my_knm) & ~(f.fy_web_mpa < f.fy_mpa)),
)
