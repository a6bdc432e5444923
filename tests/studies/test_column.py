import numpy as np
import pytest
from edited_studies import edited, notes, run, shipped

from phical.errors import AnalysisError, InputError
from phical.studies import column
from phical.studies.column import analysis

ONE_CASE = {
    "steel.area_scales": [1],
    "steel.covs": [0.06],
    "axial.means_kn": [1400],
    "moment.covs": [0.25],
    "moment.distributions": ["normal"],
    "samples": 1000,
}


def study(**changes):
    return run(column, edited(shipped("column"), ONE_CASE | changes))


def test_with_fixed_materials_the_margin_is_linear():
    result = study(**{"concrete.cov": 0, "steel.covs": [0], "axial.cov": 0})
    row = result.table("factors").iloc[0]
    m_u = row["m_u_knm"]
    assert row["beta"] == pytest.approx((1.06 * m_u - 784.532) / np.hypot(0.093 * 1.06 * m_u, 0.25 * 784.532))
    assert list(row[["gamma_mc", "gamma_ms", "gamma_n"]]) == pytest.approx([1, 1, 1])
    assert row["gamma_m"] == pytest.approx(m_u / (784.532 * (1 + 1.6448536 * 0.25)), rel=1e-5)
    assert [table.name for table in result.tables] == ["factors"]


def test_pure_bending_has_no_factor_on_n():
    result = study(**{"axial.means_kn": [0], "moment.covs": [0.2, 0.4]})
    assert result.table("factors")["gamma_n"].isna().all()
    assert result.table("factors")["gamma_m"].notna().all()
    assert not notes(result, "warning")


def test_above_the_balance_point_compression_is_a_load():
    changes = {"axial.means_kn": [28_000], "moment.mean_knm": 2000}
    assert "favourable side" in notes(study(**changes), "warning")
    result = study(**changes, **{"axial.fractile": 0.95})
    assert result.table("factors")["alpha_n"].item() < 0
    assert "favourable side" not in notes(result, "warning")


def test_a_column_that_probably_fails_is_warned_of():
    assert "more likely to fail" in notes(study(**{"moment.mean_knm": 3000}), "warning")


def test_the_headline_changes_one_thing_at_a_time():
    result = study(**{"moment.covs": [0.4, 0.2], "axial.means_kn": [1400, 0]})
    assert result.headline.frame[["n_kn", "v_m"]].to_numpy().tolist() == [[1400, 0.4], [1400, 0.2], [0, 0.4]]


def test_a_check_that_finds_no_answer_is_reported(monkeypatch):
    def refuse(*_, **__):
        raise AnalysisError("No failure.")

    monkeypatch.setattr(analysis, "importance_sampling", refuse)
    result = study()
    assert result.table("factors")["fault"].item() == "No failure."
    assert "In 1 of 1 cases FORM or its check found no answer" in notes(result, "warning")


def test_a_column_that_cannot_fail_gets_no_beta():
    fixed = {"concrete.cov": 0, "steel.covs": [0], "axial.cov": 0, "model_error.cov": 0}
    with pytest.raises(AnalysisError, match="No design point"):
        study(**fixed, **{"moment.distributions": ["bounded_extreme"]})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"axial.means_kn": [-3000]}, "-3000 kN alone breaks the section"),
        ({"axial.means_kn": [1.4e6]}, "alone breaks"),
        ({"concrete.mean_mpa": 320}, "concrete.mean_mpa"),
        ({"steel.area_scales": [100]}, "key steel.area_scales: .*bars fill"),
        ({"moment.covs": [25]}, "write 0.25"),
        ({"moment.covs": []}, "at least one"),
        ({"moment.distributions": ["gumble"]}, 'Did you mean "gumbel"'),
        ({"axial.means_kn": list(range(50)), "moment.covs": list(np.linspace(0.1, 0.6, 50))}, "2,500 cases"),
    ],
)
def test_refusals(changes, message):
    with pytest.raises(InputError, match=message):
        study(**changes)


def test_an_axial_force_that_breaks_the_section_names_its_key():
    with pytest.raises(InputError) as raised:
        study(**{"axial.means_kn": [-3000]})
    assert raised.value.faults[0].key == ("axial", "means_kn")
    assert "軸力 -3000 kN だけで" in raised.value.text.ja
