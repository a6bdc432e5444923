"""What columns, rows and members are called."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from phical.calibration.factors import Factors, Method
from phical.pipeline.group import Grouping, Row
from phical.pipeline.predict import Prediction
from phical.pipeline.spec import Curve
from phical.result import Column
from phical.words import Label, Text, joined, symbol, tr

ROW_WORDS = {"bin": tr("bin"), "group": tr("group"), "weighted": tr("weighted mean"), "all": tr("all")}
CURVE, TABLE = Column(tr("Curve")), Column(tr("Table"))
STATISTICS = {
    "n": tr("N"),
    "p_m": tr("P_m"),
    "sigma_p": tr("σ_P"),
    "v_p": tr("V_P"),
    "psi": tr("ψ"),
    "v_r": tr("V_R"),
}
PHI = tr("φ")
LISTED = 8
"""A sentence names no more rows than this."""
_AND = Text(", ", " ")
MEMBER_LABELS: dict[str, dict[str, Label]] = {
    "": {},
    "beam": {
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
    },
    "flange": {"r": tr("Width-thickness parameter R"), "sigma_u_mpa / fy_mpa": symbol("σ_u / f_y")},
}


@dataclass(frozen=True)
class Names:
    """`labels` gives a study's words for its columns, categories and formulas."""

    labels: Mapping[str, Label]

    def of(self, name: str) -> Label:
        """Return the words for a name, or else the name."""
        return self.labels.get(name, name)

    def row(self, row: Row) -> Text:
        """Return what to call a row in a sentence or on an axis."""
        if row.kind == "bin":
            return tr("{lower:g}–{upper:g}", lower=row.lower, upper=row.upper)
        return joined([self.of(key) for key in row.keys] or [ROW_WORDS[row.kind]], " / ")

    def by(self, curve: Curve) -> Label:
        """Return the words for a curve's slenderness."""
        return curve.by_label or self.labels.get(
            curve.by or "", (curve.by or "").strip("`") or tr("Slenderness")
        )


def subject(table: Grouping) -> Text:
    """Return a table's label, with its curve's where that says more."""
    return led(*dict.fromkeys([table.spec.label, table.curve.label]))


def label_of(table: Grouping, tables: Sequence[Grouping]) -> Label:
    """Return a table's label, unless it is the study's only one."""
    return table.spec.label if len(tables) > 1 else ""


def only(tables: Iterable[Grouping]) -> str:
    """Return the name of the table that a note is about, if it is about just one."""
    names = {table.spec.name for table in tables}
    return names.pop() if len(names) == 1 else ""


def home(curves: Sequence[Prediction], tables: Sequence[Grouping]) -> str:
    """Return the name of the table that what concerns these curves stands with: their first by bin, or else their first."""
    own = [table.spec for table in tables if any(table.prediction is p for p in curves)]
    return next((spec.name for spec in sorted(own, key=lambda spec: not spec.bins)), "")


def led(*labels: Label) -> Text:
    """Return a label led by a wider one."""
    return joined(labels, _AND)


def some(labels: Sequence[Label], most: int) -> Text:
    """Return a list, cut short if it is long."""
    return joined([*labels[:most], "..." if len(labels) > most else ""])


def phi_words(phi: float) -> Label:
    """Return a φ for a sentence, or that there is none."""
    return f"{phi:.3f}" if phi > 0 else tr("not positive")


def factor_columns(method: Method, rows: Iterable[Factors], digits: int = 3) -> dict[str, Column]:
    """Return how each column of these rows is shown, in order."""
    by_series = [row.series is not None for row in rows if row.n > 1]
    columns = {name: Column(heading, f".{digits}f") for name, heading in (STATISTICS | {"phi": PHI}).items()}
    for k_r, (name, _) in list(method.sgst.names.items())[1:]:
        columns[name] = Column(symbol(f"φ (k_R = {k_r:g})"), f".{digits}f")
    columns |= intervals("φ", "phi", by_series)
    columns |= {"gamma_b": Column(tr("γ_b")), **intervals("γ_b", "gamma_b", by_series)}
    for other in method.formats:
        for name, heading in other.shown.items():
            columns |= {name: Column(heading), **intervals(heading.en.split()[0], name, by_series)}
        columns |= {name: Column(heading) for name, heading in other.checked.items()}
    return columns


def intervals(of: str, name: str, by_series: Sequence[bool]) -> dict[str, Column]:
    """Return the column of a factor's interval: by series if its rows have series, or both kinds if only some do."""

    def ends(heading: Text, stem: str) -> dict[str, Column]:
        return {f"{stem}_low": Column(heading, until=f"{stem}_high", of=name)}

    if not any(by_series):
        return ends(tr("{of} 90 %", of=symbol(of)), name)
    independent = ends(tr("{of} 90 %, if independent", of=symbol(of)), name)
    series = ends(tr("{of} 90 %, by series", of=symbol(of)), f"{name}_series")
    return series if all(by_series) else independent | series


def brief_columns(rows: Iterable[Factors]) -> dict[str, Column]:
    """Return the columns of φ and γ_b alone, with their intervals."""
    by_series = [row.series is not None for row in rows if row.n > 1]
    phi, gamma_b = intervals("φ", "phi", by_series), intervals("γ_b", "gamma_b", by_series)
    return {"phi": Column(PHI), **phi, "gamma_b": Column(tr("γ_b")), **gamma_b}


def series_notes(rows: Iterable[Factors]) -> tuple[Text, ...]:
    """Return why some rows have no interval by series, if any lacks one."""
    note = tr("A φ has no interval by series where its tests, or those of its bins, come from one series.")
    return (note,) if any(row.lacks_interval for row in rows) else ()
