"""Settings of the recalibration of inflation."""

from typing import Annotated, Literal

from pydantic import Field

from climate_orsa.settings.section import Section

_Order = Annotated[int, Field(ge=0, le=4)]


class InflationSettings(Section):
    recalibrate: list[str] | None = None
    """Scenarios that take inflation_updates. The others pass through as given. Unset, all of them do."""
    forecasts: Literal["keep_gaps", "replace"] = "keep_gaps"
    """In a forecast year a scenario keeps its gap to `central` (`keep_gaps`), or loses it (`replace`)."""
    method: Literal["loess", "arma", "none"] = "loess"
    """Smoothing after the overlay: `loess`, `arma` or `none`."""
    span: float = Field(default=0.3, gt=0, le=1)
    """Share of the years in each local fit of LOESS."""
    max_ar: _Order = 2
    """Highest autoregressive order that is tried."""
    max_ma: _Order = 2
    """Highest moving-average order that is tried."""
    criterion: Literal["aicc", "aic", "bic"] = "aicc"
    """The ARMA order with the lowest `aicc`, `aic` or `bic` is chosen."""
    arma_order: list[_Order] | None = Field(default=None, min_length=2, max_length=2)
    """Autoregressive and moving-average orders to use. Unset, they are chosen by the criterion."""
    holdout: float = Field(default=0.5, ge=0.1, le=0.7)
    """Share of the years, at the end, on which out-of-sample errors are measured."""
    significance: float = Field(default=0.05, gt=0.01, le=0.1)
    """Level of the stationarity tests."""
