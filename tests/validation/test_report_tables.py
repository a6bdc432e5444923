"""The report's §3 and §4: Tables 3.4 to 3.7 and 4.1 to 4.4, and the earlier results of §3-6."""

import pandas as pd
import pytest
from files import PIPELINES, RAW, said
from stated import assert_stated

import phical
from phical.calibration.factors import Method
from phical.calibration.groups import Group
from phical.calibration.sgst import Sgst

TOLERANCES = dict.fromkeys(["3_4", "3_5", "3_6", "3_7", "4_4"], 1e-3) | dict.fromkeys(
    ["4_1", "4_2", "4_3"], 1e-5
)


@pytest.fixture(scope="module")
def published():
    return phical.run_study(PIPELINES / "published.toml", report=False)


@pytest.mark.parametrize("number", TOLERANCES)
def test_every_printed_cell(published, number):
    printed = pd.read_csv(RAW / "printed" / f"table_{number}.csv")
    computed = published.table(f"table_{number}").iloc[:, : printed.shape[1]]
    pd.testing.assert_frame_equal(computed, printed, check_dtype=False, rtol=0, atol=TOLERANCES[number])


def test_only_counts_means_and_sds_go_in():
    columns = {name for path in (RAW / "published").glob("*.csv") for name in pd.read_csv(path)}
    assert columns == {"fabrication", "loading", "lower", "upper", "n", "p_m", "sigma_p"}


def test_the_weighted_mean_has_the_pooled_and_lowest_phi_beside_it(published):
    weighted = published.table("table_4_1").iloc[-1]
    assert (weighted.phi, weighted.phi_lowest, weighted.phi_pooled) == pytest.approx(
        (1.083, 0.955, 0.814), abs=5e-4
    )


def test_the_audit_finds_the_contradiction_in_table_3_4_and_no_other(published):
    (found,) = published.table("audit").query("verdict == 'contradicts'").itertuples()
    assert (found.table, found.total) == ("table_3_4", "rolled")
    assert (found.pooled_p_m, found.pooled_sigma_p, found.pooled_phi) == pytest.approx(
        (1.188, 0.176, 0.935), abs=5e-4
    )
    assert "would together need a mean of 1.315" in said(published, "warning")


def test_the_audit_follows_the_data(workspace):
    summaries = pd.read_csv("data/raw/published/table_3_6.csv")
    summaries.loc[0, "p_m"] += 0.05
    summaries.to_csv("data/raw/published/table_3_6.csv", index=False)
    assert "Table 3.6 contradicts itself" in said(
        phical.run_study("pipelines/published.toml", report=False), "warning"
    )


@pytest.mark.parametrize(
    ("p_m", "v_p", "phi"),
    # The last is printed as 1.09, which its own figures do not give.
    [
        (1.302, 0.131, 1.06),
        (0.991, 0.052, 0.89),
        (1.092, 0.114, 0.91),
        (1.059, 0.115, 0.88),
        (1.131, 0.171, 0.85),
        (1.305, 0.104, 1.106),
    ],
)
def test_earlier_results(p_m, v_p, phi):
    assert Method(Sgst()).point([Group(100, p_m, p_m * v_p)])["phi"] == pytest.approx(phi, abs=0.005)


def test_the_readmes_findings(published):
    cells, weighted = published.table("printed"), published.table("table_4_1").iloc[-1]
    rolled = published.table("audit").query("verdict == 'contradicts'").iloc[0]
    assert_stated("README.md", "printed cells", len(cells), cells.difference.abs().max())
    assert_stated("README.md", "weighted", weighted.phi, weighted.phi_lowest, weighted.phi_pooled)
    assert_stated("README.md", "rolled", rolled.pooled_phi, rolled.stated_phi)


@pytest.mark.parametrize("number", TOLERANCES)
def test_the_docs_table_of_agreement(published, number):
    cells = published.table("printed").query(f"table == 'table_{number}'")
    phis = [] if number == "4_4" else cells.query("column == 'phi'").iloc[-1][["printed", "computed"]]
    assert_stated("docs/printed.md", f"| {number.replace('_', '.')}", *phis, cells.difference.abs().max())


def test_the_docs_account_of_the_contradictions(published):
    rolled = published.table("audit").query("verdict == 'contradicts'").iloc[0]
    assert_stated("docs/printed.md", "printed cells", len(published.table("printed")))
    assert_stated("docs/printed.md", "pooled", rolled.pooled_p_m, rolled.pooled_sigma_p, rolled.pooled_phi)
    assert_stated("docs/printed.md", "total", rolled.stated_p_m, rolled.stated_sigma_p, rolled.stated_phi)
    assert_stated(
        "docs/printed.md",
        "§3-6",
        1.305,
        0.104,
        Method(Sgst()).point([Group(100, 1.305, 1.305 * 0.104)])["phi"],
    )


def test_the_docs_betas_of_table_3_5(workspace):
    study = workspace / "loads.toml"
    edges = pd.read_csv(RAW / "published/table_3_5.csv")
    study.write_text(
        f'kind = "calibration"\n[loads]\n[[tables]]\nname = "bins"\nsummaries = "data/raw/published/table_3_5.csv"\n'
        f"bins = {[0, *edges.upper]}",
        encoding="utf-8",
    )
    rows = phical.run_study(study, report=False).table("beta_bins")
    own = rows.filter(regex=r"^beta_\d").to_numpy()
    single = rows.phi_single.iloc[0], rows.beta_single_min.min(), rows.beta_single_max.max()
    assert_stated("docs/achieved-beta.md", "Table 3.5", own.min(), *single)
