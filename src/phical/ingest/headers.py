"""Which column of the file is which field. An exact header always wins over a similar one."""

from collections.abc import Callable, Iterator, Sequence

from phical.errors import InputError, suggestion
from phical.ingest import units
from phical.ingest.fields import Field, ReadOptions
from phical.ingest.grid import Grid, fold, shorten, split_unit


def spellings(fields: Sequence[Field]) -> list[str]:
    """Return the headers under which the fields may appear, to help find the header row."""
    return [name for field in fields for name in (field.name, *field.aliases)]


def match_headers(
    grid: Grid, fields: Sequence[Field], options: ReadOptions
) -> tuple[dict[str, int], list[str], list[str]]:
    """Return each present field's column index, the faults, and warnings about columns that nearly match."""
    names = [field.name for field in fields]
    unknown = [
        (table, key)
        for table, keys in (("columns", options.columns), ("scale", options.scale))
        for key in keys
        if key not in names
    ]
    if unknown:
        raise InputError(
            *(
                f'[data.{table}]: the study reads no column "{key}".{suggestion(key, names, 0)}'
                for table, key in unknown
            )
        )

    found: dict[str, int] = {}
    faults, place = [], grid.place(grid.header_line) if grid.header_line else grid.source
    ordered = sorted(fields, key=lambda field: field.name not in options.columns)
    for tests in zip(*(_tests(field, options) for field in ordered), strict=True):
        for field, test in zip(ordered, tests, strict=True):
            hits = (
                []
                if field.name in found
                else [
                    j for j, text in enumerate(grid.header) if text and j not in found.values() and test(text)
                ]
            )
            if len(hits) > 1:
                rivals = " and ".join(f'"{shorten(grid.header[j])}" (column {j + 1})' for j in hits[:5])
                faults.append(
                    f"{place}: {rivals} could each be {field.name}. Rename one, or choose under [data.columns]."
                )
            if hits:
                found[field.name] = hits[0]

    spare = [text for j, text in enumerate(grid.header) if text and j not in found.values()]
    warnings = []
    for field in (field for field in fields if field.name not in found):
        name = options.columns.get(field.name, field.name)
        if not field.optional or field.name in options.columns:
            others = (
                suggestion(name, spare)
                or f" Unused columns: {', '.join(map(shorten, spare[:12])) or 'none'}."
            )
            faults.append(f'{place}: there is no column "{shorten(name)}".{others}')
        elif near := [text for text in spare if _nearly(text, name, names)]:
            warnings.append(
                f'{place}: column "{shorten(near[0])}" is not used. If it is {name}, rename it or map it under [data.columns].'
            )
    return found, faults, warnings


def _nearly(header: str, name: str, names: Sequence[str]) -> bool:
    stem, unit = units.split_suffix(name)
    same_stem = (bool(unit) or len(name) == 1) and fold(stem) in (
        fold(header),
        unit and fold(header.rpartition("_")[0]),
    )
    return same_stem or (len(name) > 4 and f'"{name}"' in suggestion(header, names, 0.85))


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
