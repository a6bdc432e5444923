"""What a beam file leaves open: rows with no buckling solution, doubtful rows, and the defaults taken."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.ingest import Dataset
from phical.mechanics import spans
from phical.result import Note, Text
from phical.words import tr

_ASSUMED = tr(
    "Unless a row gives its own, C_b1 and M_E come from elastic buckling theory for a span that is simply supported in its "
    "plane, not from the guideline. C_b1 is for the moment diagram alone, so α and the AISC moment ignore load height and "
    "fixed ends."
)
_FIXED = tr(
    "k or kw fixes an end. M_E allows for that, but α and the AISC moment do not, which flatters a φ that rests on them."
)
_WHICH_END = tr(
    "0.7 does not say which end is fixed. The one with the higher M_E, and so the lower φ, is taken. For the other, give "
    "me_knm."
)
_SCALED = tr(
    "cb is not that of the row's loading. M_E is scaled by it, which is rough with unequal flanges or a load height. Give "
    "me_knm."
)
_DEFAULTS = {
    "bft_mm": tr("the compression flange's width"),
    "tft_mm": tr("the compression flange's thickness"),
    "fy_web_mpa": tr("the flanges' yield stress"),
    "root_radius_mm": tr("0, no fillets"),
    "load_height_mm": tr("0, the shear centre"),
    "load_position": tr("0.5 for one load and 0.25 for two"),
    "k": tr("1, ends free to bend sideways"),
    "kw": tr("1, ends free to warp"),
}
_SHORT = tr("lb_mm is under a tenth of the depth. Is it in m rather than mm, a unit slip?")
_NO_FILLETS = tr(
    "a rolled beam has no root_radius_mm. Without fillets its M_p and M_E are too low, which flatters φ. Give the radius, "
    "or 0."
)
_HYBRID = tr(
    "M_y exceeds M_p. The computed M_y ignores yielding of a weaker web; check the row, or give its own my_knm and mp_knm."
)


def column(data: Dataset, name: str, otherwise: Any = np.nan) -> FloatArray:
    """Return a column, with `otherwise` where it is blank or absent."""
    values = data.frame[name].to_numpy() if name in data.frame else np.full(len(data.frame), np.nan)
    return np.where(np.isnan(values), otherwise, values)


def refuse_unsolved(data: Dataset, span: spans.Beams, no_cb: BoolArray, no_me: BoolArray) -> None:
    """Record, for each row that is left without C_b1 or M_E, the first cause."""
    ends = "is not 1, 0.7 or 0.5, for which M_E can be computed. Give the row its own me_knm."
    on_support = "puts the load on a support. Give the row its own cb and me_knm."
    unclear = "may or may not allow for the fixed ends. Give the row its own me_knm too, or leave cb blank."
    extreme = "no buckling solution covers these proportions. Check the units of lb_mm and load_height_mm, or give the row its own cb and me_knm."
    left = no_cb | no_me
    for name, rows, cause in (
        ("load_position", span.loaded_at_support, on_support),
        ("k", no_me & (spans.fixed_ends(span.k) < 0), ends),
        ("kw", no_me & (spans.fixed_ends(span.kw) < 0), ends),
        ("cb", ~span.forked & span.other_diagram(column(data, "cb")), unclear),
        ("", True, extreme),
    ):
        data.add_faults(np.flatnonzero(left & rows), name, cause)
        left = left & np.logical_not(rows)


def _defaults(data: Dataset, used: BoolArray) -> Iterator[Note]:
    """Count the rows in which a default enters a result. Where other rows fill the column, a blank may be a slip."""
    blank = {name: np.isnan(column(data, name)) for name in (*_DEFAULTS, "cb", "me_knm")}
    point = np.asarray(data.frame["loading"] != "uniform")
    matters = {
        "root_radius_mm": np.asarray(data.frame["fabrication"] == "rolled"),
        "load_height_mm": point & blank["me_knm"],
        "load_position": point & (blank["me_knm"] | blank["cb"]),
        "k": blank["me_knm"],
        "kw": blank["me_knm"],
    }
    for name, default in _DEFAULTS.items():
        if not (rows := np.flatnonzero(used & blank[name] & matters.get(name, True))).size:
            continue
        en = f"{name} takes its default in {rows.size:,} of {used.sum():,} rows used: {default.en}."
        ja = f"{name} は使用した {used.sum():,} 行のうち {rows.size:,} 行で既定値とした: {default.ja}。"
        if blank[name].all():
            yield Note("assumption", Text(en, ja))
        else:
            place = data.place(rows[0])
            yield Note("warning", Text(f"{en} The first blank is at {place}.", f"{ja}最初の空欄は {place}。"))


def _doubts(data: Dataset, span: spans.Beams, hybrid: BoolArray, used: BoolArray) -> Iterator[Note]:
    given = partial(column, data)
    computed, rolled = np.isnan(given("me_knm")), np.asarray(data.frame["fabrication"] == "rolled")
    ends = np.array([spans.fixed_ends(span.k), spans.fixed_ends(span.kw)])
    off_centre = (span.loading == "one_point") & (span.position != 0.5)
    for doubtful, doubt in (
        (span.length < given("depth_mm") / 10, _SHORT),
        (computed & rolled & np.isnan(given("root_radius_mm")), _NO_FILLETS),
        (hybrid, _HYBRID),
        (~span.forked & (np.minimum(span.k, span.kw) < 1), _FIXED),
        (computed & off_centre & (ends == 1).any(0), _WHICH_END),
        (computed & span.other_diagram(given("cb")) & ((span.z_g != 0) | (span.z_j != 0)), _SCALED),
    ):
        if (rows := np.flatnonzero(used & doubtful)).size:
            place = data.place(rows[0])
            en, ja = (
                f"{place} ({rows.size:,} such rows): {doubt.en}",
                f"{place}（{rows.size:,} 行）: {doubt.ja}",
            )
            yield Note("warning", Text(en, ja))


def notes(data: Dataset, span: spans.Beams, hybrid: BoolArray, used: BoolArray) -> tuple[Note, ...]:
    """Return what was assumed and what is doubtful in the rows used. `hybrid` marks those whose M_y exceeds M_p."""
    return Note("assumption", _ASSUMED), *_doubts(data, span, hybrid, used), *_defaults(data, used)
