"""Steel I-beams that fail by lateral-torsional buckling (report §3)."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from phical.arrays import BoolArray
from phical.ingest import Dataset, Field, Rule
from phical.mechanics import beams, buckling, spans
from phical.mechanics.sections import ISection
from phical.pipeline import beam_checks
from phical.pipeline.member import YIELD_STRESS, Derived, Member
from phical.pipeline.spec import Steel
from phical.result import Axis, Figure, Line, Points, symbol
from phical.words import tr

_KNM = 1e6
_CLASSES = np.array(["", "I", "II", "III", "IV"])
_FABRICATIONS = {
    "rolled": ("圧延", "圧延はり", "圧延桁", "hot rolled"),
    "welded": ("溶接", "溶接はり", "溶接桁"),
}
_LOADINGS = {
    "uniform": ("等曲げ", "等曲げ載荷", "uniform moment"),
    "one_point": (
        "1点集中",
        "1点集中載荷",
        "1点載荷",
        "一点集中",
        "一点集中載荷",
        "一点載荷",
        "1点",
        "1 point",
    ),
    "two_point": (
        "2点集中",
        "2点集中載荷",
        "2点載荷",
        "二点集中",
        "二点集中載荷",
        "二点載荷",
        "2点",
        "2 point",
    ),
}
_LABELS = {
    "fabrication": tr("Fabrication"),
    "loading": tr("Loading"),
    "section_class": tr("Section class"),
    "rolled": tr("rolled"),
    "welded": tr("welded"),
    "uniform": tr("uniform moment"),
    "one_point": tr("one-point load"),
    "two_point": tr("two-point load"),
    "alpha": tr("Buckling parameter α"),
    "lambda_b": tr("Slenderness λ_b"),
    "mu_knm / my_knm": symbol("M_u / M_y"),
    "mu_knm / mn_knm": symbol("M_u / M_n"),
}


def _optional(name: str, **limits: Any) -> Field:
    return Field(name, optional=True, nullable=True, **limits)


def _tension(frame: pd.DataFrame, size: str) -> "pd.Series[float]":
    """Return the tension flange's width (b) or thickness (t), which is the compression flange's unless given."""
    return frame[f"{size}ft_mm"].fillna(frame[f"{size}fc_mm"])


def _fillets_clash(f: pd.DataFrame) -> "pd.Series[bool]":
    room = pd.concat(
        [f.bfc_mm - f.tw_mm, _tension(f, "b") - f.tw_mm, f.depth_mm - f.tfc_mm - _tension(f, "t")], axis=1
    ).min(axis=1)
    return (2 * f.root_radius_mm > room) & (room > 0)


def _spans(data: Dataset, s: ISection, steel: Steel) -> spans.Beams:
    given, e, loading = (
        partial(beam_checks.column, data),
        steel.e_mpa,
        np.asarray(data.frame["loading"], dtype=str),
    )
    return spans.Beams(
        loading,
        position=given("load_position", np.where(loading == "two_point", 0.25, 0.5)),
        length=given("lb_mm"),
        ei_minor=e * s.i_minor,
        gj=e / (2 + 2 * steel.nu) * s.j,
        ei_warping=e * s.i_warping,
        z_g=np.where(loading == "uniform", 0, given("load_height_mm", 0)),
        z_j=np.where(np.abs(s.z_j) < 1e-9 * s.depth, 0, s.z_j),
        k=given("k", 1),
        kw=given("kw", 1),
    )


def _derive(data: Dataset, steel: Steel, kept: BoolArray) -> Derived:
    given = partial(beam_checks.column, data)
    depth, tw, bfc, tfc, lb, fy = map(given, ("depth_mm", "tw_mm", "bfc_mm", "tfc_mm", "lb_mm", "fy_mpa"))
    s = ISection(depth, tw, bfc, tfc, given("bft_mm", bfc), given("tft_mm", tfc), given("root_radius_mm", 0))
    e, fy_web = steel.e_mpa, given("fy_web_mpa", fy)
    flange_limits, web_limits = ((low, high) for low, high in (steel.flange_limits, steel.web_limits))
    r_f = buckling.plate_slenderness((bfc - tw) / 2, tfc, fy, steel.k_flange, e, steel.nu)
    r_w = buckling.plate_slenderness(s.hw, tw, fy_web, steel.k_web, e, steel.nu)
    classes = np.where(np.isnan(r_f + r_w), 0, beams.section_class(r_f, r_w, flange_limits, web_limits))
    m_y, m_p = given("my_knm", fy * s.w_elastic / _KNM), given("mp_knm", s.plastic_moment(fy, fy_web) / _KNM)
    m_n = beams.nominal_moment(classes, m_y, m_p, r_w, web_limits)

    span = _spans(data, s, steel)
    c_b, m_e = given("cb", span.c_b), given("me_knm", span.elastic_moment(given("cb")) / _KNM)
    used = kept & ~data.faulty() & (classes != 4)
    beam_checks.refuse_unsolved(data, span, used & np.isnan(c_b), used & np.isnan(m_e))

    columns = {
        "r_f": r_f,
        "r_w": r_w,
        "section_class": _CLASSES[classes],
        "my_knm": m_y,
        "mp_knm": m_p,
        "mn_knm": m_n,
        "cb": c_b,
        "me_knm": m_e,
        "alpha": buckling.jshb_alpha(s.hw * tw, bfc * tfc, lb, bfc, fy, c_b, e),
        "lambda_b": np.sqrt(m_n / m_e),
        "aisc_applies": beams.aisc_applies(s, fy, e),
        "m_aisc_knm": np.where(
            beams.aisc_applies(s, fy, e), beams.aisc_moment(s, lb, fy, m_p * _KNM, c_b, e) / _KNM, np.nan
        ),
    }
    notes = beam_checks.notes(data, span, m_y > m_p, used)
    return Derived(columns, {tr("section class IV"): classes == 4}, notes)


def _class_figures(values: Mapping[str, Any], names: Any, steel: Steel) -> list[Figure]:
    """Return R_w against R_f for each fabrication, with the class limits (report Figs 3.1 and 3.2)."""
    (f_p, f_y), (w_p, w_y) = steel.flange_limits, steel.web_limits
    limits = Line(
        [0, f_y, f_y, np.nan, f_p, f_p, np.nan, 0, f_p],
        [w_y, w_y, 0, np.nan, 0, w_y, np.nan, w_p, w_p],
        tr("class limits"),
        guide=True,
    )
    figures = []
    for fabrication in _FABRICATIONS:
        here, words = np.asarray(values["fabrication"] == fabrication), _LABELS[fabrication]
        members = {name: here & (values["section_class"] == name) for name in _CLASSES[1:]}
        points = [
            Points(
                values["r_f"][rows],
                values["r_w"][rows],
                tr("class {name} ({sum})", name=name, sum=rows.sum()),
                names[rows],
            )
            for name, rows in members.items()
            if rows.any()
        ]
        title = tr("Section classes, {words}", words=words)
        axes = (
            Axis(tr("Flange R_f")),
            Axis(tr("Web R_w")),
        )
        figures += [Figure(f"classes_{fabrication}", title, *axes, (*points, limits))] if points else []
    return figures


BEAM = Member(
    fields=(
        Field(
            "fabrication", "text", categories=_FABRICATIONS, aliases=("実験部材", "製作方法", "製法", "製作")
        ),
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
        Field("fy_mpa", within=YIELD_STRESS, aliases=("降伏応力", "降伏応力度", "降伏点", "降伏強度")),
        Field(
            "mu_knm",
            above=0,
            aliases=("終局モーメント", "終局曲げモーメント", "最大モーメント", "最大曲げモーメント"),
        ),
        _optional("bft_mm", above=0, aliases=("引張フランジ幅",)),
        _optional("tft_mm", above=0, aliases=("引張フランジ厚",)),
        _optional("fy_web_mpa", within=YIELD_STRESS, aliases=("ウェブ降伏応力",)),
        _optional(
            "root_radius_mm", within=(0, np.inf), aliases=("フィレット半径", "フィレット", "fillet_radius_mm")
        ),
        _optional("load_height_mm", aliases=("載荷高さ", "荷重高さ", "載荷点高さ", "荷重作用高さ")),
        _optional("load_position", within=(0, 1), aliases=("載荷位置", "荷重位置")),
        *(_optional(name, within=(0.25, 4)) for name in ("k", "kw")),
        _optional("cb", within=(0.1, 10)),
        *(_optional(name, above=0) for name in ("my_knm", "mp_knm", "me_knm")),
    ),
    rules=(
        Rule(
            "depth_mm",
            "leaves no web between the two flanges.",
            lambda f: f.depth_mm <= f.tfc_mm + _tension(f, "t"),
        ),
        Rule(
            "tw_mm",
            "is not less than the width of a flange.",
            lambda f: (f.tw_mm >= f.bfc_mm) & (f.bfc_mm > 0) | (f.tw_mm >= f.bft_mm) & (f.bft_mm > 0),
        ),
        Rule(
            "tfc_mm",
            "is not less than the flange's width.",
            lambda f: (f.tfc_mm >= f.bfc_mm) & (f.bfc_mm > 0),
        ),
        Rule(
            "tft_mm",
            "is not less than the flange's width.",
            lambda f: (f.tft_mm >= _tension(f, "b")) & (_tension(f, "b") > 0),
        ),
        Rule("root_radius_mm", "is too large for the fillets to fit the section.", _fillets_clash),
        Rule("mp_knm", "is less than my_knm.", lambda f: (f.mp_knm < f.my_knm) & ~(f.fy_web_mpa < f.fy_mpa)),
    ),
    outputs=(
        *("r_f", "r_w", "section_class", "my_knm", "mp_knm", "mn_knm", "cb", "me_knm"),
        *("alpha", "lambda_b", "aisc_applies", "m_aisc_knm"),
    ),
    derive=_derive,
    labels=_LABELS,
    figures=_class_figures,
)
