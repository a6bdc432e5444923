"""The design situations: each member, or each of its bins, under each of its mixes, at each point of the sweep."""

from collections.abc import Mapping, Sequence
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from phical.errors import msg
from phical.expressions import Expression
from phical.reliability.code import Law, Load, Situation
from phical.studies.code.analysis.evidence import Source
from phical.studies.code.spec import Member, Spec
from phical.studies.code.spec.laws import Permanent, Random, Variable
from phical.studyfile.keys import fault_at
from phical.studyfile.laws import LAWS

MOST_SITUATIONS = 50_000


class Place(NamedTuple):
    """Where a situation comes from: the positions of its member, its mix and, for tests, its `row` of their `Source`."""

    member: int
    row: int | None
    mix: int
    parameters: Mapping[str, float]


class Layout(NamedTuple):
    """The situations, whose weights add up to 1, their places, and by member the tables of tests."""

    situations: Sequence[Situation]
    places: Sequence[Place]
    sources: Mapping[int, Source]


class _Resistance(NamedTuple):
    row: int | None
    name: str
    law: Law
    weight: float


class _Loading(NamedTuple):
    mix: int
    parameters: Mapping[str, float]
    loads: Sequence[Load]
    weight: float


def lay_out(spec: Spec, sources: Mapping[int, Source]) -> Layout:
    """Return the situations. A member's weight is shared among its own, by mix, by sweep and by the number of tests."""
    situations: list[Situation] = []
    places, rule, total = [], spec.rule, sum(member.weight for member in spec.members)
    for i, member in enumerate(spec.members):
        resistances = _resistances(i, member, sources.get(i))
        loadings = [loading for m in spec.mixes_of(member) for loading in _loadings(spec, member, m)]
        _require_few(len(situations) + len(resistances) * len(loadings))
        whole = total * sum(r.weight for r in resistances) * sum(each.weight for each in loadings)
        given, gamma_m = member.resistance or member.tests, spec.gamma_m(i)
        r_k = member.resistance.x_k() if member.resistance else 1.0
        errors = _law(given.error if given else None), _law(spec.effect_error)
        for r, (m, parameters, loads, share) in product(resistances, loadings):
            parts = member.name, r.name, spec.mixes[m].name, *(f"{k} = {v:g}" for k, v in parameters.items())
            name, weight = " / ".join(filter(None, parts)), member.weight * r.weight * share / whole
            situations.append(Situation(name, r.law, loads, rule, gamma_m, r_k, weight, *errors))
            places.append(Place(i, r.row, m, parameters))
    return Layout(situations, places, sources)


def _require_few(count: int) -> None:
    if count > MOST_SITUATIONS:
        cause = msg("the study has more than the limit of {limit:,} situations.", limit=MOST_SITUATIONS)
        raise fault_at("sweep", cause=cause)


def _law(given: Random | None) -> Law | None:
    return given.law() if given else None


def _resistances(i: int, member: Member, source: Source | None) -> list[_Resistance]:
    if member.resistance:
        return [_Resistance(None, "", member.resistance.law(), 1.0)]
    assert source and member.tests
    family, within, found = LAWS[member.tests.distribution], member.tests.within, []
    edges = source.table.spec.bins or ()
    if within and not edges:
        raise fault_at("members", i, "tests", "within", cause=msg("this table has no bins."))
    if within and not set(within) <= set(edges):
        listed = ", ".join(f"{edge:g}" for edge in edges)
        cause = msg("within needs two edges of the table's bins: [{edges}].", edges=listed)
        raise fault_at("members", i, "tests", "within", cause=cause)
    for r, row in enumerate(source.rows):
        if not within or min(within) <= row.lower < max(within):
            name = f"{row.lower:g}–{row.upper:g}" if row.kind == "bin" else " / ".join(row.keys)
            psi, v_r = row.factors.psi, row.factors.v_r
            found.append(_Resistance(r, name, Law(family, psi, psi * v_r), row.n))
    if not found:
        raise fault_at("members", i, "tests", cause=msg("no bin or group here has two tests or more."))
    return found


def _loadings(spec: Spec, member: Member, m: int) -> list[_Loading]:
    """Return a mix at each point of the parameters that its shares use."""
    mix, loads = spec.mixes[m], spec.loads_of(member)
    formulas = {name: Expression(str(share)) for name, share in mix.shares.items()}
    used = {name for formula in formulas.values() for name in formula.names}
    sweeps = {name: sweep for name, sweep in (spec.sweep | member.sweep).items() if name in used}
    _require_few(prod(len(sweep.levels) for sweep in sweeps.values()))
    points = [dict(zip(sweeps, x, strict=True)) for x in product(*(s.levels for s in sweeps.values()))]
    weights = [prod(w) for w in product(*(s.weights or [1.0] * len(s.levels) for s in sweeps.values()))]
    columns = {name: np.array([point[name] for point in points]) for name in sweeps}
    shares = np.array([np.broadcast_to(f.evaluate(columns), len(points)) for f in formulas.values()]).T
    shares = np.where(np.abs(shares) < 1e-12, 0.0, shares)
    bad = ~(np.isfinite(shares) & (shares >= 0)).all(axis=1) | ~shares.any(axis=1)
    if bad.any():
        values = {**points[bad.argmax()], **dict(zip(formulas, shares[bad.argmax()], strict=True))}
        listed = ", ".join(f"{name} = {value:g}" for name, value in values.items())
        cause = msg("shares should be 0 or more, and not all 0, but here {values}.", values=listed)
        raise fault_at("mixes", m, "shares", cause=cause)
    units, whole = [_load(name, loads[name]) for name in formulas], sum(weights)
    return [
        _Loading(
            m, point, [u._replace(share=s) for u, s in zip(units, row, strict=True)], mix.weight * w / whole
        )
        for point, row, w in zip(points, shares.tolist(), weights, strict=True)
    ]


def _load(name: str, load: Permanent | Variable) -> Load:
    """A variable load that acts alone needs no companion law, and its own stands in."""
    companion = (load.companion or load).law() if isinstance(load, Variable) else None
    return Load(name, load.law(), 1.0, load.x_k(), _law(load.error), companion)
