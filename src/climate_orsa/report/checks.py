"""The checks that a release has been through, counted from its tables."""

from typing import NamedTuple

from climate_orsa.report.published import Published


class CheckResult(NamedTuple):
    name: str
    meaning: str
    tests: int
    failed: int


_CHECKS = {
    "Leakage": ("valuation_checks", "leakage", "Assets equal the present value of all that they pay"),
    "Roll-forward": ("valuation_checks", "roll_forward", "No value is lost or made in a projected year"),
    "Martingales today": ("generator_checks", "martingale", "Deflated prices average today's prices"),
    "Martingales at each date": ("valuation_checks", "martingale", "The same, on each projected curve"),
    "Market consistency": ("generator_checks", "swaption|equity", "Paths give back the quoted volatilities"),
    "Sector paths": ("sector_checks", "", "Each sector's index passes the generator's tests"),
    "Leakage by sector": ("best_estimates", "", "The valuations by sector lose no value"),
    "Jump moments": ("jump_moments", "", "The simulated jumps have the closed-form moments"),
    "Article 45a": ("article_45a", "", "One long-term scenario stays below 2°C, and one is well above"),
}
"""Each with its table, a pattern for the start of the names of its tests there, and its meaning."""


def check_results(published: Published) -> list[CheckResult]:
    results = []
    for name, (table, pattern, meaning) in _CHECKS.items():
        rows = published[table]
        if pattern:
            rows = rows[rows["check" if "check" in rows else "test"].str.match(pattern)]
        results.append(CheckResult(name, meaning, len(rows), int((~rows["passed"]).sum())))
    return results
