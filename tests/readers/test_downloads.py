"""More publishers' files, read where they are. Expected values are taken from them with other libraries."""

import csv
import re
from datetime import datetime

import pandas as pd
import pytest
import xlrd

from climate_orsa.classifications.nace import activity_span
from file_forms import reading, refusal

SWAPTIONS = "actuarial/SWPN_Calibration_Template_30092025_EUR.xlsx"
GENERATIONS = "actuarial/TGF05-TGH05.xls"
VALUE_ADDED = "classifications/estat_nama_10_a64_filtered_en.csv"
NACE = "classifications/NACE2.1_NACE2_Table.tsv"


@pytest.fixture
def read(shared_data):
    return lambda table, name, **settings: reading(table, (shared_data / name).read_bytes(), name, **settings)


@pytest.mark.parametrize(
    ("fund", "day", "marks", "classes"),
    [
        ("IVV", datetime(2023, 4, 6), {",": ""}, {"equity": 503, "cash": 3, "derivative": 1}),
        ("EXSA", datetime(2022, 2, 24), {".": "", ",": "."}, {"equity": 600, "cash": 12, "derivative": 1}),
    ],
)
def test_an_ishares_export_keeps_every_line(read, shared_data, fund, day, marks, classes):
    rows = read("fund_positions", name := f"funds/{fund}_holdings.csv").rows
    with (shared_data / name).open(encoding="utf-8-sig") as file:
        lines = list(csv.reader(file))
    stated = [float(lines[row - 1][5].translate(str.maketrans(marks))) / 100 for row in rows["source_row"]]
    assert rows["weight"].tolist() == pytest.approx(stated, abs=0.6e-4)
    assert rows["weight"].sum() == pytest.approx(1, abs=1e-12)
    assert rows["asset_class"].value_counts().to_dict() == classes
    assert set(zip(rows["fund_id"], rows["report_date"], strict=True)) == {(fund, day)}
    shares = rows[rows["asset_class"] == "equity"]
    assert shares["gics_sector"].nunique() == 11
    assert shares[["gics_sector", "country", "currency"]].notna().all(axis=None)
    assert shares["instrument_id"].is_unique


def test_an_ishares_fund_takes_its_holdings_name_and_a_cut_export_is_refused(read, shared_data):
    name, labels = "funds/EXSA_holdings.csv", {"fund_positions": {"fund_id": {"EXSA": "F1"}}}
    first = read("fund_positions", name, values=labels).rows.iloc[0]
    assert first[["fund_id", "country", "currency", "gics_sector"]].tolist() == [
        "F1",
        "CH",
        "CHF",
        "Consumer Staples",
    ]
    cut = b"\n".join((shared_data / name).read_bytes().splitlines()[:300])
    assert "lines are missing" in refusal("fund_positions", cut)


def test_ishares_bonds_keep_their_issuers_kind_and_their_duration():
    text = "Name,Sector,Asset Class,Market Value,Weight (%),Location,Duration\n"
    text += "A,Treasury,Fixed Income,75.00,75.00,Italy,6.50\nB,Banking,Fixed Income,25.00,25.00,France,3.25\n"
    rows = reading("fund_positions", text).rows[["asset_class", "weight", "duration"]]
    assert rows.to_numpy().tolist() == [["government_bond", 0.75, 6.5], ["corporate_bond", 0.25, 3.25]]


@pytest.mark.parametrize(("number", "sex"), [(1579, "F"), (1580, "M")])
def test_xtbml_gives_each_ages_rate_and_line(read, shared_data, number, sex):
    rows = read("mortality", name := f"actuarial/soa_t{number}.xml").rows
    lines = enumerate((shared_data / name).read_text("utf-8-sig").splitlines(), 1)
    expected = [
        [sex, int(m[1]), float(m[2]), n] for n, line in lines if (m := re.search(r'"(\d+)">(.*)</Y', line))
    ]
    assert rows[["sex", "age", "death_rate", "source_row"]].to_numpy().tolist() == expected


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("Insured Lives Mortality", "Projection Scale", "this is a table of 'Projection Scale'"),
        ("</AxisDef>", "</AxisDef><ScaleType>Duration</ScaleType>", "select"),
        ("<ScalingFactor>0", "<ScalingFactor>3", "scaled rates"),
        ("<TableName>", "<TableName>Male and ", "which sex"),
        ("<XTbML>", '<!DOCTYPE XTbML [<!ENTITY a "b">]><XTbML>', "entities are not read"),
    ],
)
def test_another_kind_of_xtbml_table_is_refused(shared_data, old, new, message):
    text = (shared_data / "actuarial/soa_t1579.xml").read_text("utf-8-sig")
    assert message in refusal("mortality", text.replace(old, new), "a.xml")


@pytest.mark.parametrize(
    ("setting", "born", "youngest"),
    [({"generation": 1960}, lambda age: 1960, 36), ({"mortality_year": 2026}, lambda age: 2026 - age, 21)],
)
def test_survivors_by_generation_become_death_rates(read, shared_data, setting, born, youngest):
    rows, book = read("mortality", GENERATIONS, **setting).rows, xlrd.open_workbook(shared_data / GENERATIONS)
    assert rows.groupby("sex")["age"].min().to_dict() == {"F": youngest, "M": youngest}
    for row in rows.itertuples():
        alive = book.sheet_by_name({"F": "TGF05", "M": "TGH05"}[row.sex]).col_values(born(row.age) - 1899, 1)
        assert row.death_rate == pytest.approx((alive[row.age] - alive[row.age + 1]) / alive[row.age])


def test_a_column_of_survivors_for_each_sex():
    text = "Âge;TH 00-02;TF 00-02\n0;1000;1000\n1;900;950\n2;0;0\n"
    rows = reading("mortality", text).rows[["sex", "age", "death_rate"]]
    assert rows.to_numpy().tolist() == [["M", 0, 0.1], ["M", 1, 1], ["F", 0, 0.05], ["F", 1, 1]]
    assert "row 3, TH 00-02: survivors cannot" in refusal("mortality", text.replace("900", "1100"))
    assert "row 4, Âge: the ages must follow" in refusal("mortality", text.replace("2;0;0", "5;0;0"))


def test_the_swaption_template_gives_whole_years_and_decimals(read, shared_data):
    got, sheet = read("swaption_vols", SWAPTIONS), pd.read_excel(shared_data / SWAPTIONS, engine="openpyxl")
    whole = sheet[~sheet["Expiry"].between(1.4, 1.6)]
    assert got.rows["expiry"].tolist() == whole["Expiry"].astype(int).tolist()
    assert got.rows["tenor"].tolist() == whole["Tenor"].tolist()
    assert got.rows["normal_volatility"].tolist() == pytest.approx((whole["Volatility (Bps)"] / 1e4).tolist())
    assert "do not expire after a whole number of years and are left out" in got.notices[0]


def test_eurostats_value_added_becomes_shares_of_the_latest_year(read, shared_data):
    choices = {
        "gva_variables": {"Mining and quarrying": "Fossil"},
        "gva_regions": {"NO": "EEA", "Pologne": "EU"},
    }
    rows, source = read("gva_shares", VALUE_ADDED, **choices).rows, pd.read_csv(shared_data / VALUE_ADDED)
    assert rows[["country", "region", "variable"]].to_numpy().tolist() == [
        ["NO", "EEA", "Fossil"],
        ["PL", "EU", "Fossil"],
    ]
    for country, share in zip(("Norway", "Poland"), rows["share"], strict=True):
        last = (
            source[source["geo"] == country].sort_values("TIME_PERIOD").groupby("nace_r2")["OBS_VALUE"].last()
        )
        assert share == pytest.approx(last["Mining and quarrying"] / last["Total - all NACE activities"])


def test_every_code_of_both_nace_revisions_is_understood(shared_data):
    table = pd.read_csv(shared_data / NACE, sep="\t", dtype=str)
    for code in {*table["NACE21_CODE"].dropna(), *table["NACE2_CODE"].dropna()}:
        if (digits := code.replace(".", "")).isdigit():
            assert activity_span(code) == (int(digits.ljust(4, "0")), int(digits.ljust(4, "9")))


@pytest.mark.parametrize(
    ("table", "name", "reason"),
    [
        ("mortality", GENERATIONS, "reading.generation"),
        ("gva_shares", VALUE_ADDED, "Set reading.gva_variables and reading.gva_regions"),
        ("nace_gics", NACE, "has no GICS sectors"),
        ("risk_free_curve", SWAPTIONS, "not the regulatory curve"),
        ("holdings", "actuarial/soa_t1579.xml", "only for mortality"),
    ],
)
def test_a_file_that_is_not_enough_is_refused_with_the_reason(shared_data, table, name, reason):
    assert reason in refusal(table, (shared_data / name).read_bytes(), name)


@pytest.mark.parametrize(
    ("table", "name", "ours", "theirs"),
    [
        ("companies", "equities/sp500_esg_data.csv", "market_cap", "marketCap"),
        ("esg_ratings", "equities/sp500_esg_data.csv", "environment_score", "environmentScore"),
        ("stock_returns", "equities/spx_constituent_returns.csv", "return", "Returns"),
        ("reference_factor", "factors/bmg_carima.csv", "bmg", "BMG"),
    ],
)
def test_the_equity_studies_files_keep_every_value(read, shared_data, table, name, ours, theirs):
    expected = pd.read_csv(shared_data / name, dtype=str)[theirs].map(float)
    assert read(table, name).rows[ours].tolist() == expected.tolist()


def test_remind_results_keep_every_value(read, shared_data):
    rows, source = (
        read("energy_pathways", name := "ngfs/IAM_working_set.csv").rows,
        pd.read_csv(shared_data / name),
    )
    values = source.filter(regex=r"^\d{4}$").stack().dropna()
    assert rows["value"].tolist() == pytest.approx(values.tolist())


@pytest.mark.parametrize("day", ["20221231", "20230331", "20260331"])
def test_eiopas_other_workbooks_are_dated_as_their_names(read, day):
    rows = read("risk_free_curve", f"eiopa/EIOPA_RFR_{day}_Term_Structures.xlsx").rows
    assert (len(rows), set(rows["reference_date"])) == (150, {pd.Timestamp(day)})
