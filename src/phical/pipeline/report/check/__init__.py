"""`check.xlsx`: the calibration as spreadsheet formulas, from the constants and the specimens to each factor."""

from collections.abc import Iterable, Sequence

from phical.calibration.factors import Method
from phical.pipeline.factors import FactorTable, Sources
from phical.pipeline.read import Evidence
from phical.pipeline.report.check import formats, forms
from phical.pipeline.report.check.specimens import SpecimenSheet
from phical.pipeline.report.check.tables import TableSheet, comparison_sheet
from phical.pipeline.report.words import Names
from phical.result import Note
from phical.sheets import Cell, Sheet
from phical.words import tr

MOST_SPECIMENS = 10_000
"""Above this, writing the workbook would take longer than the rest of the run, and so would each recalculation."""
_LONGEST_NAME = 31
_TAKEN = ("constants", "specimens", "history")  # Excel keeps the last for itself.


def sheets(
    evidence: Evidence,
    tables: Sequence[FactorTable],
    comparisons: Sequence[Sources],
    method: Method,
    names: Names,
) -> tuple[Sheet, ...]:
    """Return the constants, a sheet for each table and the specimens; or nothing, if there are too many."""
    if left_out(evidence):
        return ()
    used = list({form.title: form for form in formats.of(method)}.values())
    called = _sheet_names([*(t.spec.name for t in tables), *(c.spec.name for c in comparisons)])
    laid = {t.spec.name: TableSheet(called[t.spec.name], t, used, names, evidence) for t in tables}
    specimens = evidence.specimens and SpecimenSheet(evidence.specimens, list(laid.values()))
    return (
        _constants(used, evidence.synthetic),
        *(sheet.sheet(specimens.ranges(sheet) if specimens else None) for sheet in laid.values()),
        *(comparison_sheet(called[c.spec.name], c, laid, evidence.synthetic) for c in comparisons),
        *([specimens.sheet()] if specimens else []),
    )


def left_out(evidence: Evidence) -> list[Note]:
    """Return a note if the study is too large for the workbook."""
    if not evidence.specimens or len(evidence.specimens) <= MOST_SPECIMENS:
        return []
    return [Note("finding", tr("check.xlsx is left out above {most:,} specimens.", most=MOST_SPECIMENS))]


def _sheet_names(names: Iterable[str]) -> dict[str, str]:
    """Return for each table a sheet name that Excel takes: short, and unlike the others in any case."""
    called, taken = {}, set(_TAKEN)
    for name in names:
        free, count = name[:_LONGEST_NAME], 1
        while free.casefold() in taken:
            count += 1
            free = f"{name[: _LONGEST_NAME - 5]}_{count}"
        called[name] = free
        taken.add(free.casefold())
    return called


def _constants(used: Sequence[forms.Form], synthetic: bool) -> Sheet:
    rows = [
        [Cell(forms.titled(tr("The calibration as live formulas"), synthetic), "title")],
        [
            Cell(
                tr(
                    "Click on a factor in a table's sheet to trace it. An edit here changes nothing in phical."
                )
            )
        ],
        [Cell(tr("input"), "input"), Cell(tr("Change it, and the formulas follow."))],
        [Cell(tr("formula"), "formula"), Cell(tr("Calculated by the spreadsheet."))],
        [Cell(tr("fixed"), "fixed"), Cell(tr("Calculated by phical. It does not follow an edit."))],
    ]
    for form in used:
        if form.constants:
            rows += [[], [Cell(form.title, "title")]]
        for c in form.constants:
            value = Cell(c.value, "input", name=c.name)
            if c.formula:
                value = Cell(c.value, "formula", c.formula, 4, c.name)
            rows.append([Cell(c.name), value, Cell(c.meaning)])
        if form.remark:
            rows.append([Cell(), Cell(), Cell(form.remark, "fixed")])
    return Sheet("constants", rows, (22, 14, 76))
