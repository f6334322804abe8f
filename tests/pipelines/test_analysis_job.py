import pytest

from commands import SHORT, orsa, published

SHORT_TERM = """\
scenario,year,shock,sector,country,size
short_term,2026,deaths,,,0.001
short_term,2027,equity,B,,-0.4
short_term,2027,equity,Other,,-0.15
short_term,2027,sovereign_spread,,FR,0.005
"""
OPTIONS = *SHORT, "--set=projection.scenarios=['short_term']", "--set=projection.balance_sheet=static"


def test_a_short_term_scenario_is_explained_reversed_and_run_again_at_the_answer(lean):
    (lean / "inputs/2025Q4/scenario_shocks.csv").write_text(SHORT_TERM)
    printed = orsa("run", lean, *OPTIONS, "--analysis").stdout
    ratios = published(lean, "solvency").set_index(["scenario", "year"])["solvency_ratio"]
    gaps = published(lean, "solvency_attribution").set_index("driver")["ratio_change"]
    assert gaps.sum() == pytest.approx(ratios["short_term", 2027] - ratios["central", 2027])
    lost = published(lean, "solvency_attribution").set_index("driver")["own_funds_change"]
    assert lost["equity"] < 0 and lost["spreads"] < 0 and lost["rates"] == 0
    assert published(lean, "notices")["notice"].str.contains("the other interest shock binds").any()
    multiple = published(lean, "reverse_stress").set_index("scaled").loc["shocks", "multiple"]
    assert f"{multiple:.2f} times the shocks of short_term gives 150%" in printed

    assert "Nothing has changed" in orsa("run", lean, *OPTIONS).stdout
    notices = orsa("run", lean, *OPTIONS, f"--set=projection.shock_multiple={{short_term={multiple}}}").stderr
    assert published(lean, "solvency")["solvency_ratio"].min() == pytest.approx(1.5, abs=0.01)
    assert "reverse_stress is out of date and is left out" in notices
    assert published(lean, "reverse_stress").empty
