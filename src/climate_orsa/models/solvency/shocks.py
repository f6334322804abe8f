"""The standard formula's shocks on one company. Those that would change nothing are left out."""

from collections.abc import Iterator

import numpy as np

from climate_orsa.models.alm.portfolio import BOND_FUNDS, Portfolio
from climate_orsa.models.alm.valuation import Shock
from climate_orsa.models.arrays import FloatArray
from climate_orsa.models.curves.curve import CurveSet
from climate_orsa.models.solvency.aggregation import EQUITY_PREFIX
from climate_orsa.models.solvency.risks import Risks
from climate_orsa.models.solvency.rules import Rules


def interest_shocks(portfolio: Portfolio, curves: CurveSet) -> Iterator[tuple[str, Shock]]:
    """Bonds keep their spread over the basic curve; liabilities keep the volatility adjustment."""
    duration = np.where(portfolio.slots.kind == BOND_FUNDS, portfolio.slots.duration, 0.0)
    for name, curve in (("interest_up", curves.up), ("interest_down", curves.down)):
        in_funds = portfolio.value * (1 - curve.discount(duration) / curves.basic.discount(duration))
        direct = portfolio.bonds.prices(curves.basic) - portfolio.bonds.prices(curve)
        yield name, Shock(curves.plus_va(curve), in_funds, direct)


def asset_shocks(
    portfolio: Portfolio, bond_values: FloatArray, risks: Risks, symmetric_adjustment: float, rules: Rules
) -> Iterator[tuple[str, Shock]]:
    """Equity, property, spread, concentration and currency."""
    bonds, count = portfolio.bonds, len(portfolio.value)
    lines = risks.take(np.append(np.arange(count), bonds.source))
    value = np.append(portfolio.value, bond_values)
    duration = np.append(risks.spread_duration, bonds.cash_flows.modified_durations(bond_values))

    stresses: dict[str, FloatArray] = {}
    for name, kind in rules.equity.types.items():
        stress = (lines.equity_type == name) * (kind.shock + kind.adjustment * symmetric_adjustment)
        stresses[EQUITY_PREFIX + kind.group] = stresses.get(EQUITY_PREFIX + kind.group, 0.0) + stress
    # Liabilities are all in the reporting currency, so the worse side of a currency is its net position's.
    side = np.sign(np.bincount(lines.currency, value))[lines.currency] * (lines.currency > 0)
    stresses |= {
        "property": (lines.treatment == "property") * rules.property.shock,
        "spread": lines.spread_stresses(duration, rules),
        "concentration": lines.concentration_stresses(value, rules),
        "currency": side * rules.currency.shock,
    }
    for name, stress in stresses.items():
        if (loss := value * stress).any():
            yield name, Shock(exposure_loss=loss[:count], bond_loss=loss[count:])


def life_shocks(savings: FloatArray, best_estimates: FloatArray, rules: Rules) -> Iterator[tuple[str, Shock]]:
    """Each shock falls on the model points whose provisions it raises (Arts 137 to 143).

    Death and surrender both pay the account, so more exits raise the provisions of exactly those model
    points whose savings exceed their best estimate.
    """
    life, strained, onerous = rules.life, savings > best_estimates, savings < best_estimates
    if strained.any():
        yield "mortality", Shock(death_scale=1 + life.mortality * strained)
        yield "catastrophe", Shock(first_year_deaths=life.catastrophe * strained)
        yield "lapse_up", Shock(lapse_scale=1 + life.lapse_up * strained)
        yield "mass_lapse", Shock(mass_lapse=life.mass_lapse * strained)
    if onerous.any():
        yield "longevity", Shock(death_scale=1 - life.longevity * onerous)
        yield "lapse_down", Shock(lapse_scale=1 - life.lapse_down * onerous)
    yield "expense", Shock(expense_scale=1 + life.expense, extra_inflation=life.expense_inflation)
