"""A note for each footnote mark, fraction and run-out."""

from collections.abc import Iterator, Sequence

from phical.expressions import as_name, as_text
from phical.ingest.cells import shorten
from phical.pipeline.checks.marks import Mark, RunOuts, Unmarked, Written
from phical.pipeline.report.words import LISTED, phi_words, some
from phical.result import Note
from phical.words import STOP, Text, joined, tr


def notes(marks: Sequence[Mark]) -> Iterator[Note]:
    """Yield a warning for each mark; a fraction is only an assumption."""
    for mark in marks:
        match mark:
            case RunOuts():
                yield _run_outs(mark)
            case Unmarked():
                yield _unmarked(mark)
            case Written():
                yield _written(mark)


def censored(found: RunOuts) -> Text:
    """Return the censored estimate beside that at face value."""
    face, fit = found.at_face, found.censored
    if fit is None:
        return tr("Too few tests failed for a censored estimate.")
    return tr(
        "With the run-outs as lower bounds, a censored normal fit gives P_m {p_m:.4f}, σ_P {sigma_p:.4f} and pooled φ {phi}; "
        "at face value they are {face_p_m:.4f}, {face_sigma_p:.4f} and {face_phi}.",
        p_m=fit.p_m,
        sigma_p=fit.sigma_p,
        phi=phi_words(fit.phi),
        face_p_m=face.p_m,
        face_sigma_p=face.sigma_p,
        face_phi=phi_words(face.phi),
    )


def _run_outs(found: RunOuts) -> Note:
    p, fit = found.prediction, found.censored
    text = tr(
        "{count:,} of {n:,} tests did not fail ({names}). Each is a lower bound, and counts at face value.",
        names=some(p.specimens.names[found.rows[: LISTED + 1]].tolist(), LISTED),
        count=found.rows.size,
        n=p.group.n,
    )
    short = tr(
        "{count:,} of {n:,} tests are run-outs, counted at face value.", count=found.rows.size, n=p.group.n
    )
    if fit:
        short = joined([short, tr("A censored fit gives φ {phi}.", phi=phi_words(fit.phi))], STOP)
    return Note(
        "warning",
        joined([p.curve.label, joined([text, censored(found)], STOP)], ": "),
        short=joined([p.curve.label, short], ": "),
        gravity="grave",
        effect=fit.phi - found.at_face.phi if fit else None,
        table=found.table,
    )


def _unmarked(found: Unmarked) -> Note:
    column, word, count = found
    short = tr(
        '{count:,} row(s) say "{word}" under {column}, but count as failures.',
        count=count,
        word=word,
        column=shorten(column),
    )
    way_on = tr(
        "If they did not fail, give this condition as run_out: {condition}",
        condition=f"{as_name(column)} == {as_text(word)}",
    )
    return Note(
        "warning",
        joined([short, way_on], STOP),
        short=joined([short, tr("Mark them with run_out.")], STOP),
        gravity="grave",
    )


def _written(found: Written) -> Note:
    kind, data, name, rows = found
    first = int(rows[0])
    cell = {"place": data.place(first, name), "text": data.cell(first, name)}
    if kind == "fraction":
        text = tr('{place}: "{text}" is read as a fraction.', **cell)
    elif kind == "spread":
        text = tr(
            '{place}: "{text}" is read without its ±. If it is the mean of several tests, σ_P lacks their scatter, which flatters φ.',
            **cell,
        )
    else:
        text = tr(
            '{place}: "{text}" is read without its footnote mark. See what the source says of it.', **cell
        )
    if rows.size > 1:
        others = some([data.grid.name_of(row) for row in rows[1 : LISTED + 2]], LISTED)
        text = joined(
            [text, tr("Likewise {count:,} more: {lines}.", count=rows.size - 1, lines=others)], STOP
        )
    if kind == "fraction":
        return Note("assumption", text)
    if kind == "spread":
        return Note("warning", text, gravity="grave")
    short = tr(
        '{count:,} number(s) under {column} have a footnote mark, such as "{text}".',
        count=rows.size,
        column=shorten(name),
        text=cell["text"],
    )
    return Note("warning", text, short=short)
