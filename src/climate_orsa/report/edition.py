"""What one edition of the report rests on: a release, the one it is compared with, and its own settings."""

from dataclasses import dataclass
from functools import cached_property

from climate_orsa.errors import InputError
from climate_orsa.models.timeline import quarter_end
from climate_orsa.report.palette import Stroke, scenario_strokes
from climate_orsa.report.published import Published
from climate_orsa.settings.report import ReportSettings
from climate_orsa.store.objects import Store


@dataclass(frozen=True)
class Edition:
    now: Published
    before: Published | None
    """The newest release of the latest earlier quarter that has one."""
    settings: ReportSettings

    @classmethod
    def newest(cls, store: Store, quarter: str, settings: ReportSettings) -> "Edition":
        releases = {release.quarter: release for release in store.releases()}
        if quarter not in releases:
            raise InputError(f"Nothing has been published for {quarter}. Run it first.")
        earlier = max((other for other in releases if other < quarter), default=None)
        before = Published(store, releases[earlier]) if earlier else None
        return cls(Published(store, releases[quarter]), before, settings)

    @property
    def quarter(self) -> str:
        return self.now.release.quarter

    @property
    def valuation_date(self) -> str:
        day = quarter_end(self.quarter)
        return f"{day.day} {day:%B %Y}"

    @property
    def is_projected(self) -> bool:
        return len(self.now.years) > 1

    @property
    def climate_scenarios(self) -> list[str]:
        """Those beside `central`. With no projected year there is nothing to tell them apart."""
        return self.now.scenarios[1:] if self.is_projected else []

    @property
    def floor(self) -> float:
        """The ratio below which there is a breach: the risk appetite, or else the SCR."""
        return self.settings.risk_appetite or 1.0

    @cached_property
    def strokes(self) -> dict[str, Stroke]:
        return scenario_strokes(self.now.scenarios)
