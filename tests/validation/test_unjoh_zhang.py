"""Unjoh and Zhang, A study on partial factor design method for seismic design of highway bridges: Tables 3 and 4.

A reconstruction: the piers' ductilities are inferred from their printed margins, and the ground type is assumed.
The printed figures are in pipelines/pier.toml.
"""

import pytest
from edited_studies import run, run_shipped, shipped
from stated import assert_stated

from phical.studies import pier


@pytest.fixture(scope="module")
def result():
    return run_shipped("pier")


@pytest.mark.parametrize(("motion", "n", "beta", "phi"), [("I", 10, 3.540, 0.464), ("II", 11, 2.398, 0.583)])
def test_means(result, motion, n, beta, phi):
    row = result.table("means").set_index(["basis", "motion", "beta_t"]).loc["margins", motion, 2.0]
    assert (row["n"], row["printed_beta"], row["printed_phi"]) == (n, beta, phi)
    assert row["beta"] == pytest.approx(beta, abs=0.3)
    assert row["phi"] == pytest.approx(phi, abs=0.05)


def test_table_3(result):
    """The piers' own sections are not given, so each is allowed a little more than their mean."""
    rows = result.table("table_3").dropna(subset=["beta", "printed_beta"])
    assert len(rows) == 21
    assert rows["beta"].to_numpy() == pytest.approx(rows["printed_beta"].to_numpy(), abs=0.4)


def test_table_4(result):
    rows = result.table("table_4").dropna(subset=["phi", "printed_phi"])
    assert len(rows) == 21 * 6
    assert rows["phi"].to_numpy() == pytest.approx(rows["printed_phi"].to_numpy(), rel=0.1)


def test_the_piers_of_minimum_strength_are_shown_as_undetermined(result):
    blank = result.table("table_3").query("beta != beta")
    assert list(blank["pier"] + blank["motion"]) == ["P8I", "P8II", "P9I"]
    assert set(blank["status"]) == {"minimum_strength"}
    assert result.table("table_4")["phi"].isna().sum() == 3 * 6


def test_the_docs_means(result):
    means = result.table("means").query("basis == 'margins' and beta_t == 2")
    assert_stated("docs/pier.md", "Mean β", *means[["beta", "printed_beta"]].to_numpy().ravel())
    assert_stated("docs/pier.md", "Mean φ", *means[["phi", "printed_phi"]].to_numpy().ravel())
    piers = result.table("table_3")
    ranges = (piers.beta - piers.printed_beta).groupby(piers.motion).agg(["min", "max"])
    assert_stated("docs/pier.md", "pier by pier", *ranges.to_numpy().ravel())


@pytest.mark.parametrize(("ground", "type_ii_beta"), [("I", 2.87), ("III", 2.24)])
def test_the_assumed_ground_type_matters(ground, type_ii_beta):
    means = run(pier, shipped("pier") | {"ground": ground}, report=False).table("means")
    means = means.query("basis == 'margins' and beta_t == 2").set_index("motion")
    assert means.loc["II", "beta"] == pytest.approx(type_ii_beta, abs=0.01)
    assert_stated("docs/pier.md", f"| Ground {ground} |", *means[["beta", "phi"]].to_numpy().ravel())
