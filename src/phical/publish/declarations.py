"""What a manifest says of each table: the columns that name a row, and those that hold its results."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from phical.result import Table

# The first release declared no results. It wrote a closed set of tables, which these describe; no later table is read by name.
_FIRST_KEYS = {"fits": ["curve"], "audit": ["table", "total", "parts"]}
_FIRST_PROBABILITY = re.compile(r"pf(_.*)?|f_z|p_s|h_z|f_step|(p_s|h_z|f_step)_max")
_FIRST_FACTOR = re.compile(r"(phi|gamma|beta)(_.*)?(?<!_low)(?<!_high)|(stated|pooled)_phi")
_FIRST_DESIGNED: Mapping[tuple[str, ...], tuple[str, ...]] = {
    ("constant",): ("value",),
    ("variable",): ("design_value",),
    ("member",): ("area_mm2",),
    ("design",): ("hw_mm", "tw_mm", "bf_mm", "tf_mm"),
}
"""Designed values, by their table's keys."""
_FIRST_SEARCH = ["r", "method", "iteration"]


def declare(table: Table) -> dict[str, Any]:
    """Return a table's entry in the manifest."""
    results = [*table.results, *table.probabilities]
    if table.keys and not results and not table.given:
        floats = [str(name) for name, column in table.frame.items() if column.dtype.kind == "f"]
        results = [name for name in floats if name not in table.keys]
    present = [str(name) for name in table.frame]
    return {
        "keys": list(table.keys),
        "given": list(table.given),
        "results": [name for name in present if name in results],
        "probabilities": [name for name in present if name in table.probabilities],
        "report_only": table.report_only,
    }


def migrate(name: str, entry: Mapping[str, Any], columns: Sequence[str]) -> dict[str, Any]:
    """Return a table's entry in today's form, even if the first release wrote it."""
    if "results" in entry:
        return {"probabilities": [], "report_only": False, **entry}
    keys = entry["keys"] or (["label"] if "phi_single" in columns else _FIRST_KEYS.get(name, []))
    if not entry["keys"] and not set(keys) <= set(columns):
        keys = []
    compared = keys and not entry["given"] and keys != _FIRST_SEARCH
    values = [column for column in columns if column not in keys] if compared else []
    probabilities = [column for column in values if _FIRST_PROBABILITY.fullmatch(column)]
    named = {*probabilities, *_FIRST_DESIGNED.get(tuple(keys), ())}
    return {
        "keys": keys,
        "given": entry["given"],
        "results": [column for column in values if column in named or _FIRST_FACTOR.fullmatch(column)],
        "probabilities": probabilities,
        "report_only": name == "fits" and not entry["keys"],
    }
