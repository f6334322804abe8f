"""What the compiled ALM steps work on. Amounts are in the reporting currency, rates are yearly decimals."""

from typing import Any, NamedTuple

import numpy as np

from climate_orsa.models.arrays import FloatArray

POOLS = ("equity", "property", "bond_funds")
"""General-account assets that never mature, in the order of every `pool_` array."""

LEDGER = np.dtype(
    [
        ("cash", float),
        ("income", float),  # Book income that no year's accounts have taken up yet.
        ("opening_book", float),  # Book value of the general account when the year began.
        ("capitalisation_reserve", float),
        ("credited_rate", float),  # Last year's average.
        ("sharing_debit", float),  # Debit balance of the profit-sharing account: zero or negative.
        ("tax_losses", float),
    ]
)
Ledger = Any
"""One LEDGER record. Unlike a tuple's, its fields can be updated in compiled code."""


class Assets(NamedTuple):
    """The general account but for cash. Bonds are a ladder: entry n is redeemed at the end of year n."""

    nominal: FloatArray
    coupon: FloatArray
    book: FloatArray
    value: FloatArray
    pool_value: FloatArray
    pool_book: FloatArray


class Accounts(NamedTuple):
    """Policyholders' savings, by model point."""

    euro: FloatArray
    guaranteed: FloatArray
    """What `euro` would be with nothing but guaranteed interest since the valuation date."""
    units: FloatArray
    policies: FloatArray
    vintages: FloatArray
    """The profit-sharing reserve, oldest first. Not by model point."""


class Contracts(NamedTuple):
    """Terms and behaviour, by model point or [year, model point]."""

    guarantee: FloatArray
    euro_fee: FloatArray
    unit_fee: FloatArray
    commission: FloatArray
    expense: FloatArray
    """For one policy, before `price_level`."""
    to_units: FloatArray
    to_euro: FloatArray
    lapse_scale: FloatArray
    """Multiplies structural and dynamic lapses together; 1 but in the lapse shocks."""
    ending: FloatArray
    """Probability of death in the year; 1 in the year the contract matures."""
    lapse: FloatArray
    price_level: FloatArray
    """By year alone."""


class Management(NamedTuple):
    """The insurer's rules and the law's; see `AlmSettings` and `parameters/france.toml`."""

    french: bool
    financial_share: float
    technical_share: float
    contractual_share: float
    target_smoothing: float
    realised_share: float
    investment_expense: float
    tax_rate: float
    reinvestment_years: int
    bond_weight: float
    pool_weights: tuple[float, float, float]
    lapse_alpha: float
    lapse_beta: float
    lapse_gamma: float
    lapse_delta: float
    lapse_least: float
    lapse_most: float
    lapse_fall_limit: float
    """Most by which `lapse_scale` can lower a lapse rate."""


class Market(NamedTuple):
    """One year's returns. Growth is 1 plus the total return."""

    cash_growth: float
    pool_growth: FloatArray
    pool_payout: FloatArray
    """Share of each pool's closing value, income included, that is paid out as dividends or rent."""
    unit_growth: float
    expected_rate: float
    """What policyholders could get elsewhere."""


class MarketPaths(NamedTuple):
    """`Market` as [path, year] arrays, with deflators and bond prices that start at year 0."""

    deflator: FloatArray
    prices: FloatArray
    pool_growth: FloatArray
    pool_payout: FloatArray
    unit_growth: FloatArray
    expected_rate: FloatArray


class Flows(NamedTuple):
    """One year's payments, all made at its end."""

    benefits: float
    expenses: float
    tax: float
    profit: float
    """After tax. It stays in cash until the caller distributes it."""
    discretionary: float
    """The part of benefits, and of switches out of euro savings, that was not guaranteed."""
    unit_linked: float
    """The part of benefits and expenses that falls on units, with switches counted as payments."""
