import json

import pandas as pd
import pytest

from climate_orsa.errors import InputError
from climate_orsa.readers.tables import read_file
from climate_orsa.settings import ReadingSettings


def read(table, text, **settings):
    return read_file(
        table, "a.csv", text if isinstance(text, bytes) else text.encode(), ReadingSettings(**settings)
    ).rows


@pytest.mark.parametrize(
    "text",
    [
        "date,company_id,return\n2025-02-28,A,0.1\n2025-03-31,A,-0.5\n2025-03-31,007,0.25\n",
        "Month;Ticker;Returns\n2025-02;A;10 %\n2025-03;A;-50 %\n2025-03;007;25 %\n",
        "Date,A,007\n2025-02-28,0.1,\n2025-03-31,-0.5,0.25\n",
        "Date,A,007\n2025-03-31,55,50\n2025-02-28,110,40\n2025-01-31,100,\n",
        "date,symbol,close,adj close\n2024-11-30,007,1,7\n2025-01-31,A,1,100\n2025-02-28,A,1,110\n"
        "2025-03-31,A,1,55\n2025-02-28,007,1,40\n2025-03-31,007,1,50\n",
    ],
)
def test_returns_and_prices_long_and_wide_read_alike(text):
    returns = read("stock_returns", text).set_index(["company_id", "date"])["return"].to_dict()
    february, march = pd.Timestamp(2025, 2, 28), pd.Timestamp(2025, 3, 31)
    assert returns == pytest.approx({("A", february): 0.1, ("A", march): -0.5, ("007", march): 0.25})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Date,A,B\n2025-02-28,2.5,-3.1\n", "row 2, B: -3.1 is not between -1 and"),
        ("Date,A\n2025-02-28,1.02\n2025-03-31,0.97\n", "may be prices or returns. Set reading.wide_values"),
        ("date,ticker,price\n2025-02-28,A,10\n2025-03-31,A,0\n", "row 3, price: a price must be above zero"),
        ("Date,A\n2023-12-31,10\n2024-12-31,12\n", "consecutive months"),
        ("date,ticker,value\n2025-02-28,A,0.1\n", "return: stock_returns needs this column"),
    ],
)
def test_what_may_be_misread_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read("stock_returns", text)


@pytest.mark.parametrize(
    ("name", "first", "months"),
    [
        ("F-F_Research_Data_Factors.CSV", ("1926-07-31", 0.0296, 0.0022), 1145),
        ("Europe_3_Factors.csv", ("1990-07-31", 0.0446, 0.0068), 418),
    ],
)
def test_kenneth_frenchs_files_give_their_months_as_decimals(shared_data, name, first, months):
    rows = read("market_factor", (shared_data / "factors" / name).read_bytes())
    assert rows.loc[0, ["date", "market_excess", "risk_free"]].tolist() == [
        pd.Timestamp(first[0]),
        *first[1:],
    ]
    assert rows["date"].tolist() == list(pd.date_range(first[0], periods=months, freq="ME"))


def test_a_month_that_french_marks_as_missing_is_reported():
    text = b"Preamble.\n\n,Mkt-RF,SMB,RF\n202501,-99.99,1,0.3\n202502,1.5,1,0.3\n"
    text += b"\n Annual Factors: January-December\n,Mkt-RF,SMB,RF\n2025,9,1,4\n"
    reading = read_file("market_factor", "a.csv", text, ReadingSettings())
    assert reading.rows["market_excess"].tolist() == [0.015]
    assert reading.notices == ("a.csv: 1 periods are marked as missing.",)


def ratings(*letters, **settings):
    text = "company_id,year,transition_rating\n" + "".join(
        f"c{number},2025,{letter}\n" for number, letter in enumerate(letters)
    )
    return "".join(read("esg_ratings", text, **settings)["transition_rating"])


def test_a_ratings_scale_is_decided_for_the_whole_column():
    assert ratings("A", "B", "AAA", "AA", "BBB", "bb", "CCC") == "CFABDEG"
    assert ratings("A", "B", "G") == "ABG"
    assert ratings("A", "B", rating_scale="msci") == "CF"
    for letters, message in (
        (("A", "B"), "either scale"),
        (("AAA", "D"), "not on the scale"),
        (("C", "A+"), "not a rating"),
    ):
        with pytest.raises(InputError, match=message):
            ratings(*letters)


def test_a_ratings_files_own_columns_are_kept_for_the_score():
    rows = read("esg_ratings", "Symbol;Rating year;My score;Name\nA;2025;1,5;Alpha\nB;2025;;12\n")
    assert list(map(json.loads, rows["other_columns"])) == [
        {"My score": 1.5, "Name": "Alpha"},
        {"My score": None, "Name": "12"},
    ]
