"""Published calibrations of design rules. docs/code.md says how each source was seen."""

import tomllib

import numpy as np
import pytest
from files import SHIPPED
from stated import assert_stated

from phical.studies.code import Spec, run
from phical.studyfile.spec import Context

EUROCODE = tomllib.loads((SHIPPED / "pipelines/eurocode.toml").read_text(encoding="utf-8"))
G, Q, WITH_PSI = (
    "gamma_g * (self_weight + other_permanent)",
    "{0} * wind + {1} * snow + {2} * imposed",
    (0.6, 0.5, 0.7),
)
OWN = ("gamma_wind", "gamma_snow", "gamma_imposed")


def solved(study):
    return run(Spec.model_validate(study), Context(report=False))


def factors(result):
    return result.table("code_factors").set_index("factor")["value"]


def eurocode(rule, *free):
    """Köhler, JCSS CodeCal 2.0."""
    gammas = OWN if OWN[0] in free else ["gamma_q"] * 3
    full, reduced = (
        Q.format(*gammas),
        Q.format(*(f"{psi} * {g}" for psi, g in zip(WITH_PSI, gammas, strict=True))),
    )
    combinations = {
        "8.12": [f"{G} + {full}"],
        "8.13": [f"{G} + {reduced}", f"xi * {G} + {full}"],
        "8.14": [G, f"xi * {G} + {full}"],
    }[rule]
    present = {"xi": 0.85, "gamma_g": 1.35, **dict.fromkeys(gammas, 1.5)}
    return solved(
        EUROCODE | {"combinations": combinations, "factors": present, "free": dict.fromkeys(free, (0.5, 3))}
    )


def test_the_shipped_study():
    result = solved(EUROCODE)
    assert factors(result).to_dict() == pytest.approx({"gamma_g": 1.215, "gamma_q": 1.750}, abs=0.001)
    each, (before, after) = result.table("beta_situations"), result.table("beta_spread").itertuples()
    assert len(each) == 810
    assert (each.z_before[0], each.beta_before[0]) == pytest.approx((1.725944, 4.194052), abs=2e-6)
    assert before.beta_mean == pytest.approx(3.741488, abs=1e-4)
    assert before.misfit == pytest.approx(0.189, abs=5e-4)
    assert after.misfit == pytest.approx(0.13662, abs=1e-5)
    means = [
        (3.5211, 3.1668, 3.9420),
        (3.8431, 3.6233, 4.1532),
        (3.4155, 3.1537, 3.7821),
        (3.3406, 3.0833, 3.7069),
        (3.4051, 3.1739, 3.7446),
        (4.1025, 3.9197, 4.3704),
        (3.6142, 3.3146, 3.9955),
        (3.5513, 3.4195, 3.7922),
        (3.7318, 3.5891, 3.9816),
    ]
    np.testing.assert_allclose(result.table("beta_members").beta_mean_before, np.ravel(means), atol=2e-4)
    assert_stated("docs/code.md", "8.12 as it stands", before.beta_mean, before.misfit)
    assert_stated("docs/code.md", "8.12; γ_G, γ_Q", *factors(result))
    assert_stated("docs/code.md", "no floor", after.beta_min)


@pytest.mark.parametrize(("rule", "printed"), [("8.13", 3.44), ("8.14", 3.38)])
def test_the_reduced_rules_as_they_stand(rule, printed):
    mean = eurocode(rule).table("beta_spread").beta_mean[0]
    assert mean == pytest.approx(printed, abs=0.006)
    assert_stated("docs/code.md", "8.13 and 8.14", mean)


@pytest.mark.parametrize(
    ("rule", "printed", "row"),
    [
        ("8.12", dict(zip(("gamma_g", *OWN), (1.19, 1.94, 2.35, 1.60), strict=True)), "a γ for each"),
        ("8.13", {"xi": 0.89, "gamma_g": 1.33, "gamma_q": 1.78}, "8.13; ξ, γ_G, γ_Q"),
    ],
)
def test_the_eurocodes_best_load_factors(rule, printed, row):
    found = factors(eurocode(rule, *printed))
    assert found.to_dict() == pytest.approx(printed, abs=0.005)
    assert_stated("docs/code.md", row, *found)


def test_local_minima_do_not_hold_the_search():
    assert eurocode("8.13", "xi", "gamma_g", *OWN).table("beta_spread").misfit[1] <= 0.0644


def combined(target, share_g, *variable):
    """Each variable load is its share, the sd of its maximum, its fractile, and its companion's mean and sd."""
    shares, loads = {"g": share_g}, {}
    for name, (share, sd, fractile, mean_with, sd_with) in zip("abc", variable, strict=False):
        shares[name] = share
        loads[name] = {"sd": sd, "fractile": fractile, "companion": {"mean": mean_with, "sd": sd_with}}
    member = {"name": "r", "resistance": {"cov": 0.15, "fractile": 0.05}}
    study = {"kind": "code", "target_beta": target, "reference_years": 1, "permanent": {"g": {"cov": 0.1}}}
    return solved(
        study | {"variable": loads, "mixes": [{"name": "m", "shares": shares}], "members": [member]}
    )


def test_sorensens_two_loads():
    result = combined(4.3, 0.4, (0.6, 0.2, 0.98, 0.89, 0.2), (0.3, 0.4, 0.98, 0.77, 0.4))
    points = result.table("design_points")
    np.testing.assert_allclose(points[["z", "phi"]].T, [(3.0431, 3.0477), (0.8469, 0.8465)], atol=0.001)
    printed = {"gamma_g": 1.0371, "gamma_a": 1.0692, "gamma_b": 1.1026, "psi_a": 0.9318, "psi_b": 0.8982}
    assert factors(result).to_dict() == pytest.approx({"phi": 0.8465, **printed}, abs=0.001)
    assert result.table("beta_situations").beta_after[0] == pytest.approx(4.3, abs=0.005)
    assert_stated("docs/code.md", "two loads", *points.psi)


def test_caprani_and_khans_three_loads():
    loads = (0.6, 0.2, 0.95, 0.887, 0.183), (0.35, 0.3, 0.95, 0.828, 0.278), (0.25, 0.4, 0.9, 0.802, 0.416)
    points = combined(4.8, 0.2, *loads).table("design_points")
    found = points.z, np.diag(points[["gamma_a", "gamma_b", "gamma_c"]]), points.psi
    printed = (3.5045, 3.4546, 3.3951), (1.3634, 1.1072, 1.2269), (0.8352, 0.7778, 0.7997)
    np.testing.assert_allclose(found, printed, atol=0.002)
    assert_stated("docs/code.md", "three loads", *points.psi)


@pytest.mark.parametrize(
    ("bias", "cov", "target", "recalled", "by_form"),
    [
        (1.158, 0.339, 2.33, 0.65, 0.6510),
        (1.158, 0.339, 3.0, 0.51, 0.5171),
        (1.626, 0.490, 2.33, 0.64, 0.6399),
        (1.626, 0.490, 3.0, 0.46, 0.4659),
    ],
)
def test_nchrp_507(bias, cov, target, recalled, by_form):
    """`by_form` is from an independent FORM."""
    study = tomllib.loads(f"""
        kind = "code"
        target_beta = {target}
        reference_years = 75
        combinations = "1.25 * dead + 1.75 * live"
        factors.phi = 1
        free.phi = [0.1, 2]
        permanent.dead = {{ distribution = "lognormal", mean = 1.05, cov = 0.10 }}
        variable.live = {{ distribution = "lognormal", mean = 1.15, cov = 0.20 }}
        mixes = [{{ name = "gravity", shares = {{ dead = 2, live = 1 }} }}]
        members = [{{ name = "pile", resistance = {{ mean = {bias}, cov = {cov} }}, phi = "phi" }}]
    """)
    (phi,) = factors(solved(study))
    assert phi == pytest.approx(by_form, abs=1e-4)
    assert phi == pytest.approx(recalled, abs=0.01)
    assert_stated("docs/code.md", "NCHRP", phi)
