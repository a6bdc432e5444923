"""A sentence for each doubt about the data."""

from collections.abc import Iterator, Sequence
from typing import Literal

from phical.ingest.fields import setting
from phical.pipeline.checks.doubts import Doubt, FarRatios, Marked, NotTotal, Pooled, Repeats, Rows
from phical.pipeline.read import Evidence
from phical.pipeline.read.specimens import Specimens
from phical.pipeline.report import counts, formulas
from phical.pipeline.report.words import some
from phical.result import Note
from phical.words import STOP, Label, Text, both, joined, tr

_LISTED = 5
_BEAMS = tr(
    "Unless a row gives its own, C_b1 and M_E come from elastic buckling theory for a span that is simply supported in its plane, "
    "not from the guideline. C_b1 is for the moment diagram alone, so α and the AISC moment ignore load height and fixed ends."
)
_CAUTIONS = ("simulated", "no_fillets", "hybrid", "fixed_ends", "which_end", "scaled")
"""The rows that are read as they were meant, but call for judgement."""
_ODDITIES = {
    "short": (
        tr("lb_mm may be in m."),
        tr("lb_mm is under a tenth of the depth. Is it in m rather than mm, a unit slip?"),
    ),
    "no_fillets": (
        tr("no root_radius_mm, which flatters φ."),
        tr(
            "a rolled beam has no root_radius_mm. Without fillets its M_p and M_E are too low, which flatters φ. Give the radius, or 0."
        ),
    ),
    "hybrid": (
        tr("M_y exceeds M_p."),
        tr(
            "M_y exceeds M_p. The computed M_y ignores yielding of a weaker web; check the row, or give its own my_knm and mp_knm."
        ),
    ),
    "fixed_ends": (
        tr("α and the AISC moment ignore fixed ends."),
        tr(
            "k or kw fixes an end. M_E allows for that, but α and the AISC moment do not, which flatters a φ that rests on them."
        ),
    ),
    "which_end": (
        tr("0.7 does not say which end is fixed."),
        tr(
            "0.7 does not say which end is fixed. The one with the higher M_E, and so the lower φ, is taken. For the other, give me_knm."
        ),
    ),
    "scaled": (
        tr("cb is not that of the row's loading."),
        tr(
            "cb is not that of the row's loading. M_E is scaled by it, which is rough with unequal flanges or a load height. Give me_knm."
        ),
    ),
}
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


def notes(evidence: Evidence, doubts: Sequence[Doubt]) -> Iterator[Note]:
    """Yield what the reader said of each file, and then each doubt."""
    specimens = evidence.specimens
    for read in filter(None, (specimens, *evidence.summaries.values())):
        yield from (Note("warning", both(text), gravity="grave") for text in read.data.warnings)
    if specimens:
        yield from (Note("source", both(text)) for text in specimens.data.notes)
        if specimens.member.name == "beam":
            yield Note("assumption", _BEAMS)
    for doubt in doubts:
        match doubt:
            case Rows("defaulted"):
                yield _defaulted(doubt)
            case Marked("default", (column, (default,), blanks), used):
                text = tr(
                    "{column} is blank in {blanks:,} of {used:,} rows, which take its default: {default}.",
                    column=column,
                    blanks=blanks,
                    used=used,
                    default=default,
                )
                yield Note("assumption", text)
            case Rows():
                gravity: Literal["caution", "grave"] = "caution" if doubt.kind in _CAUTIONS else "grave"
                yield Note("warning", _of_rows(doubt, specimens), _in_short(doubt), gravity)
            case FarRatios():
                yield from _far_ratios(doubt)
            case Marked("counts"):
                yield counts.counted(doubt)
            case Pooled():
                yield counts.pooled(doubt)
            case Repeats():
                yield counts.repeats(doubt)
            case NotTotal():
                yield _not_total(doubt)
            case Marked(_, found):
                yield formulas.unconverted(found)
            case _:
                yield formulas.doubted(doubt)


def _in_short(doubt: Rows) -> Label:
    kind, data, rows, used, column = doubt
    if kind == "hidden":
        return tr(
            "{count:,} hidden row(s) count like the others: {rows}.",
            count=rows.size,
            rows=some(data.grid.numbered(rows[:9]), 8),
        )
    if kind == "simulated":
        return tr("{count:,} of {used:,} rows are simulations, which flatters φ.", count=rows.size, used=used)
    if kind == "blank_group":
        return tr(
            "{column} is blank in {count:,} row(s), a group of their own. Is fill_down wanted?",
            column=column,
            count=rows.size,
        )
    if kind == "blank_series":
        return tr(
            "{column} is blank in {count:,} row(s), so no interval by series. Is fill_down wanted?",
            column=column,
            count=rows.size,
        )
    if kind in _ODDITIES:
        return tr(
            "{place} ({count:,} such rows): {doubt}",
            place=data.grid.name_of(rows[0]),
            count=rows.size,
            doubt=_ODDITIES[kind][0],
        )
    return ""


def _defaulted(doubt: Rows) -> Note:
    """Where other rows fill the column, a blank may be a slip."""
    _, data, rows, used, name = doubt
    text = tr(
        "{name} takes its default in {count:,} of {used:,} rows used: {default}.",
        name=name,
        count=rows.size,
        used=used,
        default=_DEFAULTS[name],
    )
    if name not in data.frame or data.frame[name].isna().all():
        return Note("assumption", text)
    return Note(
        "warning", joined([text, tr("The first blank is at {place}.", place=data.place(rows[0]))], STOP)
    )


def _of_rows(doubt: Rows, specimens: Specimens | None) -> Text:
    kind, data, rows, used, column = doubt
    place, count = data.place(rows[0]), rows.size
    match kind:
        case "hidden":
            named = data.grid.numbered(rows[:31])
            if specimens and data is specimens.data:
                named = [f"{line} ({name})" for line, name in zip(named, specimens.names[rows], strict=False)]
            return tr(
                "{source}: {count:,} hidden row(s) count like the others: {rows}. To leave one out, list it under [exclude].",
                source=data.grid.source,
                count=count,
                rows=some(named, 30),
            )
        case "simulated":
            text = tr(
                "{count:,} of {used:,} rows are simulations. Simulations scatter less than tests, which flatters φ.",
                count=count,
                used=used,
            )
            return joined([text, tr("Consider grouping by origin.") if count < used else ""], STOP)
        case "blank_group":
            return tr(
                "{place}: {column} is blank in {count:,} row(s) from here on, which form a group of their own. "
                "If a blank repeats the cell above, name the column under fill_down.",
                place=place,
                column=column,
                count=count,
            )
        case "blank_series":
            header = next(
                (name for name in (specimens.reads(column) if specimens else []) if name in data.found),
                column,
            )
            return tr(
                "{place}: {column} is blank in {count:,} row(s) from here on, so no interval by series is given. "
                "Name every row's series or, if a blank repeats the cell above, give {setting}.",
                place=place,
                column=column,
                count=count,
                setting=setting("fill_down", header),
            )
        case "far_summary":
            cells = [joined([data.place(row, column), data.cell(row, column)], ": ") for row in rows]
            return tr(
                "{cells} is far from 1. Check for a unit slip, such as per cent.", cells=some(cells, _LISTED)
            )
    return tr("{place} ({count:,} such rows): {doubt}", place=place, count=count, doubt=_ODDITIES[kind][1])


def _not_total(doubt: NotTotal) -> Note:
    data, row, column, others = doubt
    text = tr(
        '{place}: "{name}" is read as a group, since its N is not the sum of the others ({others:g}). Call a total all.',
        place=data.place(row, column),
        name=data.cell(row, column),
        others=others,
    )
    return Note("warning", text, gravity="grave")


def _far_ratios(doubt: FarRatios) -> list[Note]:
    """Return a warning for each of a few rows, or one for many."""
    data, rows, ratios, used = doubt
    texts = [
        tr(
            "{place}: tested/predicted is {ratio:.3g}, far from 1. Check for a unit slip; the row is not removed for this.",
            place=joined(
                [
                    data.place(row),
                    f"({data.cell(row, 'specimen_id')})" if "specimen_id" in data.found else "",
                ],
                " ",
            ),
            ratio=ratio,
        )
        for row, ratio in zip(rows[:_LISTED], ratios, strict=False)
    ]
    if rows.size <= _LISTED:
        shorts = (
            tr(
                "{row}: tested/predicted is {ratio:.3g}, far from 1. A unit slip?",
                row=data.grid.name_of(row),
                ratio=ratio,
            )
            for row, ratio in zip(rows, ratios, strict=True)
        )
        return [Note("warning", text, short, "grave") for text, short in zip(texts, shorts, strict=True)]
    lines = some(data.grid.numbered(rows[1:21]), 19)
    more = tr(
        "The same holds for {count:,} more of the {total:,} rows: {lines}.",
        count=rows.size - 1,
        total=used,
        lines=lines,
    )
    short = tr(
        "Tested/predicted is far from 1 in {count:,} rows, such as {ratio:.3g} on {row}. A unit slip?",
        count=rows.size,
        ratio=ratios[0],
        row=data.grid.name_of(rows[0]),
    )
    return [Note("warning", joined([texts[0], more], STOP), short, "grave")]
