"""Steel I-beams that fail by lateral-torsional buckling (bridge report §3)."""

from functools import partial
from typing import Any

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.errors import msg
from phical.ingest import Dataset
from phical.mechanics import beams, buckling, spans
from phical.mechanics.sections import ISection
from phical.pipeline.members.beam_rules import FIELDS, RULES
from phical.pipeline.members.member import Derived, Member, Oddity, Reason
from phical.pipeline.spec import Steel

_KNM = 1e6
CLASSES = np.array(["", "I", "II", "III", "IV"])


def _derive(data: Dataset, steel: Steel) -> Derived:
    given = partial(_column, data)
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
    used = ~data.excused & ~data.faulty() & (classes != 4)
    _refuse_unsolved(data, span, used & np.isnan(c_b), used & np.isnan(m_e))

    columns = {
        "r_f": r_f,
        "r_w": r_w,
        "section_class": CLASSES[classes],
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
    return Derived(columns, {Reason("class_iv"): classes == 4}, _odd(data, span, m_y > m_p), _defaulted(data))


def _column(data: Dataset, name: str, otherwise: Any = np.nan) -> FloatArray:
    """Return a column, with `otherwise` where it is blank or absent."""
    values = data.frame[name].to_numpy() if name in data.frame else np.full(len(data.frame), np.nan)
    return np.where(np.isnan(values), otherwise, values)


def _spans(data: Dataset, s: ISection, steel: Steel) -> spans.Beams:
    given, e, loading = partial(_column, data), steel.e_mpa, np.asarray(data.frame["loading"], dtype=str)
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


def _refuse_unsolved(data: Dataset, span: spans.Beams, no_cb: BoolArray, no_me: BoolArray) -> None:
    """Record, for each row that is left without C_b1 or M_E, the first cause."""
    ends = msg("is not 1, 0.7 or 0.5, for which M_E can be computed. Give the row its own me_knm.")
    on_support = msg("puts the load on a support. Give the row its own cb and me_knm.")
    unclear = msg(
        "may or may not allow for the fixed ends. Give the row its own me_knm too, or leave cb blank."
    )
    extreme = msg(
        "no buckling solution covers these proportions. "
        "Check the units of lb_mm and load_height_mm, or give the row its own cb and me_knm."
    )
    left = no_cb | no_me
    for name, rows, cause in (
        ("load_position", span.loaded_at_support, on_support),
        ("k", no_me & (spans.fixed_ends(span.k) < 0), ends),
        ("kw", no_me & (spans.fixed_ends(span.kw) < 0), ends),
        ("cb", ~span.forked & span.other_diagram(_column(data, "cb")), unclear),
        ("", True, extreme),
    ):
        data.add_faults(np.flatnonzero(left & rows), name, cause)
        left = left & np.logical_not(rows)


def _odd(data: Dataset, span: spans.Beams, hybrid: BoolArray) -> dict[Oddity, BoolArray]:
    given = partial(_column, data)
    computed, rolled = np.isnan(given("me_knm")), np.asarray(data.frame["fabrication"] == "rolled")
    one_end = (spans.fixed_ends(span.k) == 1) | (spans.fixed_ends(span.kw) == 1)
    return {
        "short": span.length < given("depth_mm") / 10,
        "no_fillets": computed & rolled & np.isnan(given("root_radius_mm")),
        "hybrid": hybrid,
        "fixed_ends": ~span.forked & (np.minimum(span.k, span.kw) < 1),
        "which_end": computed & (span.loading == "one_point") & (span.position != 0.5) & one_end,
        "scaled": computed & span.other_diagram(given("cb")) & ((span.z_g != 0) | (span.z_j != 0)),
    }


def _defaulted(data: Dataset) -> dict[str, BoolArray]:
    """Return, for each optional column, the rows in which its default enters a result."""
    no_me, no_cb = (np.isnan(_column(data, name)) for name in ("me_knm", "cb"))
    point = np.asarray(data.frame["loading"] != "uniform")
    matters = {
        **dict.fromkeys(("bft_mm", "tft_mm", "fy_web_mpa"), np.ones_like(point)),
        "root_radius_mm": np.asarray(data.frame["fabrication"] == "rolled"),
        "load_height_mm": point & no_me,
        "load_position": point & (no_me | no_cb),
        "k": no_me,
        "kw": no_me,
    }
    return {name: rows & np.isnan(_column(data, name)) for name, rows in matters.items()}


_OUTPUTS = (
    *("r_f", "r_w", "section_class", "my_knm", "mp_knm", "mn_knm", "cb", "me_knm"),
    *("alpha", "lambda_b", "aisc_applies", "m_aisc_knm"),
)
_SECTION = ("depth_mm", "tw_mm", "bfc_mm", "tfc_mm", "tft_mm", "fy_mpa", "fy_web_mpa")
BEAM = Member("beam", FIELDS, RULES, _OUTPUTS, _derive, "mu_knm", _SECTION)
