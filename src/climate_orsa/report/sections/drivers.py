"""Why the ratio moves: attribution, the reverse stress test, the 2027 rules and management's actions."""

from collections.abc import Iterator

import pandas as pd

from climate_orsa.report import charts, findings
from climate_orsa.report.blocks import Block, Chart, Row, Section, Table, Text
from climate_orsa.report.edition import Edition
from climate_orsa.report.formats import (
    DECIMAL,
    MILLIONS_CHANGE,
    PERCENT,
    POINTS_CHANGE,
    level,
    named,
    ratio,
    words,
)
from climate_orsa.report.published import where
from climate_orsa.report.sections.shared import line_chart, ratio_cell, scenario_cell, scenario_series

_STEPS = {
    "extrapolation": "Extrapolation",
    "volatility_adjustment": "Volatility adjustment",
    "interest_shocks": "Interest shocks",
    "spread_correlation": "Spread correlation",
    "equity_corridor": "Equity corridor",
    "risk_margin": "Risk margin",
}


def section(edition: Edition) -> Section:
    blocks = [*_attribution(edition), *_reverse_stress(edition), *_new_rules(edition), *_actions(edition)]
    return Section("drivers", "What moves the ratio", findings.drivers(edition), blocks)


def _attribution(edition: Edition) -> Iterator[Block]:
    now = edition.now
    if now["solvency_attribution"].empty:
        return
    parts = findings.attributed(now)
    parts = parts.loc[:, (parts != 0).any() | (parts.columns == "interaction")]
    labels = [findings.DRIVERS[name] for name in parts]
    gaps, own_funds = parts.sum(axis=1), now.positions["own_funds"]
    worst = {name: gaps[name].idxmin() for name in parts.index.unique("scenario")}
    axis = charts.Axis("Change in the ratio (points)", POINTS_CHANGE)
    for name, year in worst.items():
        steps = [*zip(labels, parts.loc[name, year], strict=True), ("Gap to central", gaps[name, year])]
        figure = charts.waterfall(
            steps, [len(labels)], axis, POINTS_CHANGE, total_colour=edition.strokes[name].colour
        )
        yield Chart(f"{named(name)} in {year}, its worst attributed gap", figure, half=True)
    rows = [
        Row(
            [
                scenario_cell(edition, name),
                str(year),
                *map(POINTS_CHANGE, changes),
                POINTS_CHANGE(changes.sum()),
                MILLIONS_CHANGE(own_funds[name, year] - own_funds[now.scenarios[0], year]),
            ]
        )
        for (name, year), changes in parts.iterrows()
    ]
    note = "Each driver is taken from the scenario alone. The interaction is what they leave of the gap."
    headers = ["Scenario", "Year", *labels, "Gap", "Gap in own funds (€m)"]
    yield Table("Gap to central by driver, in points of ratio", headers, rows, note, 2)
    if notices := now.notices_of("solvency_attribution"):
        yield Text(" ".join(notices), tone="warning")


def _reverse_stress(edition: Edition) -> Iterator[Block]:
    tests = edition.now["reverse_stress"]
    if tests.empty:
        return
    yield Text(findings.reverse_stress(edition), "Reverse stress test")
    rows = []
    for test in tests.itertuples():
        multiples = {
            "found": DECIMAL(test.multiple),
            "never": f"none up to {test.largest_tried:g}",
            "already": "reached at 0",
        }
        scaled = "All its gaps to central" if test.scaled == "severity" else "Its instantaneous shocks"
        rows.append(
            Row(
                [
                    scenario_cell(edition, test.scenario),
                    scaled,
                    multiples[test.outcome],
                    str(test.year),
                    PERCENT(test.solvency_ratio),
                ]
            )
        )
    title = f"Multiple of each scenario that brings the ratio down to {level(tests['threshold'].iloc[0])}"
    note = " ".join(
        ["A multiple of 1 is the scenario as projected.", *edition.now.notices_of("reverse_stress")]
    )
    yield Table(title, ["Scenario", "What is multiplied", "Multiple", "Year", "Lowest ratio"], rows, note, 2)


def _new_rules(edition: Edition) -> Iterator[Block]:
    impact = edition.now["regime_impact"]
    if impact.empty:
        return
    order = "The size of each step depends on their order; their sum does not."
    yield Text(f"{findings.new_rules(edition)} {order}", "The 2027 rules")
    axis = charts.Axis("Change in the ratio (points)", POINTS_CHANGE)
    for year, rows in impact.groupby("year"):
        old, new = rows.iloc[0], rows.iloc[-1]
        steps = [
            (_STEPS.get(row.step, words(row.step)), row.ratio_change) for row in rows.iloc[1:].itertuples()
        ]
        steps.append(("All together", new["solvency_ratio"] - old["solvency_ratio"]))
        ends = [ratio(row["solvency_ratio"], edition.floor, decimals=1) for row in (old, new)]
        note = (
            f"From {ends[0]} to {ends[1]}. In € million: own funds "
            f"{MILLIONS_CHANGE(new['own_funds'] - old['own_funds'])}, SCR "
            f"{MILLIONS_CHANGE(new['scr'] - old['scr'])}."
        )
        title = (
            "On today's balance sheet"
            if year == edition.now.years[0]
            else f"On the central balance sheet of {year}"
        )
        yield Chart(
            title, charts.waterfall(steps, [len(steps) - 1], axis, POINTS_CHANGE), note=note, half=True
        )


def _actions(edition: Edition) -> Iterator[Block]:
    now = edition.now
    impacts = now["action_impacts"]
    if impacts.empty:
        yield Text("No management action takes effect in this projection.", "Management actions")
        return
    yield Text(
        f"Every other figure in this report includes the actions. {findings.actions(edition)}",
        "Management actions",
    )
    effects = impacts.assign(effect=impacts["solvency_ratio"] - impacts["solvency_ratio_without"])
    note = (
        "An effect far from those around it may hold a jump in the SCR, where one interest shock binds with "
        "the actions and the other without."
    )
    series, axis = (
        scenario_series(edition, effects, "effect"),
        charts.Axis("Change in the ratio (points)", POINTS_CHANGE),
    )
    yield line_chart(
        "Effect of the actions on the ratio", series, charts.YEAR, axis, note, rangemode="tozero"
    )
    yield _strategy(edition)
    rows = []
    for name in now.scenarios:
        for row in where(effects, scenario=name).itertuples():
            ratios = [
                ratio_cell(edition, value) for value in (row.solvency_ratio_without, row.solvency_ratio)
            ]
            amounts = (
                row.own_funds - row.own_funds_without,
                row.scr - row.scr_without,
                row.dividends - row.dividends_without,
            )
            label = scenario_cell(edition, name)
            rows.append(
                Row(
                    [label, str(row.year), *ratios, POINTS_CHANGE(row.effect), *map(MILLIONS_CHANGE, amounts)]
                )
            )
    headers = ["Scenario", "Year", "Ratio without", "Ratio with", "Effect (points)"]
    headers += ["On own funds (€m)", "On the SCR (€m)", "On dividends to date (€m)"]
    yield Table("The position with and without the actions", headers, rows, text_columns=2)


def _strategy(edition: Edition) -> Table:
    now, rows = edition.now, []
    for row in now["strategy"].sort_values("cycle", kind="stable").itertuples():
        year = now.years[0] + (row.cycle - 1) * now.setting("projection.cycle_years") + 1
        if year <= now.years[-1] and (pd.isna(row.scenario) or row.scenario in now.scenarios):
            scenario = "all" if pd.isna(row.scenario) else scenario_cell(edition, row.scenario)
            action = ": ".join(
                filter(None, [words(row.action), _target(row.asset_class, row.nace, row.gics_sector)])
            )
            rows.append(Row([str(year), scenario, action, _setting(row.action, row.value)]))
    note = "Actions are set in advance, and do not respond to the ratio."
    return Table("The actions", ["From", "Scenario", "Action", "Set to"], rows, note, 3, half=True)


def _target(asset_class: str, nace: str, gics_sector: str) -> str:
    if pd.notna(asset_class):
        return words(asset_class)
    return f"NACE {nace}" if pd.notna(nace) else gics_sector if pd.notna(gics_sector) else ""


def _setting(action: str, value: float) -> str:
    if action == "sector_tilt" and not value:
        return "excluded"
    return f"{value:g} times" if action in ("sector_tilt", "new_business") else level(value)
