"""A plate with an initial deflection under end shortening: its energy, forces and stiffness.

The strains are von Kármán's, with Marguerre's terms for the initial deflection. In units of f_y, f_y/E
and the plate's own size, the answer depends only on the fields of `Plate`.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, get_args

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg
from phical.mechanics.plate.plasticity import TO_AXES, respond
from phical.mechanics.plate.series import Edges, series

BUCKLING_COEFFICIENT = 4.0
"""The k in the slenderness R, whatever the aspect ratio."""

LIMITS = {"r": (0.02, 3.0), "epsilon": (0.0, 3.0), "aspect_ratio": (0.5, 1.4), "nu": (0.0, 0.45)}
"""The range that the analysis covers. A longer or more slender plate changes to another buckled shape."""

# A flat plate is the limit of a nearly flat one, which knows which way to buckle.
_FLAT = 1e-7
# A trace of stiffness keeps Newton's matrix regular when all of the plate flows. Equilibrium ignores it.
_TRACE = 1e-7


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
        self._nu = plate.nu
        self._series = basis = series(plate.aspect_ratio, plate.edges, terms)
        points, _, in_plane = basis.stretch.shape
        self._w = slice(1 + in_plane, None)
        # Deflections and levels are in units of b sqrt(f_y/E), which is this many thicknesses.
        self._unit = plate.r * math.pi * math.sqrt(BUCKLING_COEFFICIENT / (12 * (1 - plate.nu**2)))
        self._initial = max(plate.epsilon, _FLAT) / self._unit
        self._initial_slope = self._initial * basis.slope[:, :, 0]
        self._levels = basis.levels / self._unit
        self._moments = (basis.thickness * self._levels ** np.arange(3)[:, None]).T

        self._linear = np.zeros((points, 6, 1 + in_plane + terms**2))
        self._linear[:, :3, 0] = -TO_AXES[:, 0]
        self._linear[:, :3, 1 : 1 + in_plane] = basis.stretch
        self._linear[:, 3:, self._w] = basis.curvature

    def unloaded(self) -> State:
        """Return the plate before any shortening."""
        points, _, size = self._linear.shape
        return self.state(np.zeros(size), np.zeros((3, points * self._levels.size)))

    def deflection(self, state: State) -> float:
        """Return the whole deflection at the centre, over the thickness."""
        return float((self._initial + state.position[self._w].sum()) * self._unit)

    def state(self, position: FloatArray, plastic_strain: FloatArray) -> State:
        """Return the state reached in one step from the one that had this plastic strain."""
        basis, (points, _, size) = self._series, self._linear.shape
        added = basis.slope @ position[self._w]
        slope = self._initial_slope + added
        # turn @ d(slope) is the change of membrane strain.
        turn = np.zeros((points, 3, 2))
        turn[:, 0, 0] = turn[:, 2, 1] = slope[:, 0]
        turn[:, 1, 1] = turn[:, 2, 0] = slope[:, 1]
        mid = slope - added / 2
        quadratic = [mid[:, 0] * added[:, 0], mid[:, 1] * added[:, 1], (mid * added[:, ::-1]).sum(axis=1)]
        section = (self._linear @ position).T
        membrane = section[:3] + TO_AXES @ np.array(quadratic)
        strain = (membrane[:, :, None] + section[3:, :, None] * self._levels).reshape(3, -1)
        response = respond(strain - plastic_strain, self._nu)

        area = basis.area[:, None]
        resultants = (response.stress.reshape(3, points, -1) @ self._moments[:, :2]) * area
        rigidity = (response.tangent.reshape(3, 3, points, -1) @ self._moments) * area
        blocks = rigidity[..., [[0, 1], [1, 2]]].transpose(2, 3, 0, 4, 1).reshape(points, 6, 6)
        gradient = self._linear.copy()
        gradient[:, :3, self._w] = TO_AXES @ turn @ basis.slope
        flat = gradient.reshape(-1, size)
        stiffness = flat.T @ (blocks @ gradient).reshape(-1, size)
        tensor = (resultants[:, :, 0].T @ TO_AXES)[:, [[0, 2], [2, 1]]]
        slopes = basis.slope.reshape(2 * points, -1)
        stiffness[self._w, self._w] += slopes.T @ (tensor @ basis.slope).reshape(2 * points, -1)
        stiffness.flat[:: size + 1] += _TRACE
        return State(
            position=position,
            energy=float(basis.area @ response.energy.reshape(points, -1) @ basis.thickness),
            forces=resultants.transpose(1, 2, 0).ravel() @ flat,
            stiffness=stiffness,
            plastic_strain=strain - response.elastic_strain,
        )
