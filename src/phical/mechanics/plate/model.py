"""A plate with an initial deflection under end shortening: its energy, forces and stiffness.

The strains are von Kármán's, with Marguerre's terms for the initial deflection. In units of f_y, f_y/E
and the plate's own size, the answer depends only on the fields of `Plate`.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg
from phical.mechanics.plate.plasticity import TO_AXES, Factored, factored
from phical.mechanics.plate.series import Edges, Series, series

BUCKLING_COEFFICIENT = 4.0
"""The k in the slenderness R, whatever the aspect ratio."""

LIMITS = {"r": (0.02, 3.0), "epsilon": (0.0, 3.0), "aspect_ratio": (0.5, 1.4), "nu": (0.0, 0.45)}
"""The range that the analysis covers. A longer or more slender plate changes to another buckled shape."""

# A flat plate is the limit of a nearly flat one, which knows which way to buckle.
_FLAT = 1e-7
# A trace of stiffness keeps Newton's matrix regular when all of the plate flows. Equilibrium ignores it.
_TRACE = 1e-7
# _TURN @ slope @ d(slope) is the change of membrane strain.
_TURN = TO_AXES[:, [[0, 2], [2, 1]]]
# Where each entry of a symmetric 3 × 3 matrix stands among its six distinct ones.
_SYMMETRIC = np.array([[0, 3, 4], [3, 1, 5], [4, 5, 2]])


@dataclass(frozen=True)
class Plate:
    """A simply supported plate, one half-wave long.

    `r` is the slenderness R with k = 4, `epsilon` the initial deflection at the centre over the thickness,
    and `aspect_ratio` the length along the load over the width.
    """

    r: float
    epsilon: float
    aspect_ratio: float = 1.0
    edges: Edges = "free"
    nu: float = 0.3

    def __post_init__(self) -> None:
        for name, (low, high) in LIMITS.items():
            if not low <= (value := getattr(self, name)) <= high:
                raise InputError(
                    msg(
                        "The plate analysis covers {name} from {low:g} to {high:g}, not {value:.4g}.",
                        name=name,
                        low=low,
                        high=high,
                        value=value,
                    )
                )
        if self.edges not in get_args(Edges):
            raise InputError(msg('edges should be "free" or "straight", not "{edges}".', edges=self.edges))


class State(NamedTuple):
    """The plate at one trial position. The first coordinate is the shortening, so `forces[0]` is the load."""

    position: FloatArray
    energy: float
    forces: FloatArray
    stiffness: FloatArray
    plastic_strain: FloatArray


class Model:
    """The Ritz equations of one plate. Its coordinates are the shortening, then u and v, then w."""

    def __init__(self, plate: Plate, terms: int) -> None:
        self.nu = plate.nu
        self.series = series(plate.aspect_ratio, plate.edges, terms)
        # Deflections are in units of b sqrt(f_y/E), which is this many thicknesses.
        self.unit = plate.r * math.pi * math.sqrt(BUCKLING_COEFFICIENT / (12 * (1 - plate.nu**2)))
        self.initial = max(plate.epsilon, _FLAT) / self.unit

    def origin(self) -> tuple[FloatArray, FloatArray]:
        """Return the position and the plastic strain before any shortening."""
        basis = self.series
        size = basis.in_plane.shape[2] + basis.bend.shape[2]
        return np.zeros(size), np.zeros((3, basis.levels.size * basis.area.size))

    def unloaded(self) -> State:
        """Return the plate before any shortening."""
        return self.state(*self.origin())

    def deflection(self, state: State) -> float:
        """Return the whole deflection at the centre, over the thickness."""
        return float((self.initial + state.position[self.series.in_plane.shape[2] :].sum()) * self.unit)

    def state(self, position: FloatArray, plastic_strain: FloatArray) -> State:
        """Return the state reached in one step from the one that had this plastic strain."""
        return states([self], [position], [plastic_strain])[0]


def states(
    models: Sequence[Model], positions: Sequence[FloatArray], plastic_strains: Sequence[FloatArray]
) -> list[State]:
    """Return `Model.state` of plates that differ only in R and ε. Together they take far less time.

    Fields are arrays of (component, point, plate), with the level after the component where it matters.
    """
    basis, count = models[0].series, len(models)
    points, _, in_plane = basis.in_plane.shape
    position = np.array(positions).T
    initial, thickness = np.array([(model.initial, 1 / model.unit) for model in models]).T
    bent = _field(basis.bend, position[in_plane:])
    added, curvature = bent[:2], bent[2:]
    slope = added + basis.bend[:, :2, 0].T[:, :, None] * initial
    turn = (_TURN.reshape(6, 2) @ slope.reshape(2, -1)).reshape(3, 2, points, count)
    quadratic = ((slope - added / 2)[:, None] * added).reshape(4, -1)
    membrane = _field(basis.in_plane, position[:in_plane]).reshape(3, -1) + _TURN.reshape(3, 4) @ quadratic
    strain = (curvature * thickness).reshape(3, 1, -1) * basis.levels[:, None]
    strain += membrane[:, None]
    strain = strain.reshape(3, -1)
    response = factored(strain - np.array(plastic_strains).transpose(1, 2, 0).reshape(3, -1), models[0].nu)
    strain -= response.elastic_strain

    energy, (force, moment), rigidity = _through_thickness(basis, response, thickness)
    on_w = np.concatenate([np.einsum("iapn,ipn->apn", turn, force), moment])
    forces = np.concatenate([_work(basis.in_plane, force), _work(basis.bend, on_w)], axis=1)
    stiffness = _stiffness(basis, turn, force, rigidity)
    plastic = strain.reshape(3, -1, count).transpose(2, 0, 1)
    return list(map(State, positions, energy.tolist(), forces, stiffness, plastic))


def _field(terms: FloatArray, amounts: FloatArray) -> FloatArray:
    """Return the sum of the terms of a series, for amounts of (term, plate)."""
    return np.asarray(terms.transpose(1, 0, 2) @ amounts)


def _work(terms: FloatArray, field: FloatArray) -> FloatArray:
    """Return the work that a field does on each term, as (plate, term)."""
    return np.asarray(
        field.transpose(1, 0, 2).reshape(-1, field.shape[2]).T @ terms.reshape(-1, terms.shape[2])
    )


def _through_thickness(
    basis: Series, response: Factored, thickness: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Return each plate's energy, two moments of its stress and three of its tangent, each times its area."""
    levels, shape = basis.levels.size, (basis.area.size, thickness.size)
    powers = np.arange(3)[:, None]
    weights = basis.thickness * basis.levels**powers
    scale = (thickness**powers)[:, None, None] * basis.area[:, None]
    energy = basis.area @ (basis.thickness @ response.energy.reshape(levels, -1)).reshape(shape)
    resultants = (weights[:2] @ response.stress.reshape(3, levels, -1)).reshape(3, 2, *shape).swapaxes(0, 1)
    flow, tangent = response.flow, np.empty((6, response.energy.size))
    np.subtract(response.softened, flow * flow, out=tangent[:3])
    np.multiply(flow[1:], -flow[0], out=tangent[3:5])
    np.multiply(flow[2], -flow[1], out=tangent[5])
    distinct = (weights @ tangent.reshape(6, levels, -1)).reshape(6, 3, *shape).swapaxes(0, 1)
    rigidity = (distinct * scale)[:, _SYMMETRIC]
    return energy, resultants * scale[:2], rigidity


def _stiffness(basis: Series, turn: FloatArray, force: FloatArray, rigidity: FloatArray) -> FloatArray:
    """Return each plate's tangent stiffness, from that of each point against its strains and slopes."""
    # How the forces, and then the moments, change with the slopes and the curvatures.
    membrane, bending = np.concatenate(
        [np.einsum("mijpn,japn->miapn", rigidity[:2], turn), rigidity[1:]], axis=2
    )
    tilting = np.einsum("iapn,ibpn->abpn", turn, membrane)
    tilting[:, :2] += (_TURN.reshape(3, 4).T @ force.reshape(3, -1)).reshape(2, 2, *force.shape[1:])

    u = basis.in_plane.shape[2]
    size = u + basis.bend.shape[2]
    matrix = np.empty((force.shape[2], size, size))
    matrix[:, :u, :u] = _project(basis.in_plane, rigidity[0], basis.in_plane)
    matrix[:, :u, u:] = _project(basis.in_plane, membrane, basis.bend)
    matrix[:, u:, :u] = matrix[:, :u, u:].swapaxes(1, 2)
    matrix[:, u:, u:] = _project(basis.bend, np.concatenate([tilting, bending]), basis.bend)
    matrix.reshape(-1, size * size)[:, :: size + 1] += _TRACE
    return matrix


def _project(left: FloatArray, local: FloatArray, right: FloatArray) -> FloatArray:
    """Return the sum over the points of leftᵀ local right, as (plate, term, term)."""
    rows, columns, points, count = local.shape
    half = local.transpose(2, 0, 3, 1).reshape(points, rows * count, columns) @ right
    whole = left.reshape(points * rows, -1).T @ half.reshape(points * rows, -1)
    return np.asarray(whole.reshape(left.shape[2], count, -1).swapaxes(0, 1))
