"""Materiality against table 11 of Sun (2024), the scenarios' descriptions, and Article 45a."""

from datetime import date

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from climate_orsa.errors import InputError
from climate_orsa.example.descriptions import scenario_descriptions
from climate_orsa.models.board.article_45a import article_45a_table
from climate_orsa.models.board.descriptions import available_scenarios, described_scenarios
from climate_orsa.models.board.losses import Loss, scenario_losses
from climate_orsa.models.board.materiality import (
    conclusion_table,
    criticality_of,
    impact_of,
    materiality_table,
)
from climate_orsa.models.board.rules import CRITICALITIES, FREQUENCIES, IMPACTS
from climate_orsa.parameters import board_rules
from climate_orsa.readers.tables import read_table
from climate_orsa.settings import Article45aSettings, MaterialitySettings, ReadingSettings
from climate_orsa.tables import TABLES
from climate_orsa.tables.validation import validated

RULES, HEADER = board_rules(), "scenario,warming,frequency,long_term\n"


def described(text="", own=("cool", "hot"), ngfs=(), left_out=(), notify=print, header=HEADER):
    """`ngfs` holds pairs of a name and a variant."""
    files = {"scenario_descriptions.csv": (header + text).encode()} if text else {}
    rows = read_table("scenario_descriptions", files, date(2025, 12, 31), ReadingSettings(), print)
    scenarios = [(name, "tables", None) for name in ("central", *own)]
    scenarios += [(name if kind == "transition" else f"{name} ({kind})", "ngfs", kind) for name, kind in ngfs]
    available = available_scenarios(
        pd.DataFrame({"scenario": [*own, *left_out]}), pd.DataFrame(ngfs, columns=["scenario", "variant"])
    )
    scenarios = pd.DataFrame(scenarios, columns=["scenario", "source", "variant"])
    return validated(
        described_scenarios(scenarios, rows, available, RULES, notify), TABLES["described_scenarios"]
    )


def assessed(losses, text="", notify=print, **settings):
    table = materiality_table(losses, described(text), MaterialitySettings(**settings), RULES, notify)
    table = validated(table, TABLES["materiality"])
    conclusion = validated(conclusion_table(table, 2050), TABLES["materiality_conclusion"])
    return table.set_index("risk"), conclusion.iloc[0]


def passed(table, years=25, notify=print, **settings):
    check = article_45a_table(table, years, Article45aSettings(**settings), RULES, notify)
    return list(validated(check, TABLES["article_45a"])["passed"])


def test_impacts_change_at_table_11s_thresholds():
    shares = [0, 0.005, 0.0051, 0.0299, 0.03, 0.1199, 0.12]
    expected = ["mild", "mild", "moderate", "moderate", "severe", "severe", "extremely_severe"]
    assert [impact_of(share, RULES.impact) for share in shares] == expected


def test_the_diagonal_and_impact_alone_have_the_papers_colours():
    colours = ["green", "yellow", "orange", "red"]
    assert [criticality_of(*cell, RULES) for cell in zip(IMPACTS, FREQUENCIES, strict=True)] == colours
    assert [criticality_of(impact, None, RULES) for impact in IMPACTS] == colours


@given(st.lists(st.floats(0, 0.2), min_size=2, max_size=8))
def test_a_larger_or_more_frequent_loss_is_never_less_critical(shares):
    ranks = [
        [
            CRITICALITIES.index(criticality_of(impact_of(share, RULES.impact), often, RULES))
            for often in FREQUENCIES
        ]
        for share in sorted(shares)
    ]
    assert (np.diff(ranks, axis=0) >= 0).all() and (np.diff(ranks, axis=1) >= 0).all()


def funds(**paths):
    rows = [(name, 2025 + year, value) for name, path in paths.items() for year, value in enumerate(path)]
    return pd.DataFrame(rows, columns=["scenario", "year", "own_funds"])


def test_the_worst_year_is_by_share_of_centrals_funds_and_a_gain_is_no_loss():
    losses = scenario_losses(funds(central=[100, 200, 1000], hot=[100, 180, 950], cool=[100, 210, 1100]))
    assert list(losses) == [("hot", "scenario", 2026, 20, 200), ("cool", "scenario", 2025, 0, 100)]


def test_a_further_loss_to_an_insolvent_insurer_is_not_read_as_a_gain():
    table, _ = assessed(scenario_losses(funds(central=[100, -10], hot=[100, -15])))
    assert table.at["hot", "impact"] == "extremely_severe" and np.isnan(table.at["hot", "loss_share"])


LOSSES = [
    Loss("cool", "scenario", 2030, 2, 100),
    Loss("hot", "scenario", 2050, 1, 100),
    Loss("jumps", "study", 2025, 0.1, 100),
    Loss("sectors", "study", 2025, np.nan, 100),
]


def test_no_frequency_is_invented_and_the_results_say_so():
    notices = []
    table, conclusion = assessed(LOSSES, "cool,1.5,Less likely,\n", notices.append)
    assert list(table["rated_on"]) == ["frequency_and_impact", "impact_alone", "impact_alone", "not_assessed"]
    assert list(table["criticality"].dropna()) == ["green", "yellow", "green"]
    assert list(table["frequency"].dropna()) == ["less_likely"] and notices[0].endswith("alone for: hot.")
    assert (conclusion["material"], conclusion["risk"], conclusion["criticality"]) == (True, "hot", "yellow")
    assert "Rated on impact alone: hot, jumps. Not assessed: sectors." in conclusion["conclusion"]


def test_the_settings_give_the_threshold_and_the_studies_frequencies():
    assert not assessed(LOSSES, material_from="orange")[1]["material"]
    table, _ = assessed(
        [Loss("jumps", "study", 2025, 5, 100)], study_frequencies={"jumps": "highly_probable"}
    )
    assert table.at["jumps", "criticality"] == "red"


def test_nothing_assessed_is_not_concluded_immaterial():
    _, conclusion = assessed(LOSSES[-1:])
    assert pd.isna(conclusion["material"]) and conclusion["conclusion"].startswith("Not assessed")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("cool,1.99,,\nhot,2.5,,\n", [True, True, True]),
        ("cool,2,,\nhot,2.49,,\n", [False, False, True]),
        ("cool,1.5,,\nhot,1.8,,\n", [True, False, True]),
        ("cool,1.5,,\nhot,4,,no\n", [True, False, True]),
        ("cool,1.5,,\ncentral,3,,\n", [True, False, True]),
        ("", [False, False, True]),
    ],
)
def test_article_45a_needs_a_long_term_climate_scenario_on_each_side(text, expected):
    assert passed(described(text)) == expected


def test_a_short_projection_a_higher_bar_or_no_scenario_fails_article_45a():
    table = described("cool,1.5,,\nhot,2.8,,\n")
    assert passed(table, years=14) == [True, True, False]
    assert passed(table, years=15, well_above=3.0) == [True, False, True]
    assert passed(described(own=())) == [False, False, False]


def test_the_examples_descriptions_meet_article_45a():
    text = scenario_descriptions().to_csv(index=False)
    assert all(passed(described(text, own=("orderly", "delayed", "sudden", "hot_house"), header="")))


def test_a_scenario_that_is_not_projected_does_not_count_and_is_no_error():
    notices = []
    table = described("cool,1.5,,\nhot,3,,\nretired,4,,\n", ["cool"], left_out=["hot"], notify=notices.append)
    assert passed(table) == [True, False, True]
    assert "no scenario is called retired" in notices[0] and notices[1].endswith("scenario: hot.")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("cool,1.5,,\nHot,3,,\n", r"csv, row 3, scenario: there is no scenario 'Hot'. Did you mean hot\?"),
        ("cool,1.5,often,\n", "row 2, frequency: 'often' is not one of"),
        ("cool,16.5,,\n", "row 2, warming: 16.5 is not between"),
        ("cool,1.5,,\ncool,1.6,,\n", "row 3, scenario: 'cool' appears twice"),
    ],
)
def test_a_bad_description_is_refused_where_it_is(text, message):
    with pytest.raises(InputError, match=message):
        described(text)


NGFS = [("Below 2°C", "transition"), ("Current Policies", "physical"), ("Low demand", "transition")]


def test_ngfs_scenarios_bring_their_warming_but_no_frequency():
    notices = []
    table = described(own=(), ngfs=NGFS)
    assert all(passed(table, notify=notices.append)) and table["frequency"].isna().all()
    assert notices == ["With no warming in scenario_descriptions, Article 45a cannot count: Low demand."]
    assert described(own=["Current Policies"])["warming"].isna().all()


def test_the_users_warming_wins_and_a_variants_own_row_wins_over_its_scenarios():
    text = "Current Policies (physical),2.2,,\nCurrent Policies,2.9,probable,\nBelow 2°C,2.1,,\n"
    table = described(text, (), NGFS)
    assert (table.at[1, "warming"], table.at[1, "frequency"]) == (2.2, "probable")
    assert passed(table) == [False, False, True]


def test_a_hot_scenario_with_no_physical_risk_is_reported():
    notices = []
    passed(
        described(own=(), ngfs=[("Fragmented World", "transition")]), notify=notices.append, well_above=2.4
    )
    assert "no physical risk" in notices[0]


def test_ngfs_warmings_are_the_peaks_of_the_published_medians(shared_data):
    rows = pd.read_csv(shared_data / "ngfs" / "IAM_working_set.csv")
    rows = rows[(rows["Model"] == "REMIND-MAgPIE 3.3-4.8") & rows["Variable"].str.contains("GSAT.*50.0th")]
    peaks = rows.set_index("Scenario").loc[:, "2020":"2100"].max(axis=1)
    assert RULES.ngfs.peak_warming == pytest.approx(peaks.to_dict(), abs=0.005)


def test_scenarios_are_not_rated_harmless_for_want_of_a_projected_year():
    assert list(scenario_losses(funds(central=[100], hot=[100]))) == []
