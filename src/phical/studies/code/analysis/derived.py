"""A rule made from design points: the safest φ, γ and ψ that any case asks for."""

from collections.abc import Sequence
from dataclasses import replace
from math import isnan

from phical.reliability.code import DesignPoint, Product, Situation
from phical.studies.code.analysis.situations import Layout
from phical.studies.code.spec import Spec


def derived_rule(
    spec: Spec, layout: Layout, points: Sequence[DesignPoint]
) -> tuple[list[Situation], dict[str, float]]:
    """Return the situations under that rule, and its factors: a φ for each member, and a γ and a ψ for each load."""
    phis = [f"phi_{member.name}" if len(spec.members) > 1 else "phi" for member in spec.members]
    phi: dict[str, float] = {}
    gamma: dict[str, float] = {}
    psi: dict[str, float] = {}
    for point in points:
        name = phis[layout.places[point.situation].member]
        phi[name] = min(point.phi, phi.get(name, point.phi))
        gamma |= {load: max(value, gamma.get(load, 0)) for load, value in point.gamma.items()}
        if not isnan(point.psi):
            psi[point.leading] = max(point.psi, psi.get(point.leading, 0))
    situations = [
        replace(
            situation, combinations=_combinations(situation), gamma_m=Product(below=(phis[place.member],))
        )
        for situation, place in zip(layout.situations, layout.places, strict=True)
    ]
    factors = {f"gamma_{load}": x for load, x in gamma.items()} | {
        f"psi_{load}": x for load, x in psi.items()
    }
    return situations, phi | factors


def _combinations(situation: Situation) -> list[dict[str, Product]]:
    """Each variable load leads in turn, and the others take their ψ."""
    variable = [load.name for load in situation.loads if load.share and load.companion]
    full = {load.name: Product(above=(f"gamma_{load.name}",)) for load in situation.loads}
    reduced = {name: full[name].times(Product(above=(f"psi_{name}",))) for name in variable}
    return [full | reduced | {leading: full[leading]} for leading in variable] or [full]
