"""What a beam file leaves open: rows with no buckling solution, doubtful rows, and the defaults taken."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from phical.arrays import BoolArray, FloatArray
from phical.ingest import Dataset
from phical.mechanics import spans
from phical.result import Note, Text

_ASSUMED = Text(
    "Unless a row gives its own, C_b1 and M_E come from elastic buckling theory for a span that is simply supported in its plane, "
    "not from the guideline. C_b1 is for the moment diagram alone, so α and the AISC moment ignore load height and fixed ends.",
    "行に指定がなければ、C_b1 と M_E はガイドラインではなく、面内で単純支持されたはりの弾性座屈理論による。"
    "C_b1 はモーメント分布のみを表すため、α と AISC の曲げ強度は載荷高さと端部の固定を考慮しない。",
)
_FIXED = Text(
    "k or kw fixes an end. M_E allows for that, but α and the AISC moment do not, which flatters a φ that rests on them.",
    "k または kw により端部が固定されています。M_E はこれを考慮しますが、α と AISC の曲げ強度は考慮しないため、これらによる φ は過大になります。",
)
_WHICH_END = Text(
    "0.7 does not say which end is fixed. The one with the higher M_E, and so the lower φ, is taken. For the other, give me_knm.",
    "0.7 ではどちらの端が固定か決まりません。M_E が大きく φ が小さくなる側を固定としました。逆の場合は me_knm を入力してください。",
)
_SCALED = Text(
    "cb is not that of the row's loading. M_E is scaled by it, which is rough with unequal flanges or a load height. Give me_knm.",
    "cb が荷重形式に対応する値と異なります。M_E は cb に比例させましたが、非対称断面や載荷高さがある場合は概算です。me_knm を入力してください。",
)
_DEFAULTS = {
    "bft_mm": Text("the compression flange's width", "圧縮フランジと同じ幅"),
    "tft_mm": Text("the compression flange's thickness", "圧縮フランジと同じ厚さ"),
    "fy_web_mpa": Text("the flanges' yield stress", "フランジと同じ降伏応力"),
    "root_radius_mm": Text("0, no fillets", "0（フィレットなし）"),
    "load_height_mm": Text("0, the shear centre", "0（せん断中心）"),
    "load_position": Text("0.5 for one load and 0.25 for two", "1 点載荷で 0.5、2 点載荷で 0.25"),
    "k": Text("1, ends free to bend sideways", "1（両端で横曲げ自由）"),
    "kw": Text("1, ends free to warp", "1（両端でそり自由）"),
}
_SHORT = Text(
    "lb_mm is under a tenth of the depth. Is it in m rather than mm, a unit slip?",
    "固定点間距離が桁高の 1/10 未満です。単位が m になっていませんか。",
)
_NO_FILLETS = Text(
    "a rolled beam has no root_radius_mm. Without fillets its M_p and M_E are too low, which flatters φ. Give the radius, or 0.",
    "圧延はりに root_radius_mm がありません。フィレットを無視すると M_p と M_E が過小になり、φ が過大になります。半径か 0 を入力してください。",
)
_HYBRID = Text(
    "M_y exceeds M_p. The computed M_y ignores yielding of a weaker web; check the row, or give its own my_knm and mp_knm.",
    "M_y が M_p を超えています。計算上の M_y はウェブの先行降伏を考慮しません。値を確認するか、my_knm と mp_knm を入力してください。",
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
