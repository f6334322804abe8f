"""Compiled steps that decide what euro savings earn in a year."""

from typing import NamedTuple

from climate_orsa.models.alm.investments import realise_gains
from climate_orsa.models.alm.state import Accounts, Assets, Contracts, Ledger, Management
from climate_orsa.models.compiled import step
from climate_orsa.models.lanes import if_positive, zero_like

TINY = 1e-9
"""An amount of money too small to matter, which keeps empty accounts from dividing by zero."""


class Totals(NamedTuple):
    """Euro savings at the start of the year, and what the year will bring on them."""

    savings: float
    provisions: float
    """Savings and the profit-sharing reserve."""
    guaranteed_interest: float
    fees: float
    expenses: float


class Crediting(NamedTuple):
    """A model point earns guarantee + scale max(level - fee - guarantee, 0) + top_up, net of its fee."""

    level: float
    scale: float
    top_up: float
    cost: float
    """Interest credited, plus the change in the profit-sharing reserve."""


@step
def add_up(accounts: Accounts, contracts: Contracts, year: int) -> Totals:
    savings = interest = fees = expenses = reserve = zero_like(accounts.vintages[0])
    price_level = contracts.price_level[year]
    for point in range(len(accounts.euro)):
        euro = accounts.euro[point]
        savings += euro
        interest += euro * contracts.guarantee[point]
        fees += euro * contracts.euro_fee[point]
        running_cost = accounts.policies[point] * (contracts.expense[point] * price_level)
        expenses += euro * (
            contracts.commission[point] + running_cost / (euro + accounts.units[point] + TINY)
        )
    for vintage in range(len(accounts.vintages)):
        reserve += accounts.vintages[vintage]
    return Totals(savings, savings + reserve, interest, fees, expenses)


@step
def _bonus_needed(accounts: Accounts, contracts: Contracts, level: float) -> float:
    """What it costs, beyond the guarantees, to credit `level` before fees."""
    needed = zero_like(level)
    for point in range(len(accounts.euro)):
        needed += accounts.euro[point] * max(
            level - (contracts.euro_fee[point] + contracts.guarantee[point]), 0
        )
    return needed


@step
def _book_return(ledger: Ledger, management: Management, totals: Totals) -> float:
    """Policyholders' provisions and shareholders' funds earn the same book return."""
    base = max(ledger.opening_book, totals.provisions) + TINY
    return float(ledger.income / base - management.investment_expense)


@step
def _minimum_sharing(ledger: Ledger, management: Management, totals: Totals) -> tuple[float, float]:
    """The bonus that law and contracts require this year, and the debit that the law carries forward."""
    financial = _book_return(ledger, management, totals) * totals.provisions
    technical = totals.fees - totals.expenses
    legal = (
        management.financial_share * financial
        + min(technical, management.technical_share * technical)
        + ledger.sharing_debit
    )
    due = max(legal, management.contractual_share * financial)
    return max(due - totals.fees - totals.guaranteed_interest, 0.0), min(legal, 0.0)


@step
def _age_reserve(accounts: Accounts, allocated: float, released: float) -> None:
    """Release the oldest money first, then make this year's allocation the youngest vintage."""
    vintages = accounts.vintages
    released -= vintages[0]
    for vintage in range(1, len(vintages)):
        taken = min(max(released, 0.0), vintages[vintage])
        vintages[vintage - 1] = vintages[vintage] - taken
        released -= taken
    vintages[len(vintages) - 1] = max(allocated - released, 0.0)


@step
def decide_crediting(
    assets: Assets,
    accounts: Accounts,
    ledger: Ledger,
    contracts: Contracts,
    management: Management,
    totals: Totals,
    expected_rate: float,
) -> Crediting:
    """Set the year's rates and move the profit-sharing reserve, whose oldest vintage must be credited.

    French rule: aim at a target rate, drawing first on the year's minimum sharing and the reserve, then on
    unrealised gains. Simple rule: max(book return - fee, guarantee).
    """
    reserve, expiring = totals.provisions - totals.savings, accounts.vintages[0]
    if management.french:
        smoothing = management.target_smoothing
        target = smoothing * ledger.credited_rate + (1 - smoothing) * expected_rate
        level = target + totals.fees / (totals.savings + TINY)
        needed = _bonus_needed(accounts, contracts, level)
        shortfall = needed - reserve - _minimum_sharing(ledger, management, totals)[0]
        share = max(management.financial_share, management.contractual_share)
        base = max(ledger.opening_book, totals.provisions)
        realise_gains(assets, ledger, max(shortfall, 0.0) * base / (share * totals.provisions + TINY))
        allocated, ledger.sharing_debit = _minimum_sharing(ledger, management, totals)
        bonus = max(min(needed, reserve + allocated), expiring)
        _age_reserve(accounts, allocated, bonus)
    else:
        level = _book_return(ledger, management, totals)
        allocated = needed = _bonus_needed(accounts, contracts, level)
        bonus = needed + expiring
        _age_reserve(accounts, 0.0, expiring)

    savers = totals.savings - TINY  # With nobody to credit, the money waits for savers or the final payout.
    accounts.vintages[0] += if_positive(savers, 0.0, bonus)
    credited = (totals.guaranteed_interest + bonus) / totals.savings
    ledger.credited_rate = if_positive(savers, credited, ledger.credited_rate)
    scale = if_positive(savers, if_positive(needed - bonus, bonus / needed, 1.0), 0.0)
    top_up = if_positive(savers, max(bonus - needed, 0.0) / totals.savings, 0.0)
    return Crediting(level, scale, top_up, totals.guaranteed_interest + allocated)
