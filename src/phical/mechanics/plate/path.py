"""The load–shortening path of a plate, followed past its peak.

Each step minimises the plate's incremental energy at a given shortening. So it ends on a stable branch,
however small the initial deflection, and never on the flat one that lies above the buckling load.
"""

from dataclasses import dataclass

import numpy as np

from phical.arrays import FloatArray
from phical.errors import AnalysisError, InputError, msg
from phical.mechanics.plate.model import Model, Plate, State

TERMS = (2, 8)
"""The fewest and the most harmonics each way."""

_RESIDUAL = 1e-6  # of the out-of-balance forces, in units of the squash load
_PEAK = 2e-5  # the most, in f_y, by which a step may cut the corner at the peak
_FALL = 0.002  # the share of the peak load that is lost when the peak counts as passed
_LONGEST = 40.0  # shortening in yield strains
_ITERATIONS = 40
_ATTEMPTS = 2000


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


def _solve(state: State, forces: FloatArray) -> tuple[FloatArray, bool]:
    """Return the move that these forces cause at fixed shortening, and whether the state is stable.

    Where it is not, negative stiffness is reversed, so that the move still goes down the energy.
    """
    from scipy.linalg.lapack import dposv

    stiffness = state.stiffness[1:, 1:]
    _, move, failed = dposv(stiffness, forces[1:])
    if failed:
        values, vectors = np.linalg.eigh(stiffness)
        move = vectors @ (forces[1:] @ vectors / np.maximum(np.abs(values), 1e-9))
    return np.concatenate([[0.0], move]), not failed


def _rate(state: State) -> FloatArray:
    """Return the change of position for a unit of further shortening."""
    rate, _ = _solve(state, -state.stiffness[0])
    rate[0] = 1.0
    return rate


def _equilibrium(model: Model, start: State, guess: FloatArray) -> State | None:
    """Return the stable equilibrium at the guess's shortening, or None if Newton's method finds none."""
    state = model.state(guess, start.plastic_strain)
    for _ in range(_ITERATIONS):
        move, stable = _solve(state, -state.forces)
        if stable and np.abs(state.forces[1:]).max() < _RESIDUAL:
            return state
        for _ in range(20):
            trial = model.state(state.position + move, start.plastic_strain)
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
    low, high = TERMS
    if not low <= terms <= high:
        raise InputError(msg("terms should be from {low} to {high}, not {n}.", low=low, high=high, n=terms))
    if not 0 <= until <= _LONGEST:
        cause = msg("until should be from 0 to {most:g} yield strains, not {n:g}.", most=_LONGEST, n=until)
        raise InputError(cause)
    model = Model(plate, terms)
    state = model.unloaded()
    rate = _rate(state)
    points = [(0.0, 0.0, model.deflection(state))]
    usual = 0.33 / terms
    step, peak, cut = usual, 0.0, False
    for _ in range(_ATTEMPTS):
        reached = _equilibrium(model, state, state.position + step * rate)
        if reached is None:
            step, cut = step / 2, True
            if step < 1e-9:
                break
            continue
        shortening, load, onward = reached.position[0], reached.forces[0], _rate(reached)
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
