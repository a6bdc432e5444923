"""Headings in English and in the report's Japanese, and small helpers for sentences in both."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from phical.calibration.factors import Method
from phical.pipeline.grouping import ALL, Row
from phical.pipeline.spec import Curve
from phical.result import Column, Label, Text, say, symbol
from phical.words import tr

ROW_WORDS: dict[str, Label] = {
    "bin": tr("bin"),
    "group": tr("group"),
    "weighted": tr("weighted mean"),
    ALL: tr("all"),
}
CURVE = Column(tr("Curve"))
TABLE = Column(tr("Table"))
RATIO = tr("P = tested / predicted")
_STATISTICS = {
    "n": tr("N"),
    "p_m": tr("P_m"),
    "sigma_p": tr("σ_P"),
    "v_p": tr("V_P"),
    "psi": tr("ψ"),
    "v_r": tr("V_R"),
    "phi": tr("φ"),
}
_BY_SERIES = {
    "phi_low": ("φ", "phi_series_low", "phi_series_high"),
    "gamma_b_low": ("γ_b", "gamma_b_series_low", "gamma_b_series_high"),
}
SERIES_COLUMNS = ("n_series", *(name for _, *ends in _BY_SERIES.values() for name in ends))
_TOO_FEW_SERIES = tr(
    "A φ has no interval by series where its tests, or those of its bins, come from one series."
)


def interval(of: str, name: str) -> dict[str, Column]:
    """Return the column that shows the interval `<name>_low` to `<name>_high`."""
    return {f"{name}_low": Column(tr("{of} 90 %", of=of), until=f"{name}_high")}


def factor_columns(method: Method, digits: int = 3) -> dict[str, Column]:
    """Return how each column of a factor row is shown, in order."""
    columns = {name: Column(heading, f".{digits}f") for name, heading in _STATISTICS.items()}
    for suffix, k_r in list(method.sgst.suffixes.items())[1:]:
        columns[f"phi{suffix}"] = Column(symbol(f"φ (k_R = {k_r:g})"), f".{digits}f")
    columns |= interval("φ", "phi") | {"gamma_b": Column(tr("γ_b"))} | interval("γ_b", "gamma_b")
    return columns | {
        name: Column(heading)
        for other in method.formats
        for name, heading in (other.shown | other.checked).items()
    }


def with_series(columns: Mapping[str, Column], rows: Sequence[Mapping[str, float]]) -> dict[str, Column]:
    """Return the columns with the intervals by series in place of the others, or beside them if only some rows have series."""
    known = ["n_series" in row for row in rows if "phi_low" in row and row["n"] > 1]
    shown = {}
    for name, column in columns.items():
        if name not in _BY_SERIES or not any(known):
            shown[name] = column
            continue
        of, low, high = _BY_SERIES[name]
        if not all(known):
            shown[name] = Column(tr("{of} 90 %, if independent", of=of), until=column.until)
        shown[low] = Column(tr("{of} 90 %, by series", of=of), until=high)
    return shown


def lacks_series(row: Mapping[str, float]) -> bool:
    """Return whether a row has a φ and series, but too few of them for an interval."""
    return "n_series" in row and row["phi"] > 0 and bool(np.isnan(row["phi_series_low"]))


def series_notes(rows: Iterable[Mapping[str, float]]) -> tuple[Text, ...]:
    """Return why some rows have no interval by series, if any lacks one."""
    return (_TOO_FEW_SERIES,) if any(map(lacks_series, rows)) else ()


def both(label: Label) -> Text:
    """Return any label as words in two languages, to build a sentence from."""
    return Text(say(label, "en"), say(label, "ja"))


def joined(labels: Iterable[Label], en: str = ", ", ja: str = "、") -> Text:
    """Return labels one after another, leaving out the empty ones."""
    texts = [both(label) for label in labels if label]
    return Text(en.join(text.en for text in texts), ja.join(text.ja for text in texts))


def about(subject: Label, text: Text) -> Text:
    """Return a sentence led by its subject, if it has one."""
    return joined([subject, text], ": ", ": ") if subject else Text(text.en[0].upper() + text.en[1:], text.ja)


def phi_words(phi: float) -> Text:
    """Return a φ for a sentence, or that there is none."""
    return both(f"{phi:.3f}") if phi > 0 else tr("not positive")


def by_label(curve: Curve, labels: Mapping[str, Label]) -> Label:
    """Return the words for a curve's slenderness."""
    return curve.by_label or labels.get(curve.by or "", (curve.by or "").strip("`") or tr("Slenderness"))


def row_name(row: Row, labels: Mapping[str, Label]) -> Text:
    """Return what to call a row in a sentence or on an axis."""
    if row.kind == "bin":
        return tr("{lower:g}–{upper:g}", lower=row.lower, upper=row.upper)
    return joined([labels.get(key, key) for key in row.keys] or [ROW_WORDS[row.kind]], " / ", " / ")
