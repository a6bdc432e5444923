"""Which column of the file is which field. An exact header always wins over a similar one."""

from collections.abc import Callable, Iterator, Sequence
from difflib import get_close_matches

from phical.errors import Fault, InputError, msg, suggestion
from phical.ingest import units
from phical.ingest.fields import Field, ReadOptions
from phical.ingest.grid import Grid, fold, shorten, split_unit
from phical.words import joined, tr


def spellings(fields: Sequence[Field]) -> list[str]:
    """Return the headers under which the fields may appear, to help find the header row."""
    return [name for field in fields for name in (field.name, *field.aliases)]


def match_headers(
    grid: Grid, fields: Sequence[Field], options: ReadOptions
) -> tuple[dict[str, int], list[str], list[str]]:
    """Return each present field's column index, the faults, and warnings about columns that nearly match."""
    names = [field.name for field in fields]
    unknown = [
        Fault(
            msg('the study reads no column "{name}".{hint}', name=key, hint=suggestion(key, names, 0)),
            f"[data.{table}]",
            key=("data", table, key),
        )
        for table, keys in (("columns", options.columns), ("scale", options.scale))
        for key in keys
        if key not in names
    ]
    if unknown:
        raise InputError(*unknown)
    found, faults = _match(grid, fields, options)
    spare = [text for j, text in enumerate(grid.header) if text and j not in found.values()]
    warnings: list[str] = []
    for field in (field for field in fields if field.name not in found):
        name = options.columns.get(field.name, field.name)
        if not field.optional or field.name in options.columns:
            unused = joined(map(shorten, spare[:12])) if spare else msg("none")
            hint = suggestion(name, spare) or msg(" Unused columns: {columns}.", columns=unused)
            cause = msg('there is no column "{name}".{hint}', name=shorten(name), hint=hint)
            faults.append(_about_header(grid, cause))
        elif near := [shorten(text) for text in spare if _nearly(text, name, names)]:
            cause = msg(
                'column "{header}" is not used. If it is {name}, rename it or map it under [data.columns].',
                header=near[0],
                name=name,
            )
            warnings.append(_about_header(grid, cause))
    return found, faults, warnings


def _match(grid: Grid, fields: Sequence[Field], options: ReadOptions) -> tuple[dict[str, int], list[str]]:
    found: dict[str, int] = {}
    faults: list[str] = []
    ordered = sorted(fields, key=lambda field: field.name not in options.columns)
    for tests in zip(*(_tests(field, options) for field in ordered), strict=True):
        for field, test in zip(ordered, tests, strict=True):
            if field.name in found:
                continue
            hits = [
                j for j, text in enumerate(grid.header) if text and j not in found.values() and test(text)
            ]
            if len(hits) > 1:
                rivals = [
                    msg('"{name}" (column {n})', name=shorten(grid.header[j]), n=j + 1) for j in hits[:5]
                ]
                cause = msg(
                    "{rivals} could each be {name}. Rename one, or choose under [data.columns].",
                    rivals=joined(rivals, tr(" and ")),
                    name=field.name,
                )
                faults.append(_about_header(grid, cause))
            if hits:
                found[field.name] = hits[0]
    return found, faults


def _about_header(grid: Grid, cause: str) -> Fault:
    return grid.about(cause, grid.header_line) if grid.header_line else Fault(cause, grid.source)


def _nearly(header: str, name: str, names: Sequence[str]) -> bool:
    stem, unit = units.split_suffix(name)
    stems = (fold(header), unit and fold(header.rpartition("_")[0]))
    same_stem = (bool(unit) or len(name) == 1) and fold(stem) in stems
    nearest = get_close_matches(header.lower()[:100], [other.lower() for other in names], 1, 0.85)
    return same_stem or (len(name) > 4 and name.lower() in nearest)


def _tests(field: Field, options: ReadOptions) -> Iterator[Callable[[str], bool]]:
    """Yield ever looser tests of whether a header names the field."""
    mapped = field.name in options.columns
    name = options.columns.get(field.name, field.name)
    keys = {fold(text) for text in (name, *(() if mapped else field.aliases))}
    stem = fold(units.split_suffix(name)[0])

    def with_unit(header: str) -> bool:
        base, unit = split_unit(header)
        return bool(unit) and units.is_unit(unit) and fold(base) in {*keys, stem}

    if field.optional and len(name) == 1 and not mapped:  # K is another quantity than k.
        yield from [lambda header: header == name] * 4
        return
    yield lambda header: header == name
    yield lambda header: header.casefold() == name.casefold()
    yield lambda header: fold(header) in keys
    yield with_unit
