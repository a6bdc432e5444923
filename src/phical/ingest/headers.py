"""Which column of the file is which field. An exact header always wins over a similar one."""

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from itertools import zip_longest

import pyarrow.compute as pc

from phical import expressions
from phical.errors import Fault, InputError, Remedy, msg, nearest, suggestion
from phical.ingest import units
from phical.ingest.cells import (
    MISSING,
    by_letter,
    column_index,
    fold,
    holds_words,
    letter,
    lettered,
    looks_numeric,
    shorten,
    split_ending,
    split_unit,
)
from phical.ingest.fields import Field, ReadOptions, question
from phical.ingest.grid import HEADER_ROWS, Grid, as_text, is_floats
from phical.ingest.heading import header_doubts
from phical.words import joined, tr

_LISTED, _ALIKE = 12, 4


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
    if asked := header_doubts(grid):
        raise InputError(*asked)
    found, faults = _match(grid, fields, options)
    missing = [f for f in fields if f.name not in found and (not f.optional or f.name in options.columns)]
    by_place = any(lettered(options.columns.get(name, name)) == j for name, j in found.items())
    if (missing or by_place) and (asked := unsplit(grid, options) or no_header(grid, options)):
        raise InputError(*asked)
    numbers = {f.name: found[f.name] for f in fields if f.kind == "number" and f.name in found}
    if cells := [fault for field in missing for fault in _in_cells(grid, field.name, numbers)]:
        raise InputError(*dict.fromkeys(cells))
    spare = {j: text for j, text in enumerate(grid.header) if text and j not in found.values()}
    warnings: list[str] = []
    for field in (field for field in fields if field.name not in found):
        name, keys = options.columns.get(field.name, field.name), {*map(fold, spellings([field]))}
        if field in missing:
            faults.append(_absent(grid, field, name, found.values()))
        elif near := [
            shorten(text)
            for j, text in spare.items()
            if _nearly(text, name, names) or _also_called(grid, j, keys)
        ]:
            cause = msg(
                'column "{header}" is not used. If it is {name}, rename it or map it under [data.columns].',
                header=near[0],
                name=name,
            )
            warnings.append(_about_header(grid, cause))
    return found, faults, warnings


def no_header(grid: Grid, options: ReadOptions) -> list[Fault]:
    """Return the question to ask if the header could be a specimen: it has a number over every column of numbers."""
    if options.header is not None or len(grid.header_lines) != 1:
        return []
    numbers = [
        j for j, column in enumerate(grid.columns) if any(map(looks_numeric, as_text(column[:5]).to_pylist()))
    ]
    titles = [grid.header[j] for j in numbers if grid.header[j] not in (*MISSING, by_letter(j))]
    if 2 * sum(map(looks_numeric, titles)) <= len(titles):
        return []
    cause = msg(
        "this row holds numbers, so the file may have no header. If it is the header, set header to {line}.",
        line=grid.header_line,
    )
    advice = msg("If there is no header, say so, and call the columns by their letters: A, B, C and so on.")
    fault = grid.about(cause, grid.header_line)
    return [question(fault, "header", ("none", str(grid.header_line)), advice, "none")]


def unsplit(grid: Grid, options: ReadOptions) -> list[Fault]:
    """Return the question to ask if a text file's rows fill one column, and are numbers between spaces or bars."""
    if options.delimiter or not grid.delimiter:
        return []
    first, *others = (as_text(column[:HEADER_ROWS]).to_pylist() for column in grid.columns)
    rows = [text if not any(rest) else "" for text, *rest in zip(first, *others, strict=True)]
    for name, mark in (("|", "|"), ("space", None)):
        split = [
            cells for row in rows if len(cells := row.split(mark)) > 1 and any(map(looks_numeric, cells))
        ]
        if max(Counter(map(len, split)).values(), default=0) > min(len(rows) / 2, _ALIKE):
            cause = msg("no comma, semicolon or tab separates the columns.")
            return [
                question(
                    _about_header(grid, cause), "delimiter", (name,), msg("Say what separates them."), name
                )
            ]
    return []


def columns_named(grid: Grid, name: str) -> list[int]:
    """Return the columns that a name fits best."""
    fits = (
        [j for j in range(len(grid.header)) if test(j)] for test in _tests(grid, Field(name), ReadOptions())
    )
    return next(filter(None, fits), [])


def own_names(grid: Grid) -> list[str]:
    """Return for each column the shortest name that no other has: its header, with the one above, or its letter."""
    headers = Counter(grid.header)
    others = Counter(
        fold(name) for j, own in enumerate(grid.header) for name in {own, *grid.aliases.get(j, ())}
    )
    names = []
    for j, header in enumerate(grid.header):
        fitting = [header] if header and headers[header] == 1 else []
        fitting += [name for name in grid.aliases.get(j, ()) if others[fold(name)] == 1]
        # A formula cannot hold a backtick or a line break, and spaces do not count.
        typed = (
            name if name.isprintable() else " ".join(name.split()) for name in fitting if "`" not in name
        )
        names.append(next(typed, by_letter(j)))
    return names


def _holds(grid: Grid, column: int, name: str) -> int:
    """Return how many cells of a column are a name, with or without a unit in brackets."""
    cells = grid.columns[column]
    pattern = rf"(?i)^\Q{name.replace(chr(92), '')}\E( ?[(\[].*)?$"
    return 0 if is_floats(cells) else int(pc.sum(pc.match_substring_regex(cells, pattern)).as_py() or 0)


def _in_cells(grid: Grid, name: str, found: Mapping[str, int]) -> Iterator[Fault]:
    """Yield a fault if a name that no column has is in a cell: a value that has lost its quotes, or a row's title."""
    if not found and len(name) > 1 and len(grid.header) > 2 and _holds(grid, 0, name) == 1:
        cause = msg("the names run down the first column. Transpose a copy, so that each specimen has a row.")
        yield Fault(cause, grid.source)
    for column, j in found.items():
        if _holds(grid, j, name):
            cause = msg(
                '{name} is no column, but a value in {column}. Put it in quotes, as in "{example}".',
                name=shorten(name),
                column=shorten(column),
                example=f"{expressions.as_name(column)} == {expressions.as_text(name)}",
            )
            yield Fault(cause, grid.source)


def _nearest(name: str, headers: Sequence[str]) -> str | None:
    """Return the header most like a name, with or without its unit. One letter is like too many."""
    spelt = {text: header for header in reversed(headers) for text in (split_unit(header)[0], header)}
    return spelt.get(nearest(name, spelt) or "") if len(name) > 1 else None


def _absent(grid: Grid, field: Field, name: str, taken: Collection[int]) -> Fault:
    spare = [own for j, own in enumerate(own_names(grid)) if grid.header[j] and j not in taken]
    holders = [own for own in spare if holds_words(split_unit(own)[0], split_unit(name)[0])]
    likeliest = holders[0] if len(holders) == 1 else _nearest(name, spare)
    listed = sorted(spare, key=lambda own: own not in holders)[:_LISTED]
    hint: str = msg(
        " Unused columns: {columns}.", columns=joined(map(shorten, listed)) if spare else msg("none")
    )
    if likeliest and len(holders) < 2:
        hint = suggestion(likeliest, [likeliest])
    if len(spare) > _LISTED:
        hint = msg("{hint} `phical inspect` lists all {n:,}.", hint=hint, n=len(spare) + len(taken))
    if re.fullmatch("[A-Z]{1,2}", name) and (j := column_index(name)) < len(grid.header):
        likeliest = likeliest if holders else None  # The name is as often a symbol as a letter.
        hint = msg(
            '{hint} For the column with that letter, "{header}", write {name}.',
            hint=hint,
            header=shorten(grid.header[j]),
            name=by_letter(j),
        )
    cause = msg('there is no column "{name}".{hint}', name=shorten(name), hint=hint)
    key, advice = (
        ("data", "columns", field.name),
        msg("Say which column is {name}.", name=shorten(field.name)),
    )
    remedy = Remedy(advice, key, likeliest if len(holders) < 2 else None)
    return _about_header(grid, cause).but(key=key, choices=tuple(spare), remedy=remedy)


def _match(grid: Grid, fields: Sequence[Field], options: ReadOptions) -> tuple[dict[str, int], list[str]]:
    found: dict[str, int] = {}
    faults: list[str] = []
    ordered = sorted(fields, key=lambda field: field.name not in options.columns)
    for tests in zip_longest(*(_tests(grid, field, options) for field in ordered)):
        for field, test in zip(ordered, tests, strict=True):
            if field.name in found or test is None:
                continue
            hits = [j for j, text in enumerate(grid.header) if text and j not in found.values() and test(j)]
            if len(hits) > 1:
                faults.append(_rivals(grid, field, hits))
            if hits:
                found[field.name] = hits[0]
    return found, faults


def _rivals(grid: Grid, field: Field, hits: list[int]) -> Fault:
    names = own_names(grid)
    choices = tuple(by_letter(j) if names[j] == field.name else names[j] for j in hits)
    rivals = [msg('"{name}" (column {n})', name=shorten(grid.header[j]), n=letter(j)) for j in hits[:5]]
    cause = msg(
        "{rivals} could each be {name}. Write {choices} in its place, or choose under [data.columns].",
        rivals=joined(rivals, tr(" and ")),
        name=field.name,
        choices=joined((expressions.as_name(shorten(name)) for name in choices[:5]), tr(" or ")),
    )
    return _about_header(grid, cause).but(key=("data", "columns", field.name), choices=choices)


def _about_header(grid: Grid, cause: str) -> Fault:
    return grid.about(cause, grid.header_line) if grid.header_line else Fault(cause, grid.source)


def _nearly(header: str, name: str, names: Sequence[str]) -> bool:
    stem, unit = units.split_suffix(name)
    stems = (fold(header), unit and fold(header.rpartition("_")[0]))
    same_stem = (bool(unit) or len(name) == 1) and fold(stem) in stems
    near = get_close_matches(header.lower()[:100], [other.lower() for other in names], 1, 0.85)
    return same_stem or (len(name) > 4 and name.lower() in near)


def _also_called(grid: Grid, column: int, keys: Collection[str]) -> bool:
    return any(fold(text) in keys for text in grid.aliases.get(column, ()))


def _tests(grid: Grid, field: Field, options: ReadOptions) -> Iterator[Callable[[int], bool]]:
    """Yield ever looser tests of whether a column is the field."""
    mapped, header = field.name in options.columns, grid.header
    name = options.columns.get(field.name, field.name)
    keys = {fold(text) for text in (name, *(() if mapped else field.aliases))}
    stem, suffix = units.split_suffix(name)

    def with_unit(text: str) -> bool:
        base, unit = split_unit(text)
        return bool(unit) and units.is_unit(unit) and fold(base) in {*keys, fold(stem)}

    yield lambda j: header[j] == name
    if field.optional and len(name) == 1 and not mapped:  # K is another quantity than k.
        return
    yield lambda j: header[j].casefold() == name.casefold()
    yield lambda j: fold(header[j]) in keys
    # P is `P (kN)` before it is `p (MPa)`.
    yield lambda j: with_unit(header[j]) and split_unit(header[j])[0] == name and not suffix
    yield lambda j: with_unit(header[j])
    if field.optional and not mapped:  # What may be a title never brings in a column that has another name.
        yield lambda j: _also_called(grid, j, keys) and (header[j] in MISSING or not grid.header_guessed)
        return
    yield lambda j: _also_called(grid, j, keys)
    yield lambda j: any(map(with_unit, grid.aliases.get(j, ())))
    yield lambda j: lettered(name) == j
    if not suffix:  # The brackets may hold a unit that we do not know.
        yield lambda j: any(
            fold(split_unit(text)[0]) in keys for text in (header[j], *grid.aliases.get(j, ()))
        )
        yield lambda j: fold(split_ending(header[j])[0]) in keys
