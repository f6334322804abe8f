"""The ALM in plain NumPy, all paths at once. It shares no code with the compiled kernels."""

import numpy as np

TINY = 1e-9


def take_in_order(stocks, wanted):
    """How much comes out of each column when `wanted` is drawn from left to right."""
    return np.clip(wanted[:, None] - (np.cumsum(stocks, axis=1) - stocks), 0, stocks)


def share(part, whole):
    return np.divide(part, whole, out=np.zeros_like(part), where=whole > 0)


class Reference:
    def __init__(self, books, contracts, management, markets):
        self.c, self.m, self.markets = contracts, management, markets
        paths = len(markets.deflator)
        start = books.assets._asdict() | books.accounts._asdict()
        for name, values in start.items():
            setattr(self, name, np.tile(values, (paths, 1)))
        for name in books.ledger.dtype.names:
            setattr(self, name, np.full(paths, books.ledger[name][0]))

    def mark(self, t):
        prices = self.markets.prices[:, t, 1:]
        live = slice(t, t + prices.shape[1])
        self.value[:] = 0
        self.value[:, live] = self.coupon[:, live] * prices.cumsum(axis=1) + self.nominal[:, live] * prices

    def trade(self, t, bond_target, pool_targets):
        sold = share(np.maximum(self.pool_value - pool_targets, 0), self.pool_value)
        self.income += (sold * (self.pool_value - self.pool_book)).sum(axis=1)
        self.pool_book = self.pool_book * (1 - sold) + np.maximum(pool_targets - self.pool_value, 0)
        self.cash += (self.pool_value - pool_targets).sum(axis=1)
        self.pool_value = pool_targets

        excess = self.value.sum(axis=1) - bond_target
        proceeds = take_in_order(np.maximum(self.value, 0), excess)
        sold = share(proceeds, self.value)
        gain = (proceeds - sold * self.book).sum(axis=1)
        reserved = np.maximum(gain, -self.capitalisation_reserve) * self.m.french
        self.capitalisation_reserve += reserved
        self.income += gain - reserved
        bought, years = np.maximum(-excess, 0), self.m.reinvestment_years
        self.cash += proceeds.sum(axis=1) - bought
        prices = self.markets.prices[:, t, 1 : years + 1]
        par = (1 - prices[:, -1]) / prices.sum(axis=1)
        for ladder, added in ((self.nominal, 1), (self.book, 1), (self.value, 1), (self.coupon, par)):
            ladder *= 1 - sold
            ladder[:, t + years - 1] += bought * added

    def earn(self, t):
        self.opening_book = self.cash + self.book.sum(axis=1) + self.pool_book.sum(axis=1)
        amortised = (self.nominal - self.book)[:, t:] / np.arange(1, self.book.shape[1] - t + 1)
        self.book[:, t:] += amortised
        grown = self.pool_value * self.markets.pool_growth[:, t]
        self.pool_value = grown * (1 - self.markets.pool_payout[:, t])
        realised = self.m.realised_share * (self.pool_value - self.pool_book)
        self.pool_book += realised
        interest = self.cash * (1 / self.markets.prices[:, t, 1] - 1)
        received = interest + self.coupon.sum(axis=1) + (grown - self.pool_value).sum(axis=1)
        self.income += received + amortised.sum(axis=1) + realised.sum(axis=1)
        self.cash += received + self.nominal[:, t]
        self.nominal[:, t] = self.coupon[:, t] = self.book[:, t] = 0

    def credit(self, t, euro_expenses):
        """Each model point's rate."""
        c, m = self.c, self.m
        savings, reserve = self.euro.sum(axis=1), self.vintages.sum(axis=1)
        provisions, fees, guaranteed = savings + reserve, self.euro @ c.euro_fee, self.euro @ c.guarantee
        base = np.maximum(self.opening_book, provisions)

        def book_return():
            return self.income / (base + TINY) - m.investment_expense

        def minimum():
            financial, technical = book_return() * provisions, fees - euro_expenses
            shared = np.where(technical > 0, m.technical_share, 1) * technical
            legal = m.financial_share * financial + shared + self.sharing_debit
            return np.maximum(
                np.maximum(legal, m.contractual_share * financial) - fees - guaranteed, 0
            ), legal

        expected = self.markets.expected_rate[:, t]
        target = expected + m.target_smoothing * (self.credited_rate - expected)
        level = target + fees / (savings + TINY) if m.french else book_return()
        extra = np.maximum(level[:, None] - c.euro_fee - c.guarantee, 0)
        needed, allocated = (self.euro * extra).sum(axis=1), 0 * savings
        bonus, released = needed + self.vintages[:, 0], self.vintages[:, 0]
        if m.french:
            theirs = max(m.financial_share, m.contractual_share) * provisions + TINY
            unrealised = np.maximum(self.pool_value - self.pool_book, 0)
            gains = take_in_order(unrealised, (needed - reserve - minimum()[0]) * base / theirs)
            self.pool_book += gains
            self.income += gains.sum(axis=1)
            allocated, legal = minimum()
            self.sharing_debit = np.minimum(legal, 0)
            bonus = released = np.maximum(np.minimum(needed, reserve + allocated), self.vintages[:, 0])
        vintages = np.column_stack([self.vintages, allocated])
        self.vintages = (vintages - take_in_order(vintages, released))[:, 1:]
        self.credited_rate = (guaranteed + bonus) / savings
        scale, top_up = np.minimum(share(bonus, needed), 1), np.maximum(bonus - needed, 0) / savings
        return c.guarantee + scale[:, None] * extra + top_up[:, None]

    def close(self, t):
        c, m = self.c, self.m
        euro_share = self.euro / (self.euro + self.units + TINY)
        costs = self.policies * c.expense * c.price_level[t] + (self.euro + self.units) * c.commission
        reserve = self.vintages.sum(axis=1)
        expenses = costs.sum(axis=1) + m.investment_expense * (self.euro.sum(axis=1) + reserve)
        rate = self.credit(t, (costs * euro_share).sum(axis=1))
        cost_of_crediting = (self.euro * rate).sum(axis=1) + self.vintages.sum(axis=1) - reserve
        euro, guaranteed = self.euro * (1 + rate), self.guaranteed * (1 + c.guarantee)
        grown = self.units * self.markets.unit_growth[:, t, None]
        units, unit_fees = grown * (1 - c.unit_fee), grown @ c.unit_fee

        def leaving(lapse):
            lapse = np.clip(lapse, 0, 1)
            shocked = np.clip(lapse * c.lapse_scale, lapse - m.lapse_fall_limit, 1)
            return 1 - (1 - c.ending[t]) * (1 - shocked)

        gap = rate - self.markets.expected_rate[:, t, None]
        knots = [m.lapse_alpha, m.lapse_beta, m.lapse_gamma, m.lapse_delta]
        euro_exit = leaving(c.lapse[t] + np.interp(gap, knots, [m.lapse_most, 0, 0, m.lapse_least]))
        unit_exit = leaving(c.lapse[t])
        to_units, to_euro = euro * (1 - euro_exit) * c.to_units, units * (1 - unit_exit) * c.to_euro
        self.euro = euro * (1 - euro_exit) - to_units + to_euro
        self.units = units * (1 - unit_exit) + to_units - to_euro
        self.guaranteed = guaranteed * (1 - euro_exit) * (1 - c.to_units) + to_euro
        self.policies = self.policies * (1 - euro_share * euro_exit - (1 - euro_share) * unit_exit)

        result = self.income + unit_fees - cost_of_crediting - expenses
        tax = m.tax_rate * np.maximum(result - self.tax_losses, 0)
        self.tax_losses = np.maximum(self.tax_losses - result, 0)
        self.cash += unit_fees - (euro - self.euro).sum(axis=1) - expenses - result
        self.income = np.zeros_like(result)
        return {
            "benefits": (euro * euro_exit + units * unit_exit).sum(axis=1),
            "expenses": expenses,
            "tax": tax,
            "shareholders": result - tax,
            "discretionary": ((euro - guaranteed) - (self.euro - self.guaranteed)).sum(axis=1),
            "unit_linked": (units - self.units + costs * (1 - euro_share)).sum(axis=1),
        }

    def present_values(self):
        horizon, values = len(self.c.ending), {}
        self.mark(0)
        for t in range(horizon):
            total = np.maximum(self.cash + self.value.sum(axis=1) + self.pool_value.sum(axis=1), 0)
            self.trade(t, self.m.bond_weight * total, np.outer(total, self.m.pool_weights))
            self.earn(t)
            self.mark(t + 1)
            if t == horizon - 1:
                self.trade(t + 1, np.minimum(self.value, 0).sum(axis=1), 0 * self.pool_value)
            for name, flow in self.close(t).items():
                values[name] = values.get(name, 0) + self.markets.deflator[:, t + 1] * flow
        last, reserve = self.markets.deflator[:, horizon], self.vintages.sum(axis=1)
        values["benefits"] += last * reserve
        values["discretionary"] += last * reserve
        values["shareholders"] += last * (self.cash + self.value.sum(axis=1) - reserve)
        return values
