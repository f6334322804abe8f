"""The shape of `parameters/esg_jumps.toml`."""

from climate_orsa.models.sourced import Figures


class HazardTables(Figures):
    systematic: list[float]
    specific_multiple: list[float]
    specific_addition: list[float]
    transition: list[float]
    physical: list[float]


class SizeRules(Figures):
    smallest: float
    largest: float
    slope: float
    speed: float


class StressRules(Figures):
    intensity_factor: float
    specific_notches: int
    physical_limits: list[float]
    exposed_country_factor: float
    other_country_factor: float
    insurance_factor: float


class CorrelationRules(Figures):
    company: float
    sector: float
    sector_best: float
    related: float
    related_best: float
    other: float


class JumpRules(Figures):
    days_in_year: int
    step_days: int
    hazard: HazardTables
    size: SizeRules
    stress: StressRules
    correlations: dict[str, CorrelationRules]
    industry_groups: dict[str, tuple[int, int, int]]
    gics_sectors: dict[str, tuple[int, int, int]]

    @property
    def steps(self) -> int:
        """In a year."""
        return self.days_in_year // self.step_days
