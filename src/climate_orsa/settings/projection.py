"""Settings of the valuation, the ALM, the projection and the rules."""

from typing import Literal

from pydantic import Field, field_validator

from climate_orsa.settings.section import Rate, Section, Share

QUICK_PATHS, QUICK_STUDY_PATHS = 300, 2000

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


class RulesSettings(Section):
    regime: Literal["2016"] = "2016"
    """Solvency II rules for every projected date. The rules that apply from 2027 are not implemented."""
    symmetric_adjustment: float = Field(default=0.0, ge=-0.1, le=0.1)
    """EIOPA's equity symmetric adjustment at the valuation date. Later ones follow the scenario."""
    tax_recoverability: Share = 0.0
    """Share of the tax relief on the SCR loss, beyond deferred tax liabilities, that future profits back."""

    @field_validator("regime", mode="before")
    @classmethod
    def _year_as_name(cls, value: object) -> object:
        return str(value) if isinstance(value, int) else value
