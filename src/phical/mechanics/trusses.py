"""Statically determinate plane trusses: member forces from the equilibrium of the joints."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, TypeAlias

import numpy as np

from phical.arrays import FloatArray
from phical.errors import InputError, msg, suggestion
from phical.words import Label, joined

Support: TypeAlias = Literal["pin", "roller", "wall_roller"]

_HELD_AXES: dict[Support, tuple[int, ...]] = {"pin": (0, 1), "roller": (1,), "wall_roller": (0,)}
# The equilibrium matrix holds direction cosines, so this limit does not depend on the unit of length.
_SINGULAR = 1e-8
_ROUND_OFF = 1e-11


@dataclass(frozen=True)
class Truss:
    """Pin-jointed members between nodes at (x, y), y upward. Tension is positive.

    A `roller` reacts vertically and a `wall_roller` horizontally. A mechanism or an indeterminate
    truss is refused.
    """

    nodes: Mapping[str, tuple[float, float]]
    members: Mapping[str, tuple[str, str]]
    supports: Mapping[str, Support]

    def __post_init__(self) -> None:
        for name, (start, end) in self.members.items():
            if np.array_equal(self.point(start), self.point(end)):
                raise InputError(msg('Member "{name}" has no length.', name=name))
        self._require_determinate()

    def point(self, node: str) -> FloatArray:
        """Return the coordinates of a node."""
        return np.array(list(self.nodes.values())[self._index(node)], dtype=float)

    def unit_forces(self, loaded: tuple[str, ...]) -> FloatArray:
        """Return the member forces (columns) under a unit downward load at each loaded node (rows)."""
        loads = np.zeros((2 * len(self.nodes), len(loaded)))
        loads[[2 * self._index(node) + 1 for node in loaded], np.arange(len(loaded))] = 1.0
        forces = np.linalg.solve(self._equilibrium, loads)[: len(self.members)].T
        return np.where(np.abs(forces) < _ROUND_OFF, 0.0, forces)

    def _index(self, node: str) -> int:
        if node not in self.nodes:
            raise InputError(
                msg('There is no node "{node}".{hint}', node=node, hint=suggestion(node, self.nodes))
            )
        return list(self.nodes).index(node)

    @cached_property
    def _equilibrium(self) -> FloatArray:
        """The force on each node (rows, x then y) from a unit of each member force and reaction."""
        held = [
            2 * self._index(node) + axis for node, kind in self.supports.items() for axis in _HELD_AXES[kind]
        ]
        matrix = np.zeros((2 * len(self.nodes), len(self.members) + len(held)))
        for column, (start, end) in enumerate(self.members.values()):
            chord = self.point(end) - self.point(start)
            for node, sign in ((start, 1), (end, -1)):
                row = 2 * self._index(node)
                matrix[row : row + 2, column] = sign * chord / np.linalg.norm(chord)
        matrix[held, len(self.members) + np.arange(len(held))] = 1.0
        return matrix

    def _require_determinate(self) -> None:
        # Counting is not enough: a truss with one panel braced twice and another not at all counts right.
        motions, values, self_stresses = np.linalg.svd(self._equilibrium)
        rank = int(np.sum(values > _SINGULAR))
        if rank < len(motions):
            movement = np.linalg.norm(motions[:, rank:].reshape(len(self.nodes), -1), axis=1)
            nodes = _named(msg("node"), msg("nodes"), self.nodes, movement)
            raise InputError(
                msg(
                    "The truss is a mechanism: {nodes} can move without straining a member. Add a member or a support.",
                    nodes=nodes,
                )
            )
        if rank < len(self_stresses):
            stress = np.linalg.norm(self_stresses[rank:, : len(self.members)], axis=0)
            members = _named(msg("member"), msg("members"), self.members, stress)
            raise InputError(
                msg(
                    "The truss is statically indeterminate to degree {degree}: equilibrium does not fix the"
                    " force in {members}. Remove a member or release a support.",
                    degree=len(self_stresses) - rank,
                    members=members,
                )
            )


def _named(one: str, several: str, names: Mapping[str, object], size: FloatArray, most: int = 8) -> Label:
    chosen = [name for name, value in zip(names, size, strict=True) if value > 1e-6]
    listed = joined([several if len(chosen) > 1 else one, ", ".join(chosen[:most])], " ")
    return (
        msg("{listed} and {count} more", listed=listed, count=len(chosen) - most)
        if len(chosen) > most
        else listed
    )
