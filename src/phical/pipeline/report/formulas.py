"""A sentence for each doubt about a formula: the names that it reads, and their units."""

from collections.abc import Mapping

from phical.errors import suggestion
from phical.expressions import as_name, as_text
from phical.ingest.mixtures import Mixture
from phical.ingest.units import size
from phical.pipeline.checks.doubts import Respelt
from phical.pipeline.checks.formulas import FormulaDoubt, Misstated, MixedUnits, Shadow, Unmatched
from phical.result import Note
from phical.words import STOP, Text, joined, tr


def doubted(doubt: Respelt | FormulaDoubt) -> Note:
    """Return the warning that a formula may not do what was meant."""
    return Note("warning", _sentence(doubt), gravity="minor" if isinstance(doubt, Respelt) else "grave")


def unconverted(found: Mixture) -> Note:
    """Return the warning that a column names each row's unit, and no formula reads it."""
    text = tr(
        "Column {column} holds several units ({units}), and no formula converts by it: a unit slip?",
        column=found.column,
        units=", ".join(found.values),
    )
    column, first = as_name(found.column), as_text(found.values[0])
    form = f"convert(…, {column}, {first})" if size(found.values[0]) else f"switch({column}, {first}, …)"
    return Note("warning", joined([text, tr("Use {form}.", form=form)], STOP), gravity="grave")


def _sentence(doubt: Respelt | FormulaDoubt) -> Text:
    match doubt:
        case Respelt(formula, spelling, name):
            return tr(
                '{formula}: "{spelling}" is taken to be "{name}".',
                formula=formula,
                spelling=spelling,
                name=name,
            )
        case Unmatched(column, text, seen):
            return tr(
                'A formula compares {column} with "{text}", which no row has.{hint}',
                column=column,
                text=text,
                hint=suggestion(text, seen),
            )
        case Shadow(curve, name):
            return tr(
                "The parameter {name} of the curve {curve} hides the column {name}, which its formulas do not read. Rename one.",
                name=name,
                curve=curve,
            )
        case MixedUnits(units):
            stated = joined(
                (tr("{name} is in {unit}", name=name, unit=unit) for name, unit in units.items()), tr(" but ")
            )
            slip = tr("{stated}, and nothing converts them: a unit slip?", stated=stated)
            return joined([slip, tr("Use {form}.", form=_conversion(units))], STOP)
        case Misstated(column, unit, source):
            return tr(
                "{name} is in {unit}, but convert takes it to be in {source}: a unit slip?",
                name=column,
                unit=unit,
                source=source,
            )


def _conversion(units: Mapping[str, str]) -> str:
    """Return the call that brings the second of two like columns to the first one's unit, or else its general form."""
    (_, target), (name, source), *others = units.items()
    kinds = {found.dimension for unit in (source, target) if (found := size(unit))}
    if others or len(kinds) > 1 or name.startswith("convert("):
        return "convert(x, 'from', 'to')"
    return f"convert({as_name(name)}, {as_text(source)}, {as_text(target)})"
