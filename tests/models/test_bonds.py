import numpy as np
import pandas as pd
import pytest
import QuantLib as ql
from hypothesis import given
from hypothesis import strategies as st

from climate_orsa.models.bonds import CashFlows, years_until
from climate_orsa.models.curves.curve import Curve
from insurers import TODAY


@given(
    st.integers(2026, 2070),
    st.integers(1, 12),
    st.sampled_from([1, 2, 4]),
    st.floats(0, 0.08),
    st.floats(-0.005, 0.1),
)
def test_price_spread_and_duration_match_quantlib(year, month, frequency, coupon, rate):
    today, basis = ql.Date(31, 12, 2025), ql.Thirty360(ql.Thirty360.European)
    period = ql.Period(12 // frequency, ql.Months)
    schedule = ql.MakeSchedule(ql.Date(15, month, 2020), ql.Date(15, month, year), period, backwards=True)
    bond = ql.FixedRateBond(0, 100, schedule, [coupon], basis)
    at_rate = ql.InterestRate(rate, basis, ql.Compounded, ql.Annual)
    payments = [
        (basis.yearFraction(today, flow.date()), flow.amount())
        for flow in bond.cashflows()
        if flow.date() > today
    ]
    price = sum(amount * at_rate.discountFactor(time) for time, amount in payments)
    duration = ql.BondFunctions.duration(bond, at_rate, ql.Duration.Modified, today)

    maturity = years_until(pd.Series([pd.Timestamp(year, month, 15)]), TODAY)
    flows = CashFlows.of(maturity, np.array([100.0]), np.array([coupon]), np.array([frequency]))
    assert flows.prices(Curve.flat(rate), np.zeros(1)) == pytest.approx(price)
    assert flows.modified_durations(np.array([price])) == pytest.approx(duration)
    assert flows.spreads(Curve.flat(0.01), np.array([price]))[0] == pytest.approx(
        np.log((1 + rate) / 1.01), abs=1e-9
    )


def test_a_bond_that_matures_on_an_anniversary_has_no_extra_coupon():
    maturity = years_until(pd.Series([pd.Timestamp(2028, 12, 31)]), TODAY)
    assert sorted(CashFlows.of(maturity, np.ones(1), np.array([0.05]), np.ones(1)).time) == [1, 2, 3]
