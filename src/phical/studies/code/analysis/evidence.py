"""Resistances from the tables of calibration studies: each bin's ψ and V_R, and how far the truth may lie from them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg, suggestion
from phical.studies.code.spec import Spec
from phical.studyfile.document import read_document
from phical.studyfile.keys import fault_at
from phical.studyfile.kinds import opened
from phical.studyfile.remedies import in_study
from phical.studyfile.spec import Context

if TYPE_CHECKING:
    from phical.calibration.format import Plausible
    from phical.pipeline.factors import FactorRow, FactorTable
    from phical.pipeline.spec import Spec as Calibration
    from phical.result import Note


@dataclass(frozen=True, eq=False)
class Source:
    """A table of the calibration study in `file`, with the `notes` on its data."""

    file: str
    study: "Calibration"
    table: "FactorTable"
    synthetic: bool
    notes: "Sequence[Note]"

    @cached_property
    def rows(self) -> "list[FactorRow]":
        """The bins or finest groups that have a scatter."""
        return [row for row in self.table.leaves if row.n > 1]

    @cached_property
    def plausible(self) -> "Plausible":
        """Draws of those rows' true statistics."""
        drawn = self.study.method.plausible([row.groups[0] for row in self.rows])
        assert drawn
        return drawn

    def draws(self, count: int, seed: Sequence[int]) -> tuple[FloatArray, FloatArray]:
        """Return ψ and V_R [draw, row] for some of the draws.

        They are spread evenly over the range of the table's own φ, so that a few hundred find a fractile closely.
        """
        found = self.study.method.sgst.factors(self.plausible.true)
        psi, v_r = found["psi"], found["v_r"]
        order = np.argsort(found["phi"] @ self.plausible.true.n, kind="stable")
        chosen = order[((np.arange(count) + 0.5) / count * len(order)).astype(int)]
        chosen = np.random.default_rng(seed).permutation(chosen)
        return psi[chosen], v_r[chosen]


def sources(spec: Spec, context: Context) -> dict[int, Source]:
    """Return the table of each member that has tests, by its position. Members that name one table share it."""
    studies: dict[Path, dict[str, Source]] = {}
    found = {}
    for i, member in enumerate(spec.members):
        if member.tests:
            path = context.locate(member.tests.study)
            try:
                tables = studies[path] = studies.get(path) or _tables(path, context)
            except InputError as error:
                unread = fault_at("members", i, "tests", cause=msg("this calibration study cannot be used."))
                raise InputError(*unread.faults, *error.faults) from None
            found[i] = _chosen(tables, member.tests.table, ("members", i, "tests", "table"))
    return found


def _tables(path: Path, outer: Context) -> dict[str, Source]:
    from phical.pipeline import Spec as Calibration
    from phical.pipeline.stages import factors_alone

    context = replace(outer, folder=path.parent, report=False)
    with opened(read_document(path), context, None, in_study) as study:
        if not isinstance(study, Calibration):
            raise InputError(msg("it is a {kind} study, which has no table of tests.", kind=study.kind))
        tables, synthetic = factors_alone(study, context)
    return {table.spec.name: Source(path.name, study, table, synthetic, notes) for table, notes in tables}


def _chosen(tables: dict[str, Source], name: str | None, key: tuple[str | int, ...]) -> Source:
    if name is None and len(tables) == 1:
        (name,) = tables
    if name not in tables:
        hint = suggestion(name or "", tables)
        cause = msg("table should be one of {names}.{hint}", names=", ".join(tables), hint=hint)
        raise fault_at(*key, cause=cause)
    return tables[name]
