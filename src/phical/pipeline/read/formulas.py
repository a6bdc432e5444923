"""A study's formulas against a file's header, and the columns that they call for."""

import re
from collections.abc import Mapping
from dataclasses import replace

from phical.errors import InputError, msg
from phical.expressions import Expression
from phical.ingest import Field, fold
from phical.ingest.cells import holds_words, split_unit, tidy
from phical.mechanics.curves import CURVES
from phical.pipeline.members import MEMBERS
from phical.pipeline.read.columns import COMMON, COMMON_IF_ANY
from phical.pipeline.spec import Wanted

_QUOTED = re.compile(r"""`[^`]*`|'[^']*'|"[^"]*\"""")
_ONE_TERM = re.compile(r"[^\W\d](?:[\w .,']|\([^()`]*\)|\[[^\[\]`]*\])*")


def parse_all(wanted: Wanted, header: list[str]) -> dict[str, Expression]:
    """Return each formula of a study by its text."""
    return {text: _parse(text, header) for text in dict.fromkeys(use.formula for use in wanted.uses)}


def _parse(text: str, header: list[str]) -> Expression:
    """Return a formula. Text that is a header as it stands, such as `Load (kN)`, means that column."""
    if "pi" in header and text.strip() != "pi" and "pi" in re.findall(r"`[^`]*`|'[^']*'|\w+", text):
        raise InputError(
            msg(
                'formula "{text}": pi is both a column and a constant. Write `pi` in backticks, or 3.141592654.',
                text=text,
            )
        )
    if "`" in text or text.strip() not in header:
        tidied = _QUOTED.sub(lambda q: q[0] if q[0][0] == "`" else tidy(q[0]), text)
        if formula := _valid(tidied):
            return formula
        if "`" in text or not any(
            fold(text) == fold(name) or holds_words(name, text) for name in header if name
        ):
            return Expression(_ticked(tidied, header), CURVES)
    return Expression(f"`{text.strip()}`")


def _valid(text: str) -> Expression | None:
    try:
        return Expression(text, CURVES)
    except InputError:
        return None


def _ticked(text: str, header: list[str]) -> str:
    """Return a formula with backticks round each header in it that can be nothing else: `Fly ash`, but not `h-t (mm)`."""
    names = {name for full in header for name in (full, split_unit(full)[0]) if name in text}
    awkward = [name for name in names if _ONE_TERM.fullmatch(name) and not _valid(name)]
    if not awkward:
        return text
    either = "|".join(map(re.escape, sorted(awkward, key=len, reverse=True)))
    pattern = rf"(?<!\w)({either})(?!\w)|{_QUOTED.pattern}"
    return re.sub(pattern, lambda found: f"`{found[1]}`" if found[1] else found[0], text)


def fields_for(wanted: Wanted, formulas: Mapping[str, Expression]) -> list[Field]:
    """Return the columns that the member and the formulas read."""
    member = MEMBERS[wanted.member]
    fields = {f.name: f for f in (*(COMMON if wanted.member else COMMON_IF_ANY), *member.fields)}
    asked: dict[str, Field] = {}
    for text, role, parameters in wanted.uses:
        formula = formulas[text]
        if formula.is_text and role != "category" and text not in wanted.derived.values():
            raise InputError(msg('formula "{text}": this gives text, where a number is needed.', text=text))
        words = formula.names if role == "category" and formula.name else formula.text_names
        for name in (*formula.names, *formula.text_names):
            if name not in parameters and (name not in words or name not in asked):
                asked[name] = Field(name, "text" if name in words else "number", nullable=True)
    strengths = {
        formulas[use.formula].name for use in wanted.uses if use.role == "strength" and not wanted.where
    }
    for name, field in asked.items():
        if name in fields and name not in (*member.outputs, *wanted.derived):
            fields[name] = replace(fields[name], optional=False)
        elif name not in (*member.outputs, *wanted.derived):
            fields[name] = Field(name, above=0) if name in strengths else field
    return list(fields.values())
