"""Stock returns that come as prices, or with one column for each company."""

from collections.abc import Sequence

import pandas as pd

from climate_orsa.errors import Problem, refuse
from climate_orsa.readers.blocks import Block, find_block, header_key
from climate_orsa.readers.cells import Reading, parse_columns
from climate_orsa.readers.mapping import mapped_facts
from climate_orsa.readers.plain import column_places, describe, names_of
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings
from climate_orsa.tables.companies import STOCK_RETURNS

_PRICE_HEADERS = ("adjusted close", "adj close", "price", "close")


def read_prices(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    """None for a plain long table of returns."""
    dates, returns = (
        set(map(header_key, names_of(name, STOCK_RETURNS, settings))) for name in ("date", "return")
    )
    block = find_block(
        sheets,
        lambda row: not dates.isdisjoint(map(header_key, row)) and sum(map(bool, row)) > 1,
        "stock_returns",
    )
    if block is None or not returns.isdisjoint(map(header_key, block.header)):
        return None
    places, prices = column_places(block, STOCK_RETURNS, settings), block.places(_PRICE_HEADERS)
    if bool(prices) != ("company_id" in places):
        return None
    kinds = {place: mapped_facts(name, STOCK_RETURNS, settings) for name, place in places.items()}
    values = (
        [next(iter(prices.values()))]
        if prices
        else [place for place in range(len(block.header)) if place not in kinds]
    )
    parsed = parse_columns(
        block, kinds | dict.fromkeys(values, mapped_facts("return", STOCK_RETURNS, settings)), settings
    )
    cells = parsed[values].astype(float).stack().dropna()
    row, place = (cells.index.get_level_values(level) for level in (0, 1))
    header = [block.header[column] for column in place]
    rows = pd.DataFrame(
        {"date": pd.to_datetime(parsed.loc[row, places["date"]]), "value": cells.to_numpy(), "header": header}
    )
    rows["company_id"] = (
        parsed.loc[row, places["company_id"]] if prices else [text or None for text in header]
    )
    are_prices = bool(prices) or _wide_holds_prices(block, rows["value"], settings)
    rows = _returns(block, rows) if are_prices else rows.rename(columns={"value": "return"})
    layout = f"{'prices' if are_prices else 'returns'}, {'long' if prices else 'a column for each company'}"
    notices = block.notices + block.unused({*kinds, *values})
    return Reading(rows, f"{layout}; {describe(block)}", {"return": list(rows["header"])}, notices)


def _wide_holds_prices(block: Block, values: pd.Series, settings: ReadingSettings) -> bool:
    """Returns go below zero. Prices never do, and are well away from the 1 of gross returns."""
    if (values < 0).any():
        return False
    if values.median() > 2:
        return True
    if settings.wide_values == "auto":
        raise block.sheet.error("these may be prices or returns. Set reading.wide_values.", block.header_row)
    return settings.wide_values == "prices"


def _returns(block: Block, prices: pd.DataFrame) -> pd.DataFrame:
    """From each price to the next. A gap that skips a whole month gives no return."""
    twice = prices.duplicated(["date", "company_id"])
    bad = (prices["value"] <= 0) | twice | prices[["date", "company_id"]].isna().any(axis=1)
    cause = "a price must be above zero, and have its own date and company."
    refuse(Problem(cause, block.sheet.file, row, header) for row, header in prices.loc[bad, "header"].items())
    prices = prices.sort_values(["company_id", "date"])
    month = 12 * prices["date"].dt.year + prices["date"].dt.month
    follows = (prices["company_id"] == prices["company_id"].shift()) & (month.diff() <= 1)
    if not follows.any():
        raise block.sheet.error(
            "no company has prices in the same or in consecutive months.", block.header_row
        )
    return prices.assign(**{"return": prices["value"] / prices["value"].shift() - 1})[follows]
