"""The first screen: the headline figures, the path of the ratio, and each scenario in a line."""

from dataclasses import replace
from typing import NamedTuple

import pandas as pd

from climate_orsa.report import charts, findings
from climate_orsa.report.blocks import Cell, Chart, Row, Table, Tone
from climate_orsa.report.edition import Edition
from climate_orsa.report.formats import BLANK, MILLIONS, POINTS, POINTS_CHANGE, Format, level, ratio
from climate_orsa.report.palette import DEEP, Stroke
from climate_orsa.report.published import where
from climate_orsa.report.sections.shared import (
    SOLVENCY_RATIO,
    ratio_cell,
    ratio_tone,
    scenario_cell,
    scenario_series,
)


class Tile(NamedTuple):
    anchor: str
    label: str
    figure: str
    detail: str
    tone: Tone = ""


def tiles(edition: Edition) -> list[Tile]:
    today, low = edition.now.today, findings.lowest(edition.now.positions)
    error = (
        f"± {POINTS(findings.STANDARD_ERRORS * today['solvency_ratio_error'])} points of Monte "
        "Carlo error (95%)"
    )
    ratios = [
        Tile(anchor, label, findings.shown(edition, row), detail, ratio_tone(edition, row["solvency_ratio"]))
        for anchor, label, row, detail in (
            ("ratio-today", "Solvency ratio today", today, error),
            ("ratio-lowest", "Lowest ratio", low, findings.when(edition, low)),
        )
    ]
    return [ratios[0], _change_tile(edition), ratios[1], _breach_tile(edition)]


def _change_tile(edition: Edition) -> Tile:
    if not edition.before:
        return Tile("ratio-change", "Since the last quarter", BLANK, "no earlier quarter is published")
    moved = findings.Movement.between(edition.before, edition.now)
    old, new = (
        ratio(item.today["solvency_ratio"], edition.floor, decimals=1)
        for item in (edition.before, edition.now)
    )
    label = f"Since {edition.before.release.quarter}"
    return Tile("ratio-change", label, f"{POINTS_CHANGE(moved.total)} pts", f"from {old} to {new}")


def _breach_tile(edition: Edition) -> Tile:
    appetite, positions = edition.settings.risk_appetite, edition.now.positions
    label = f"Risk appetite of {level(appetite)}" if appetite else "SCR (no risk appetite is set)"
    low = findings.lowest(positions)["solvency_ratio"]
    if len(breaches := findings.below(positions, edition.floor)):
        return Tile(
            "breach",
            label,
            "Breached",
            f"first {findings.when(edition, breaches.iloc[0])}",
            ratio_tone(edition, low),
        )
    return Tile(
        "breach", label, "No breach", f"{POINTS(low - edition.floor)} points to spare at the lowest", "good"
    )


def path_chart(edition: Edition) -> Chart:
    now, appetite = edition.now, edition.settings.risk_appetite
    if not edition.is_projected:
        amounts = {"Eligible own funds": now.today["own_funds"]}
        amounts |= (
            {f"Risk appetite ({level(appetite)} of the SCR)": appetite * now.today["scr"]} if appetite else {}
        )
        amounts |= {"SCR": now.today["scr"], "MCR": now.today["mcr"]}
        bar = charts.Series("Today", Stroke(DEEP), list(amounts.values()))
        figure = charts.bars(list(amounts), [bar], charts.Axis("€ million", MILLIONS))
        return Chart("Own funds against the requirements", figure)
    series = [
        item._replace(error=findings.STANDARD_ERRORS * now.path(item.label)["solvency_ratio_error"])
        for item in scenario_series(edition, now.positions, "solvency_ratio")
    ]
    ratios, low = now.positions["solvency_ratio"], findings.lowest(now.positions)
    bottom, top = min(ratios.min(), 1), max(ratios.max(), edition.floor)
    room = 0.1 * (top - bottom) + findings.STANDARD_ERRORS * now.positions["solvency_ratio_error"].max()
    limits = [100 * (bottom - room), 100 * (top + room / 2)]
    figure = charts.lines(series, charts.YEAR, SOLVENCY_RATIO, 330, range=limits)
    charts.rule(figure, 1, "SCR 100%", SOLVENCY_RATIO, above=False)
    if appetite:
        charts.rule(figure, appetite, f"Risk appetite {level(appetite)}", SOLVENCY_RATIO)
    charts.point_at(
        figure, int(low["year"]), low["solvency_ratio"], findings.shown(edition, low), SOLVENCY_RATIO
    )
    note = "Shading is the 95% Monte Carlo interval; it says nothing of model error."
    for place, item in enumerate(series):
        if len(jumps := interest_changes(now.path(item.label))):
            label = "The other interest shock binds from here"
            charts.mark(
                figure,
                place,
                charts.Series(label, item.stroke, jumps["solvency_ratio"], jumps["year"]),
                SOLVENCY_RATIO,
            )
    if len(figure["data"]) > 2 * len(series):
        note += " ◇ The other interest shock starts to bind, and the SCR jumps."
    changed = now.positions[now.positions["regime"] != now.today["regime"]]
    if len(changed):
        note += f" The {changed['regime'].iloc[0]} rules apply from {changed['year'].min()}."
    return Chart(f"Solvency ratio to {now.years[-1]}, by scenario", figure, charts.legend(series), note)


def interest_changes(path: pd.DataFrame) -> pd.DataFrame:
    """The dates of one scenario at which the binding interest shock is not that of the year before."""
    shock = path["interest_shock"]
    return path[shock != shock.shift()].iloc[1:]


def scenario_table(edition: Edition) -> Table | None:
    now = edition.now
    if not edition.is_projected:
        return None
    described, central = now["described_scenarios"].set_index("scenario"), now.path(now.scenarios[0])
    rows = []
    for name in now.scenarios:
        path = now.path(name)
        low, breaches = findings.lowest(path), findings.below(path, edition.floor)
        gaps = path["solvency_ratio"].to_numpy() - central["solvency_ratio"].to_numpy()
        worst = f"{POINTS_CHANGE(gaps.min())} in {now.years[gaps.argmin()]}" if gaps.min() < 0 else BLANK
        first = (
            Cell(str(breaches["year"].iloc[0]), ratio_tone(edition, low["solvency_ratio"]))
            if len(breaches)
            else "none"
        )
        cells = [
            scenario_cell(edition, name),
            "No climate stress."
            if name == now.scenarios[0]
            else described["description"].fillna("").get(name, ""),
            Format(1, 1, "°C")(described["warming"].get(name)),
            ratio_cell(edition, low["solvency_ratio"]),
            str(low["year"]),
            first,
            worst,
            ratio_cell(edition, where(path, year=now.years[-1])["solvency_ratio"].iloc[0]),
        ]
        rows.append(Row(cells))
    headers = [
        "Scenario",
        "Narrative",
        "Warming",
        "Lowest ratio",
        "Year",
        f"First below {level(edition.floor)}",
    ]
    table = Table(
        "The scenarios",
        [*headers, "Worst gap to central (points)", f"Ratio in {now.years[-1]}"],
        rows,
        text_columns=2,
    )
    ends = where(now.positions, year=now.years[-1])["solvency_ratio"]
    if (ends > central["solvency_ratio"].iloc[-1]).any():
        note = (
            "A scenario can end above central, for example once bonds are reinvested at wider spreads. "
            "Judge it by its worst years."
        )
        return replace(table, note=note)
    return table
