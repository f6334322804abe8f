"""Settings of the valuation, the ALM, the projection and the rules."""

from typing import Annotated, Literal

from pydantic import Field, field_validator

from climate_orsa.settings.section import Rate, Section, Share, Year

QUICK_PATHS, QUICK_STUDY_PATHS = 300, 2000

Multiple = Annotated[float, Field(ge=0, le=100)]
MixClass = Literal["bonds", "equity", "property", "bond_funds", "cash"]


class ValuationSettings(Section):
    paths: int = Field(default=1000, ge=20, le=100_000, multiple_of=2)
    """Risk-neutral paths in each valuation, in antithetic pairs."""
    quick: bool = False
    """Use at most 300 paths (2,000 in the studies) and mark the results so. `--quick` sets it."""
    seed: int = Field(default=2025, ge=0)
    """Seed of the draws, which every shock, scenario and date shares."""
    horizon: int = Field(default=40, ge=1, le=100)
    """Years after which a valuation pays out the remaining contracts."""
    leakage_limit: float = Field(default=0.005, gt=0, le=0.05)
    """Largest leakage, as a share of assets, with which results are published."""
    inflation_persistence: Share = 0.7
    """Share of a scenario's inflation gap to `central` that a valuation expects to last each further year."""

    @property
    def paths_used(self) -> int:
        return min(self.paths, QUICK_PATHS) if self.quick else self.paths

    def study_paths(self, wanted: int) -> int:
        return min(wanted, QUICK_STUDY_PATHS) if self.quick else wanted


class AlmSettings(Section):
    crediting: Literal["french", "simple"] = "french"
    """`french`: target rate, legal minimum and reserves. `simple`: max(return - fee, guarantee)."""
    contractual_share: Share = 0.9
    """French rule: share of financial income that contracts promise, before fees."""
    competitor_margin: float = Field(default=0.005, ge=-0.05, le=0.05)
    """Policyholders expect the ten-year rate at the start of the year less this."""
    target_smoothing: Share = 0.5
    """French rule: weight of last year's credited rate in the target; the rest is on the expected rate."""
    dynamic_lapse: Literal["mean", "minimum", "maximum", "none"] = "mean"
    """ACPR's dynamic lapse curve for euro savings: `mean`, `minimum`, `maximum` or `none`."""
    realised_share: Share = 0.1
    """Share of unrealised gains and losses on equity, property and bond funds that is realised each year."""
    reinvestment_years: int = Field(default=15, ge=1, le=50)
    """Maturity of the par bonds that are bought."""
    target_mix: dict[MixClass, Share] | None = None
    """Weights of bonds, equity, property, bond_funds and cash in the general account. Unset: today's."""
    investment_expense: Rate = 0.0008
    """Yearly cost of managing the assets, as a share of euro provisions."""
    tax_rate: Share = 0.2583
    """Corporate tax rate."""
    unit_linked_tolerance: Share = 0.05
    """Largest gap between unit-linked assets and reserves that the general account absorbs."""

    @field_validator("target_mix")
    @classmethod
    def _mix_adds_up(cls, mix: dict[MixClass, float] | None) -> dict[MixClass, float] | None:
        if mix is not None and abs(sum(mix.values()) - 1) > 1e-6:
            raise ValueError("the weights must add up to 1")
        return mix


class ProjectionSettings(Section):
    end_year: int = Field(default=2050, ge=2016, le=2100)
    """Last projected year."""
    scenarios: list[str] | None = None
    """Scenarios to project beside `central`. Unset: all of them."""
    payout_ratio: Share = 0.75
    """Share of each year's profit paid as dividend. Shareholders never put capital in."""
    loss_given_default: Share = 0.6
    """With the default probability of its credit quality step, gives a bond's yearly credit loss."""
    balance_sheet: Literal["dynamic", "static"] = "dynamic"
    """`dynamic` follows new_business and strategy. `static` keeps today's contracts and mix."""
    cycle_years: int = Field(default=5, ge=1, le=50)
    """Length of the strategy's cycles. The first is frozen."""
    reinsurance_margin: Share = 0.1
    """Share of the value of the business ceded, or taken back, that the reinsurer keeps."""
    severity: dict[str, Multiple] | None = None
    """By scenario: multiplies all its gaps to `central`, as the reverse stress test does. Unset: 1."""
    shock_multiple: dict[str, Multiple] | None = None
    """By scenario: multiplies its instantaneous shocks alone. Unset: 1."""


class RulesSettings(Section):
    regime: Literal["by_date", "2016", "2027"] = "by_date"
    """`by_date` changes to the reviewed rules on 30 January 2027. `2016` or `2027` holds for every date."""
    symmetric_adjustment: float = Field(default=0.0, ge=-0.13, le=0.13)
    """EIOPA's equity symmetric adjustment at the valuation date. Later ones follow the scenario."""
    tax_recoverability: Share = 0.0
    """Share of the tax relief on the SCR loss, beyond deferred tax liabilities, that future profits back."""

    @field_validator("regime", mode="before")
    @classmethod
    def _year_as_name(cls, value: object) -> object:
        return str(value) if isinstance(value, int) else value


class AnalysisSettings(Section):
    years: list[Year] | None = Field(default=None, min_length=1)
    """Years of the attribution. Unset: the end of each cycle, and projection.end_year."""
    threshold: float = Field(default=1.0, gt=0, le=10)
    """The ratio that the reverse stress test looks for: 1.5 is 150%."""
    largest_multiple: float = Field(default=10.0, ge=1, le=100)
    """The reverse stress test gives up at this many times a scenario."""
