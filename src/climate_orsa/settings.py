"""Every setting of `orsa.toml`, with its default, its bounds and the text that documents it."""

from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, field_validator

from climate_orsa.classifications.countries import country_code
from climate_orsa.classifications.ratings import Rating

QUICK_PATHS, QUICK_STUDY_PATHS = 300, 2000

Share = Annotated[float, Field(ge=0, le=1)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Rate = Annotated[float, Field(ge=0, le=0.2)]
Year = Annotated[int, Field(ge=1900, le=2200)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]
MixClass = Literal["bonds", "equity", "property", "bond_funds", "cash"]
NgfsVariant = Literal["transition", "combined", "combined(no bus)", "physical"]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )


class ProjectSettings(Section):
    illustrative: bool = False
    """Marks the results as resting on made-up data. Turn it off once every input is your own."""


class ReadingSettings(Section):
    decimal: Literal["auto", "point", "comma"] = "auto"
    """`point` or `comma`, for a file whose numbers do not show which, like 1,234. `auto` refuses it."""
    date_order: Literal["auto", "day_first", "month_first"] = "auto"
    """`day_first` or `month_first`, for dates that do not show which, like 03/04/2030. `auto` refuses."""
    rating_scale: Literal["auto", "a_to_g", "msci"] = "auto"
    """`a_to_g` or `msci`, for a column of ratings that has only A and B. `auto` refuses it."""
    wide_values: Literal["auto", "returns", "prices"] = "auto"
    """`returns` or `prices`, for a wide stock_returns file whose values could be either."""


class CurveSettings(Section):
    ufr: float = Field(default=0.033, gt=0, le=0.1)
    """Ultimate forward rate. An EIOPA workbook's own value wins, as for the next four settings."""
    last_liquid_point: int = Field(default=20, ge=1, le=60)
    """Longest maturity, in years, that is taken from the market."""
    convergence_period: int = Field(default=40, ge=10, le=90)
    """Years from the last liquid point until forwards are within 1 bp of the UFR."""
    alpha: float | None = Field(default=None, ge=0.05, le=1)
    """Smith-Wilson convergence speed of today's basic curve. Unset, it is searched as EIOPA does."""
    volatility_adjustment: float = Field(default=0.0, ge=-0.01, le=0.02)
    """Volatility adjustment, held constant over the projection."""
    use_volatility_adjustment: bool = True
    """Whether the insurer applies the volatility adjustment at all."""
    credit_risk_adjustment: float = Field(default=0.001, ge=0, le=0.0035)
    """Taken off par swap rates. Zero rates are taken as already adjusted."""
    rebase: Literal["by_maturity", "parallel"] = "by_maturity"
    """Moves a scenario onto today's curve: `by_maturity`, or `parallel` by the ten-year gap."""
    fill: Literal["forward_blended", "forward"] = "forward_blended"
    """Years between anchors roll along forwards: `forward`, or `forward_blended` to meet the next one."""


class CentralSettings(Section):
    inflation: float = Field(default=0.02, ge=-0.05, le=0.2)
    """Inflation of `central` when scenario_macro has no such scenario."""
    equity_premium: Rate = 0.035
    """Equity return of `central` above the one-year rate when scenario_equity has no such scenario."""


class NgfsSettings(Section):
    model: str = "REMIND"
    """Part of the name of the model to use when the NGFS files hold several."""
    variants: list[NgfsVariant] = Field(default=["transition", "combined", "physical"], min_length=1)
    """Each NGFS scenario takes the first of these variants that it has."""
    home_region: str = "France"
    """NiGEM region whose inflation drives expenses and property."""


class LookthroughSettings(Section):
    gics_method: Literal["worst", "worst_cumulative", "average"] = "worst"
    """A GICS sector takes its NACE sectors' `worst` each year, `worst_cumulative`, or `average`."""
    weight_tolerance: float = Field(default=0.01, ge=0, le=0.1)
    """A fund's weights are scaled to 1 if they add up to within this of it, and refused otherwise."""
    bond_duration: float = Field(default=6.0, ge=0, le=50)
    """Duration of a bond inside a fund that states none. The value concerned is reported."""


class GeneratorSettings(Section):
    setting: int = Field(default=1, ge=1, le=5)
    """Equity in the solvency projection. 1: one index. 2: sectors with its volatility. 3: with their own.
    4: brown doubled. 5: green halved."""
    displacement: float = Field(default=0.1, ge=0.01, le=1)
    """Displacement of the LIBOR market model: forwards stay above minus this."""
    factors: int = Field(default=3, ge=1, le=6)
    """Number of factors that drive the forwards."""
    correlation_decay: float = Field(default=0.03, ge=0.001, le=1)
    """Forwards n years apart have a correlation of exp(-decay n), before the reduction to few factors."""
    property_volatility: Share = 0.1
    """Volatility of property returns."""
    equity_rate_correlation: Correlation = 0.0
    """Correlation of equity with the level of rates."""
    equity_property_correlation: Correlation = 0.5
    """Correlation of equity with property."""
    equity_dividend_correlation: Correlation = -0.5
    """Correlation of equity with its dividend yield."""
    dividend_yield: float = Field(default=0.028, gt=0, le=0.2)
    """Dividend yield today and in the long run. It also applies in the real world."""
    dividend_reversion: float = Field(default=0.3, gt=0, le=5)
    """Speed at which the dividend yield reverts (CIR)."""
    dividend_volatility: Share = 0.03
    """Volatility of the dividend yield (CIR)."""
    rent_yield: Rate = 0.035
    """Net rent on property. It also applies in the real world."""
    moment_matching: bool = True
    """Scale the paths so that they reprice bonds and units exactly. Martingale tests come before this."""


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


class HistorySettings(Section):
    first_year: Year | None = None
    """First year of stock returns that the equity studies use. Unset: the first there is."""
    last_year: Year | None = None
    """Their last year. Unset: up to the valuation date."""
    largest_return: float = Field(default=3.0, gt=0)
    """A company with a larger return is reported, and all its returns are left out. 3 is +300%."""


class CarbonSettings(Section):
    score: str = "carbon_intensity"
    """Column of esg_ratings that sorts the companies: a number or a rating, ours or your file's own."""
    higher_is: Literal["browner", "greener"] = "browner"
    """Whether a higher score is `browner` or `greener`. Rating G is higher than A."""
    score_years: list[Year] | None = Field(default=None, min_length=2, max_length=2)
    """First and last year over which the score is averaged. Unset: those of the returns."""
    variances: Literal["pooled", "per_stock"] = "pooled"
    """How fast coefficients drift is fitted `pooled`, or `per_stock`, where it often collapses to zero."""
    estimates: Literal["smoothed", "filtered"] = "smoothed"
    """`smoothed` coefficients use all the returns; `filtered` ones only those up to their date."""
    crisis_years: list[Year] = [2020]
    """The crisis period. All other years are the normal one."""
    stress: float = Field(default=2.0, ge=0, le=10)
    """Multiplies the factor's volatility in the stressed shocks."""
    residuals: bool = False
    """Whether the shocks include each company's own risk. The paper leaves it out."""
    paths: int = Field(default=50_000, ge=1000, le=1_000_000)
    """Paths of the one-year simulation."""


class JumpSettings(Section):
    paths: int = Field(default=10_000, ge=100, le=1_000_000)
    """Paths of the jump simulation. Its seed is valuation.seed."""
    confidences: list[Confidence] = Field(default=[0.95, 0.99, 0.995], min_length=1)
    """Levels of the value at risk."""
    size: Literal["rising_linear", "rising_exponential", "falling_linear", "falling_exponential"] = (
        "rising_linear"
    )
    """Jump size against the hazard rate: `rising_` or `falling_`, then `linear` or `exponential`."""
    intensity_limits: list[float] = Field(
        default=[0.5, 2.0, 4.0, 10.0, 20.0, 40.0], min_length=6, max_length=6
    )
    """A sector's mean carbon intensity from which it is rated B, C, ... G. Match your data's unit."""
    default_rating: Rating = "D"
    """Stands in for any missing rating. The share of value concerned is published."""
    best_in_class: Rating = "B"
    """Worst specific rating that counts as best in class."""
    exposed_countries: list[Annotated[str, AfterValidator(country_code)]] = ["IT", "ES", "NL"]
    """Countries that take the harder physical stress."""
    drift: Literal["historical", "zero"] = "historical"
    """Expected return between jumps: `historical`, as in the paper, or `zero`."""
    return_correlation: Share | None = None
    """One correlation for all pairs of stocks. Unset: from stock_returns."""
    detail_days: int = Field(default=250, ge=10, le=250, multiple_of=10)
    """Horizon of the contributions, the moments and the what-ifs."""
    detail_confidence: Confidence = 0.99
    """Confidence of the contributions, the what-ifs and the rule of thumb."""
    detail_correlation: Literal["none", "moderate", "high"] = "moderate"
    """Jump correlation of the contributions and the what-ifs: `none`, `moderate` or `high`."""

    @field_validator("confidences", "intensity_limits")
    @classmethod
    def _rising(cls, values: list[float]) -> list[float]:
        if values != sorted(set(values)):
            raise ValueError("each value must be above the one before")
        return values


class ScreenSettings(Section):
    brown_revenue_limit: Share = 0.15
    """Largest share of revenue from brown activities in a sustainable company."""
    practice_rating: Rating = "D"
    """Its worst environment and social rating."""
    governance_rating: Rating = "F"
    """Its worst governance rating."""
    worst_emitters: Share = 0.15
    """Share of each sector, by carbon intensity, that is not sustainable."""


class SectorSettings(Section):
    paths: int = Field(default=5000, ge=20, le=100_000, multiple_of=2)
    """Paths of the valuation by sector, and of `orsa export`."""
    horizon: int = Field(default=30, ge=1, le=100)
    """Their length in years."""
    adjusted_pairs: int = Field(default=8, ge=1)
    """How many correlations setting 3 moves. It takes more if these are not enough."""
    brown: str | None = None
    """The NACE group whose volatility setting 4 doubles. Unset: the one with the worst shock."""
    green: str | None = None
    """The one whose volatility setting 5 halves. Unset: the one with the mildest shock."""
    volatility_shock: float = Field(default=0.25, ge=-1, le=5)
    """Relative rise in volatility in the sensitivities."""


class SovereignSettings(Section):
    baseline: str = "Current Policies"
    """The scenario of energy_pathways that today's prices expect."""
    measure: Literal["output", "market_share"] = "output"
    """Shocks are to a variable's `output`, or to its `market_share` of the variable above it."""
    distribution: Literal["uniform", "normal"] = "uniform"
    """Of a country's own fiscal shocks: `uniform` or `normal`."""
    width: float = Field(default=1.0, gt=0)
    """The uniform's width, or the normal's standard deviation. The impacts fall as it grows."""
    mild_loss_given_default: float = Field(default=0.2, gt=0, lt=1)
    """Share of the principal lost in the mild market condition."""
    mild_elasticity: float = Field(default=0.2, ge=0, le=10)
    """Of fiscal assets to gross value added, in that condition."""
    adverse_loss_given_default: float = Field(default=0.4, gt=0, lt=1)
    """The same in the adverse condition."""
    adverse_elasticity: float = Field(default=0.5, ge=0, le=10)
    """The same in the adverse condition."""
    default_correlation: Share = 0.5
    """Between countries, in the Gaussian copula of the climate value at risk."""
    confidence: Confidence = 0.95
    """Of that value at risk."""
    paths: int = Field(default=20_000, ge=100, le=1_000_000)
    """Of its simulation."""
    pathways: dict[str, str] | None = None
    """The pathway of each projected scenario that has no spread path. Unset: the one of the same name."""
    projected_model: str | None = None
    """The model whose climate spreads the projection takes. Unset: the mean of them all."""
    projected_condition: Literal["mild", "adverse"] = "adverse"
    """And their market condition: `mild` or `adverse`."""

    @property
    def conditions(self) -> dict[str, tuple[float, float]]:
        """Loss given default and elasticity."""
        return {
            "mild": (self.mild_loss_given_default, self.mild_elasticity),
            "adverse": (self.adverse_loss_given_default, self.adverse_elasticity),
        }


class ComputeSettings(Section):
    threads: int | None = Field(default=None, ge=1, le=1024)
    """Threads for the valuations. Unset: one for each core. Results do not depend on it."""


class Settings(Section):
    project: ProjectSettings = ProjectSettings()
    reading: ReadingSettings = ReadingSettings()
    curve: CurveSettings = CurveSettings()
    central: CentralSettings = CentralSettings()
    ngfs: NgfsSettings = NgfsSettings()
    lookthrough: LookthroughSettings = LookthroughSettings()
    generator: GeneratorSettings = GeneratorSettings()
    valuation: ValuationSettings = ValuationSettings()
    alm: AlmSettings = AlmSettings()
    projection: ProjectionSettings = ProjectionSettings()
    rules: RulesSettings = RulesSettings()
    history: HistorySettings = HistorySettings()
    carbon: CarbonSettings = CarbonSettings()
    jump: JumpSettings = JumpSettings()
    screen: ScreenSettings = ScreenSettings()
    sectors: SectorSettings = SectorSettings()
    sovereign: SovereignSettings = SovereignSettings()
    compute: ComputeSettings = ComputeSettings()
