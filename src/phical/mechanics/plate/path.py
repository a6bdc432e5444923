"""The load–shortening path of a plate, followed past its peak.

Each step minimises the plate's incremental energy at a given shortening. So it ends on a stable branch,
however small the initial deflection, and never on the flat one that lies above the buckling load.

The searches are generators, which yield each position to be tried and are sent its state. So many plates
can each go their own way while their states are computed together.
"""

from collections.abc import Callable, Generator, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import islice
from typing import TypeAlias, TypeVar

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg
from phical.mechanics.plate.model import Model, Plate, State, states

TERMS = (2, 8)
"""The fewest and the most harmonics each way."""

_RESIDUAL = 1e-6  # of the out-of-balance forces, in units of the squash load
_PEAK = 2e-5  # the most, in f_y, by which a step may cut the corner at the peak
_FALL = 0.002  # the share of the peak load that is lost when the peak counts as passed
_LONGEST = 40.0  # shortening in yield strains
_ITERATIONS = 40
_ATTEMPTS = 2000
_STRAINS = 24_000  # computed at a time; more would not stay in the processor's cache

_Found = TypeVar("_Found")
_Search: TypeAlias = Generator[tuple[FloatArray, FloatArray], State, _Found]


@dataclass(frozen=True)
class LoadPath:
    """Mean strain over f_y/E, mean stress over f_y, and the deflection at the centre over the thickness."""

    shortening: FloatArray
    stress: FloatArray
    deflection: FloatArray

    @property
    def strength(self) -> float:
        """The ultimate strength σ_u over f_y."""
        return float(self.stress.max())


@cache
def _cholesky() -> Callable[..., tuple[FloatArray, FloatArray, int]]:
    from scipy.linalg.lapack import dposv

    return dposv


def _solve(state: State, forces: FloatArray) -> tuple[FloatArray, bool]:
    """Return the move that these forces cause at fixed shortening, and whether the state is stable.

    Where it is not, negative stiffness is reversed, so that the move still goes down the energy.
    """
    stiffness = state.stiffness[1:, 1:]
    _, move, failed = _cholesky()(stiffness, forces[1:], lower=True)
    if failed:
        values, vectors = np.linalg.eigh(stiffness)
        move = vectors @ (forces[1:] @ vectors / np.maximum(np.abs(values), 1e-9))
    return np.concatenate([[0.0], move]), not failed


def _rate(state: State) -> tuple[FloatArray, bool]:
    """Return the change of position for a unit of further shortening, and whether the state is stable."""
    rate, stable = _solve(state, -state.stiffness[0])
    rate[0] = 1.0
    return rate, stable


def _equilibrium(start: State, guess: FloatArray) -> _Search[tuple[State, FloatArray] | None]:
    """Find the stable equilibrium at the guess's shortening and its rate, or None if Newton's method fails."""
    state = yield guess, start.plastic_strain
    for _ in range(_ITERATIONS):
        if np.abs(state.forces[1:]).max() < _RESIDUAL:
            rate, stable = _rate(state)
            if stable:
                return state, rate
        move, _ = _solve(state, -state.forces)
        for _ in range(20):
            trial = yield state.position + move, start.plastic_strain
            if trial.energy <= state.energy + 1e-4 * (state.forces @ move) + 1e-14:
                break
            move /= 3
        else:
            return None
        state = trial
    return None


def load_path(plate: Plate, terms: int = 3, until: float = 0.0) -> LoadPath:
    """Shorten the plate until its load has peaked, and at least to `until` yield strains.

    `terms` refines everything together: the series, the integration and the steps. A plate so stocky that
    it reaches the squash load, which none can pass, has peaked there.
    """
    return load_paths([plate], terms, until)[0]


def load_paths(plates: Sequence[Plate], terms: int = 3, until: float = 0.0) -> list[LoadPath]:
    """Return each plate's `load_path`, in much less time than one after another."""
    low, high = TERMS
    if not low <= terms <= high:
        raise InputError(msg("terms should be from {low} to {high}, not {n}.", low=low, high=high, n=terms))
    if not 0 <= until <= _LONGEST:
        cause = msg("until should be from 0 to {most:g} yield strains, not {n:g}.", most=_LONGEST, n=until)
        raise InputError(cause)
    alike: dict[Plate, list[Plate]] = {}
    for plate in dict.fromkeys(plates):
        alike.setdefault(replace(plate, r=1.0, epsilon=0.0), []).append(plate)
    found = dict(pair for group in alike.values() for pair in _together(group, terms, until))
    return [found[plate] for plate in plates]


def _together(plates: list[Plate], terms: int, until: float) -> Iterator[tuple[Plate, LoadPath]]:
    """Yield the paths of plates that differ only in R and ε, as they end. Another then takes the place."""
    models = {plate: Model(plate, terms) for plate in plates}
    searches = {plate: _follow(plate, models[plate], terms, until) for plate in plates}
    waiting = ((plate, next(search)) for plate, search in searches.items())
    places = max(1, _STRAINS // models[plates[0]].origin()[1].size)
    trials = dict(islice(waiting, places))
    while trials:
        reached = states([models[plate] for plate in trials], *zip(*trials.values(), strict=True))
        for plate, state in zip(list(trials), reached, strict=True):
            try:
                trials[plate] = searches[plate].send(state)
            except StopIteration as end:
                del trials[plate]
                yield plate, end.value
        trials.update(islice(waiting, places - len(trials)))


def _follow(plate: Plate, model: Model, terms: int, until: float) -> _Search[LoadPath]:
    state = yield model.origin()
    rate, _ = _rate(state)
    points = [(0.0, 0.0, model.deflection(state))]
    usual = 0.33 / terms
    step, peak, cut = usual, 0.0, False
    for _ in range(_ATTEMPTS):
        found = yield from _equilibrium(state, state.position + step * rate)
        if found is None:
            step, cut = step / 2, True
            if step < 1e-9:
                break
            continue
        reached, onward = found
        shortening, load = reached.position[0], reached.forces[0]
        turned = load < state.forces[0] or reached.stiffness[0] @ onward < 0.01 * (state.stiffness[0] @ rate)
        if turned and min(state.forces[0] + step * (state.stiffness[0] @ rate), 1) > max(peak, load) + _PEAK:
            step, cut = step / 2, True
            continue
        state, rate, peak = reached, onward, max(peak, load)
        points.append((shortening, load, model.deflection(state)))
        passed = load < (1 - _FALL) * peak or peak > 1 - _PEAK or (shortening > _LONGEST and load < peak)
        if passed and shortening >= until:
            return LoadPath(*np.array(points).T)
        if shortening > _LONGEST:
            break
        step, cut = step / 2 if cut else min(4 * step, usual * max(1.0, shortening)), False
    raise AnalysisError(
        msg(
            "The plate with R = {r:.4g} and ε = {epsilon:.4g} could not be followed past its peak: the "
            "analysis stopped at {shortening:.3g} yield strains and {stress:.3f} f_y.",
            r=plate.r,
            epsilon=plate.epsilon,
            shortening=state.position[0],
            stress=state.forces[0],
        )
    )
