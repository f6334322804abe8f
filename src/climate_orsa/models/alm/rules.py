"""The shape of `parameters/france.toml`."""

from climate_orsa.models.sourced import Figures, Sourced


class ProfitSharingRules(Sourced):
    financial_share: float
    technical_share: float
    vintages: int


class LapseCurve(Figures):
    alpha: float
    beta: float
    gamma: float
    delta: float
    least: float
    most: float


class DynamicLapseRules(Sourced):
    curves: dict[str, LapseCurve]


class FrenchRules(Figures):
    profit_sharing: ProfitSharingRules
    dynamic_lapse: DynamicLapseRules
