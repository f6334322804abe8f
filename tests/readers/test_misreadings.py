"""Files that would give a plausible wrong number if they were taken at face value."""

import io
import json
from datetime import datetime

import pandas as pd
import pytest

from climate_orsa.classifications.countries import country_code
from climate_orsa.classifications.gics import gics_sector
from climate_orsa.errors import InputError
from climate_orsa.readers.folders import InputFolders
from climate_orsa.readers.tables import read_table
from climate_orsa.settings import ReadingSettings
from commands import orsa
from file_forms import column, reading, refusal, xls, xlsx
from insurers import TODAY

POSITION = ["fund_id", "asset_class", "country", "weight", "nace"]
HOLDING = "asset_id;asset_class;segment;market_value;book_value;currency;country"
BONDS = f"{HOLDING};nominal;coupon_frequency;maturity_date;coupon_rate"


def bonds(*coupons, header="coupon_rate", maturity="2030-06-15"):
    rows = (f"B{n};government_bond;euro;99;99;EUR;FR;100;1;{maturity};{c}" for n, c in enumerate(coupons))
    return "\n".join([BONDS.replace("coupon_rate", header), *rows])


@pytest.mark.parametrize(
    ("content", "name", "error"),
    [
        (xlsx([POSITION, ["F", "equity", "FR", 1, "#N/A"]]), "a.xlsx", "#N/A"),
        (xlsx([POSITION, ["F", "equity", "FR", 1, "=A9"]]), "a.xlsx", "#NOT CALCULATED"),
        (xls([POSITION, ["F", "equity", "FR", 1, "#DIV/0!"]]), "a.xls", "#DIV/0!"),
        (",".join(POSITION) + "\nF,equity,FR,1,#VALEUR!", "a.csv", "#VALEUR!"),
    ],
    ids=["xlsx", "formula", "xls", "csv"],
)
def test_an_error_cell_is_not_a_blank(content, name, error):
    assert refusal("fund_positions", content, name).startswith(
        f"{name}, row 2, nace: the cell holds the error {error}."
    )


def test_a_last_row_of_errors_is_not_empty_and_an_unused_error_does_no_harm():
    row = ["F", "equity", "FR", 1, "C19"]
    assert "row 3, fund_id" in refusal("fund_positions", xlsx([POSITION, row, ["#REF!"] * 5]), "a.xlsx")
    assert column("fund_positions", "nace", xlsx([[*POSITION, "x"], [*row, "#REF!"]]), "a.xlsx") == ["C19"]


def test_a_merged_scenario_does_not_become_every_scenario():
    rows = [
        ["scenario", "cycle", "action", "value"],
        ["sudden", 2, "payout_ratio", 0],
        [None, 3, "payout_ratio", 1],
    ]
    assert "row 3, scenario: the cell is merged" in refusal("strategy", xlsx(rows, ["A2:A3"]), "a.xlsx")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (bonds("3,5", "0,125", header="Coupon rate (%)"), [0.035, 0.00125]),
        (bonds("0,035", "0,02", header="Coupon rate (%)"), [0.035, 0.02]),
        (bonds("3,5 %", "0,02"), [0.035, 0.02]),
    ],
)
def test_percentages_are_read_where_the_file_settles_them(text, expected):
    assert column("holdings", "coupon_rate", text) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (bonds("0,125", "0,25", header="coupon_rate %"), "Set reading.units.holdings.coupon_rate to percent"),
        (bonds("1 %", "0,125"), "row 3, coupon_rate: 0.125 would be 12.5%"),
        (bonds("0,035 %"), "as if decimals had been taken for percentages"),
        (bonds(*["0,00035"] * 5), "no value is above 0.035%"),
        (bonds("0,02").replace(";99;99", ";99 %;99"), "market_value: '99 %' is a percentage"),
        (
            "Montants en milliers d'euros\n" + bonds("0,02"),
            "row 1, market_value: the file says 'en milliers'",
        ),
        (bonds("0,02").replace("market_value", "Market value ($)"), "another currency"),
        (bonds("0,02").replace("B0", "1,23457E+11"), "asset_id: '1,23457E+11' has lost digits"),
        (bonds("0,02").replace("FR", "N/A"), "'N/A' is not a country"),
        (bonds("0,02", maturity="15/06/30"), "set reading.two_digit_years_from"),
        (bonds("0,02", maturity="2030-06-14T22:00:00Z"), "is not a date"),
    ],
)
def test_a_doubtful_unit_or_value_is_refused_with_its_remedy(text, message):
    assert message in refusal("holdings", text)


def test_a_setting_settles_the_unit_and_the_century():
    text = "en k€\n" + bonds("0,125", "2 %", maturity="15/06/30")
    units = {"coupon_rate": "percent"} | dict.fromkeys(["market_value", "book_value", "nominal"], "thousands")
    rows = reading("holdings", text, units={"holdings": units}, two_digit_years_from=1990).rows
    assert rows[["coupon_rate", "market_value"]].to_numpy().tolist() == [[0.00125, 99_000], [0.02, 99_000]]
    assert rows["maturity_date"][0] == datetime(2030, 6, 15)


def test_a_high_coupon_and_a_row_taken_for_a_footer_are_reported():
    footer, coupon = reading("holdings", bonds("0,02", "0,125") + "\nOAT 2030 verte").notices
    assert footer == "a.csv, row 4: skipped as a footer: 'OAT 2030 verte'."
    assert coupon == "a.csv, coupon_rate: 0.125 is read as 12.5%, which is high. Check row 3."


def test_weights_in_percent_are_known_by_their_total():
    text = "fund_id,asset_class,country,Weight (%)\n" + "F,equity,FR,0.5\n" * 200
    assert set(column("fund_positions", "weight", text)) == {0.005}


def test_amounts_may_have_a_euro_sign_or_an_accountants_minus():
    text = f"{HOLDING}\nC;cash;euro;(1.234,50);1.234,50-;EUR;FR\nE;equity;euro;1 234,50 €;EUR 12;EUR;FR"
    rows = reading("holdings", text).rows
    assert rows[["market_value", "book_value"]].to_numpy().tolist() == [[-1234.5, -1234.5], [1234.5, 12]]


def test_gas_extraction_without_its_zero_is_not_read_as_software():
    def codes(*cells):
        return "\n".join([",".join(POSITION), *(f"F,equity,FR,0.5,{cell}" for cell in cells)])

    assert "row 2, nace: '620' may have lost a zero. Write 62.0 or 06.20" in refusal(
        "fund_positions", codes(620, 1920)
    )
    assert column("fund_positions", "nace", codes(620, "0111")) == ["620", "0111"]
    book = xlsx([POSITION, *(["F", "equity", "FR", 0.5, code] for code in (19.2, 6.2, 1920))])
    assert column("fund_positions", "nace", book, "a.xlsx") == ["19.2", "06.2", "1920"]


def test_countries_and_sectors_by_their_other_names():
    countries = {
        "DEU": "DE",
        "NAM": "NA",
        "QAT": "QA",
        "Etats-Unis": "US",
        "Großbritannien": "GB",
        "Niger": "NE",
    }
    countries |= {"Czech Republic": "CZ", "Korea (South)": "KR", "OSTERREICH": "AT", "Nigeria": "NG"}
    assert {name: country_code(name) for name in countries} == countries
    sectors = {"45203010": "Information Technology", "Sante": "Health Care", "Versorger": "Utilities"}
    assert {name: gics_sector(name) for name in sectors} == sectors


def test_a_file_in_two_encodings_does_not_split_a_scenario_in_two():
    data = "scenario,year,inflation\nretardé,2026,0.02\n".encode() + "retardé,2027,0.02\n".encode("cp1252")
    assert "row 2, scenario: 'retardÃ©' is UTF-8" in refusal("scenario_macro", data)


def test_json_loses_no_value_and_invents_none():
    assert "maturity: an object has this key twice" in refusal(
        "implied_vols", '[{"maturity":1,"maturity":2}]', "a.json"
    )
    records = [
        {"source": ["a"], "target": "b", "kind": "related"},
        {"source": float("nan"), "target": "b", "kind": "related"},
    ]
    first, second = refusal("sector_links", json.dumps(records), "a.json").splitlines()
    assert "row 1, source: this is a list" in first
    assert "row 2, source: is blank" in second


def test_a_bad_cell_hides_no_other_problem_of_its_file():
    text = bonds("abc", "2", "0,02", "0,02;x").replace("B2", "B1")
    assert [line.split(":")[0] for line in refusal("holdings", text).splitlines()] == [
        "a.csv, row 2, coupon_rate",
        "a.csv, row 3, coupon_rate",
        "a.csv, row 4, asset_id",
        "a.csv, row 5",
    ]


@pytest.mark.parametrize(
    ("text", "gaps"),
    [
        ("scenario,2025,2030,2035\na,0.02,0.02,0.02\nb,0.02,,0.02", ["row 3, year: 'b' skips 2030"]),
        ("scenario,2025,2026,2028,2029\na,0.02,0.02,0.02,0.02", ["row 2, year: 'a' skips 2027"]),
        ("scenario,2025,2026,2030,2035,2050\na,0.02,0.02,0.02,0.02,0.02", []),
    ],
)
def test_a_gap_in_a_scenarios_years_is_reported_and_longer_steps_are_not(text, gaps):
    notices = []
    read_table("scenario_macro", {"a.csv": text.encode()}, TODAY, ReadingSettings(), notices.append)
    assert [notice.removeprefix("a.csv, ").partition(" in a path")[0] for notice in notices] == gaps


def test_read_prints_no_formula(tmp_path):
    (file := tmp_path / "a.csv").write_text(
        'scenario,year,inflation\n"=1+1",2026,-0.01\n@x,2026,0.02\n-,2026,0\n'
    )
    rows = pd.read_csv(io.StringIO(orsa("read", "scenario_macro", file).stdout))
    assert rows["scenario"].tolist() == ["'=1+1", "'@x", "'-"]
    assert rows["inflation"].tolist() == [-0.01, 0.02, 0]


def test_a_file_name_stays_text_and_a_looping_link_is_refused(tmp_path):
    (folder := tmp_path / "inputs/2025Q4/implied_vols").mkdir(parents=True)
    (folder / "d\udce9c\x1b[2J.csv").write_text("maturity,implied_volatility\n1,0.2")
    files = InputFolders(tmp_path).read("implied_vols", "2025Q4")
    rows = read_table("implied_vols", files, TODAY, ReadingSettings(), print)
    assert rows["source_file"][0] == r"inputs/2025Q4/implied_vols/d\udce9c\x1b[2J.csv"
    (folder / "again").symlink_to(folder)
    with pytest.raises(InputError, match="again: there is no such file, or it is not an ordinary one"):
        InputFolders(tmp_path).read("implied_vols", "2025Q4")


def test_a_placeholder_that_would_join_issuers_is_reported():
    (notice,) = reading("holdings", f"{HOLDING};company_id\nE;equity;euro;1;1;EUR;FR;N/A").notices
    assert notice.startswith("a.csv, company_id: 'N/A' is read as a name.")


def test_cells_formatted_as_percent_are_not_divided_again():
    book, units = xlsx([["maturity", "spot_rate"], [1, 0.021]]), {"risk_free_curve": {"spot_rate": "percent"}}
    assert "remove reading.units.risk_free_curve.spot_rate" in refusal(
        "risk_free_curve", book, "a.xlsx", units=units
    )
