"""Publishers' files, read untouched. Expected values are taken from the files by other means."""

import json
from datetime import date

import pandas as pd
import pytest

from climate_orsa.errors import InputError
from climate_orsa.example.market import risk_free_curve
from climate_orsa.readers.tables import read_table
from climate_orsa.settings import ReadingSettings
from insurers import TODAY, ignore

EIOPA = "eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx"
EQUITY_FUND = "funds/20250829_TPTV6_SE0011670843_20250905.json"


@pytest.fixture
def read(shared_data):
    def read(table, *names, on=TODAY, **more):
        files = {name: (shared_data / name).read_bytes() for name in names}
        return read_table(
            table,
            files | {f"{name}.csv": text.encode() for name, text in more.items()},
            on,
            ReadingSettings(),
            ignore,
        )

    return read


def test_eiopas_workbook_gives_the_euro_curve_and_its_parameters(read):
    rows = read("risk_free_curve", EIOPA)
    first = rows.iloc[0]
    assert rows["maturity"].tolist() == list(range(1, 151))
    assert first[["spot_rate", "ufr", "volatility_adjustment", "alpha", "alpha_with_va"]].tolist() == [
        0.02076,
        0.033,
        0.0014,
        0.073632,
        0.0873,
    ]
    assert first["source_row"] == 11


def test_the_examples_curve_is_eiopas(read):
    assert (
        risk_free_curve()["spot_rate"].tolist() == read("risk_free_curve", EIOPA)["spot_rate"][:20].tolist()
    )


def test_a_curve_of_another_quarter_is_refused(read):
    with pytest.raises(InputError, match="the curve is of 2025-12-31; the quarter ends on 2026-03-31"):
        read("risk_free_curve", EIOPA, on=date(2026, 3, 31))


def test_the_workbook_replaces_a_plain_curve_only_if_they_agree(read):
    assert len(read("risk_free_curve", EIOPA, plain="maturity,spot_rate\n1,0.02076\n")) == 150
    with pytest.raises(InputError, match=r"plain\.csv, row 2, spot_rate: this rate is not the one in eiopa"):
        read("risk_free_curve", EIOPA, plain="maturity,spot_rate\n1,0.021\n")


def test_nigem_differences_become_decimals_and_levels_are_left_out(read, shared_data):
    name = "ngfs/forward_looking_ngfs_fr_eu_us.xlsx"
    rows, sheet = read("ngfs", name), pd.read_excel(shared_data / name, engine="openpyxl")
    assert "Baseline" not in set(rows["scenario"])
    assert set(rows["region"]) == {"Europe", "France", "United States"}
    for row in rows.sample(50, random_state=0).itertuples():
        source = sheet.iloc[row.source_row - 2]
        assert (source["Scenario"], source[str(row.year)]) == (
            row.scenario,
            pytest.approx(100 * row.deviation, abs=1e-9),
        )
        assert source["Variable"].startswith(
            {
                "equity": "Equity",
                "inflation": "Infl",
                "policy_rate": "Central",
                "long_rate": "Long term interest",
            }[row.variable]
        )


def test_overlapping_downloads_join_and_keep_their_variants(read):
    rows = read("ngfs", "ngfs/NiGEM_working_set.csv", "ngfs/forward_looking_ngfs_fr_eu_us.xlsx")
    assert set(rows.loc[rows["scenario"] == "Current Policies", "variant"]) == {"physical"}
    assert set(rows["variant"]) == {"transition", "physical", "combined", "combined(no bus)"}


@pytest.mark.parametrize("name", ["IAM_working_set.csv", "ngfs_snapshot_1762055076.csv"])
def test_iamc_files_of_other_models_are_refused(read, name):
    with pytest.raises(InputError, match="none of NiGEM's differences"):
        read("ngfs", f"ngfs/{name}")


def test_a_nigem_series_in_another_unit_is_refused():
    text = b"Model,Scenario,Region,Variable,Unit,2025\nM,S,France,Equity prices(transition),index,150\n"
    with pytest.raises(InputError, match="row 2, Unit: expected '% difference', not 'index'"):
        read_table("ngfs", {"a.csv": text}, TODAY, ReadingSettings(), ignore)


def test_a_tripartite_equity_report_keeps_every_line(read, shared_data):
    rows, lines = read("fund_positions", EQUITY_FUND), json.loads((shared_data / EQUITY_FUND).read_text())
    assert rows["weight"].tolist() == [line["26_Valuation_weight"] for line in lines]
    assert rows["asset_class"].value_counts().to_dict() == {
        "equity": 214,
        "cash": 13,
        "derivative": 2,
        "corporate_bond": 1,
        "other": 1,
    }
    assert rows.loc[0, ["fund_id", "country", "currency", "nace"]].tolist() == [
        "SE0011670843",
        "HK",
        "HKD",
        "L6419",
    ]


def test_a_floater_has_a_short_duration_but_spread_risk_to_maturity(read):
    floater = read("fund_positions", "funds/20250829_TPTV6_SE0020552628_20250905.json").iloc[0]
    assert floater["duration"] == pytest.approx(0.0825, abs=1e-4)
    assert floater["spread_duration"] == pytest.approx((date(2027, 6, 30) - date(2025, 8, 29)).days / 365.25)
    assert floater[["covered", "credit_quality_step"]].tolist() == [True, 0]


def test_a_version_7_workbook_is_read_and_the_specification_is_not(read):
    rows = read("fund_positions", "funds/SYNTHETIC_tpt_v7_01_clean.xlsx")
    assert rows[["asset_class", "weight"]].to_numpy().tolist() == [
        ["government_bond", 0.5],
        ["equity", 0.3],
        ["cash", 0.2],
    ]
    with pytest.raises(InputError, match="fund_positions needs this column"):
        read("fund_positions", "funds/TPT_V7_20241125.xlsx")


def test_tripartite_fields_are_known_by_number_and_blamed_by_name():
    text = (
        "001 Fund;012 CIC;026 Weight;052 Country;054 NACE;059 Step;148 NACE 2.1\nF;XL31;1,0;FR;K64;9;L6419\n"
    )
    row = read_table("fund_positions", {"a.csv": text.encode()}, TODAY, ReadingSettings(), ignore).iloc[0]
    assert row[["nace", "equity_type"]].tolist() == ["L6419", "type_2"]
    assert pd.isna(row["credit_quality_step"])
    with pytest.raises(InputError, match="row 2, 026 Weight: 100 is not between"):
        read_table(
            "fund_positions", {"a.csv": text.replace("1,0", "100").encode()}, TODAY, ReadingSettings(), ignore
        )


def test_a_scenario_explorer_download_keeps_its_uneven_years_and_its_degree_sign(read):
    rows = read("energy_pathways", "ngfs/ngfs_snapshot_1762055076.csv")
    assert rows.loc[0, ["scenario", "region"]].tolist() == ["Below 2°C", "Other Pacific Asia"]
    assert (len(rows), rows["year"].tolist()[7:10]) == (7 * 13, [2055, 2060, 2070])


def test_a_year_header_that_a_spreadsheet_reformatted_is_not_skipped():
    text = b"Model,Scenario,Region,Variable,Unit,2025,2.03E+03\nM,S,World,Energy,EJ,1,2\n"
    with pytest.raises(InputError, match=r"row 1, 2\.03E\+03: this is not a year"):
        read_table("energy_pathways", {"a.csv": text}, TODAY, ReadingSettings(), ignore)


def test_an_iamc_column_that_is_no_year_is_reported():
    notices, text = [], b",Model,Scenario,Region,Variable,Unit,2025,Y2030\n0,M,S,World,Energy,EJ,1,2\n"
    read_table("energy_pathways", {"a.csv": text}, TODAY, ReadingSettings(), notices.append)
    assert notices == ["a.csv: these columns are not used: Y2030."]
