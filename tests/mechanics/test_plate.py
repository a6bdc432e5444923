"""The plate solver against closed forms, and against itself when refined."""

import numpy as np
import pytest

from phical.errors import AnalysisError, InputError
from phical.mechanics.plate import Plate, load_path, load_paths, path
from phical.mechanics.plate.model import Model
from phical.mechanics.plate.plasticity import TO_AXES, respond


@pytest.mark.parametrize("edges", ["free", "straight"])
@pytest.mark.parametrize(("r", "aspect_ratio", "nu"), [(1.2, 1.0, 0.3), (2.0, 0.6, 0.3), (1.6, 1.4, 0.1)])
def test_elastic_buckling_load(r, aspect_ratio, nu, edges):
    """Southwell: a small initial deflection grows by 1/(1 − σ/σ_cr), with k = (b/a + a/b)²."""
    found = load_path(Plate(r, 1e-3, aspect_ratio, edges, nu))
    critical = found.stress[1] / (1 - found.deflection[0] / found.deflection[1])
    assert critical == pytest.approx((aspect_ratio + 1 / aspect_ratio) ** 2 / 4 / r**2, rel=1e-3)


@pytest.mark.parametrize(("edges", "stiffness"), [("free", 0.408), ("straight", 0.5)])
def test_stiffness_just_after_elastic_buckling(edges, stiffness):
    """The classical values for a square plate, as a share of the stiffness before buckling."""
    r = 2.1
    found = load_path(Plate(r, 0.0, edges=edges), terms=4)
    first = np.argmax(found.shortening > 1 / r**2)
    secant = (found.stress[first] - 1 / r**2) / (found.shortening[first] - 1 / r**2)
    assert secant == pytest.approx(stiffness, rel=0.03)


@pytest.mark.parametrize("edges", ["free", "straight"])
@pytest.mark.parametrize(("r", "epsilon"), [(0.1, 0.001), (0.3, 0.0), (0.9, 0.0)])
def test_a_stocky_flat_plate_carries_the_squash_load(r, epsilon, edges):
    assert 1 - 1e-4 < load_path(Plate(r, epsilon, edges=edges)).strength < 1 + 1e-6


def test_a_flat_slender_plate_leaves_the_flat_branch():
    flat, nearly = load_path(Plate(1.6, 0.0)), load_path(Plate(1.6, 0.001))
    assert flat.deflection[-1] > 1
    assert 1 / 1.6**2 < nearly.strength < flat.strength < 1.001 * nearly.strength


@pytest.mark.parametrize(
    "plate", [Plate(0.3, 0.3), Plate(1.0, 0.01), Plate(1.0, 0.37, 0.7, "straight"), Plate(2.0, 0.3)], ids=str
)
def test_refinement_changes_little(plate):
    assert load_path(plate).strength == pytest.approx(load_path(plate, terms=5).strength, rel=0.005)


def test_the_path_goes_past_the_peak_and_going_further_finds_no_higher_one():
    short, long = load_path(Plate(1.0, 0.1)), load_path(Plate(1.0, 0.1), until=5)
    assert short.stress[-1] < short.strength == long.strength
    assert long.shortening[-1] >= 5
    assert long.stress[-1] < 0.8 * long.strength


def test_strength_falls_with_slenderness_and_with_initial_deflection():
    paths = load_paths([Plate(r, e) for r in (0.6, 1.0, 1.4) for e in (0.01, 0.1, 0.5)])
    table = np.reshape([each.strength for each in paths], (3, 3))
    assert (np.diff(table, axis=0) < 0).all()
    assert (np.diff(table, axis=1) < 0).all()


def test_yield_in_shear_and_in_equal_biaxial_tension():
    strains = TO_AXES @ np.array([[0, 9, 0.5], [0, 9, -0.15], [9, 0, 0]])
    stress = TO_AXES.T @ respond(strains, 0.3).stress
    assert stress == pytest.approx(np.array([[0, 1, 0.5], [0, 1, 0], [3**-0.5, 0, 0]]))


def test_stress_never_leaves_the_von_mises_surface():
    strains = np.random.default_rng(0).normal(size=(3, 2000)) * np.geomspace(0.1, 300, 2000)
    sx, sy, tau = TO_AXES.T @ respond(strains, 0.45).stress
    assert (sx**2 - sx * sy + sy**2 + 3 * tau**2).max() == pytest.approx(1, abs=1e-12)


def test_forces_and_stiffness_are_the_derivatives_of_the_energy():
    model = Model(Plate(1.0, 0.2, 0.8), terms=2)
    start = model.unloaded()
    position = np.random.default_rng(0).normal(scale=0.01, size=start.position.size)
    position[0] = 0.9
    state = model.state(position, start.plastic_strain)
    assert np.abs(state.plastic_strain).max() > 0.1
    for i, nudge in enumerate(1e-7 * np.eye(position.size)):
        ahead, behind = (model.state(position + sign * nudge, start.plastic_strain) for sign in (1, -1))
        assert (ahead.energy - behind.energy) / 2e-7 == pytest.approx(state.forces[i], abs=1e-6)
        assert (ahead.forces - behind.forces) / 2e-7 == pytest.approx(state.stiffness[i], rel=1e-4, abs=1e-4)


@pytest.mark.parametrize(("limit", "value"), [("_ITERATIONS", 0), ("_LONGEST", 0.3)])
def test_an_analysis_that_does_not_reach_the_peak_gives_no_strength(monkeypatch, limit, value):
    monkeypatch.setattr(path, limit, value)
    with pytest.raises(AnalysisError, match="could not be followed past its peak"):
        load_path(Plate(1.0, 0.1))


@pytest.mark.parametrize(
    "fault",
    [{"r": 0}, {"r": 5}, {"epsilon": -0.1}, {"epsilon": np.nan}, {"aspect_ratio": 3}, {"edges": "fixed"}],
)
def test_a_plate_out_of_range_is_refused(fault):
    with pytest.raises(InputError, match=next(iter(fault))):
        Plate(**{"r": 1.0, "epsilon": 0.1} | fault)


@pytest.mark.parametrize("fault", [{"terms": 1}, {"until": 100}])
def test_bad_settings_are_refused(fault):
    with pytest.raises(InputError, match=next(iter(fault))):
        load_path(Plate(1.0, 0.1), **fault)
