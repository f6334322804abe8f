"""One input table from its files: each is recognised by its content, read, validated, and joined."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date

import pandas as pd

from climate_orsa.errors import InputError, Notify, Problem, problems_at, refuse
from climate_orsa.readers.cells import Reading
from climate_orsa.readers.eiopa import read_eiopa
from climate_orsa.readers.french import read_french
from climate_orsa.readers.iamc import read_iamc
from climate_orsa.readers.nigem import read_nigem
from climate_orsa.readers.plain import read_plain
from climate_orsa.readers.prices import read_prices
from climate_orsa.readers.sheets import FALLBACK_ENCODING, Sheet, read_sheets
from climate_orsa.readers.tripartite import read_tripartite
from climate_orsa.settings import ReadingSettings
from climate_orsa.tables import INPUTS, TABLES
from climate_orsa.tables.columns import facts
from climate_orsa.tables.validation import conformed, failures

_PUBLISHED: dict[str, Callable[[Sequence[Sheet], ReadingSettings], Reading | None]] = {
    "risk_free_curve": read_eiopa,
    "ngfs": read_nigem,
    "fund_positions": read_tripartite,
    "energy_pathways": read_iamc,
    "market_factor": read_french,
    "stock_returns": read_prices,
}
SAME_RATE = 1e-5


def _checked(rows: pd.DataFrame, name: str, headers: Mapping[str, object]) -> pd.DataFrame:
    rows = conformed(rows, TABLES[name], blanks=True)

    def header(column: str, position: int) -> str:
        own = headers.get(column, column)
        return str(own[position] if isinstance(own, list) else own)

    refuse(
        Problem(
            cause, rows.at[place, "source_file"], int(rows.at[place, "source_row"]), header(column, place)
        )
        for place, column, cause in failures(rows, TABLES[name])
    )
    return conformed(rows, TABLES[name])


def read_file(name: str, file: str, data: bytes, settings: ReadingSettings) -> Reading:
    """One file as the validated table `name`. `file` is the path to show, and gives the format."""
    sheets = read_sheets(file, data)
    published = _PUBLISHED[name](sheets, settings) if name in _PUBLISHED else None
    reading = published or read_plain(sheets, INPUTS[name], settings)
    rows = reading.rows.assign(source_file=file, source_row=reading.rows.index)
    guessed = [f"{file} is not UTF-8 and is read as Windows-1252."] * (
        sheets[0].encoding == FALLBACK_ENCODING
    )
    return Reading(
        _checked(rows, name, reading.headers), reading.format, notices=(*guessed, *reading.notices)
    )


def read_table(
    name: str, files: Mapping[str, bytes], valuation_date: date, settings: ReadingSettings, notify: Notify
) -> pd.DataFrame:
    """All of a table's files as one validated table, which is empty if there are none."""
    parts: list[pd.DataFrame] = []
    problems: list[Problem] = []
    for file, data in files.items():
        try:
            reading = read_file(name, file, data, settings)
        except InputError as error:
            problems += error.problems
            continue
        parts.append(reading.rows)
        for notice in reading.notices:
            notify(notice)
    refuse(problems)
    if not parts:
        return conformed(pd.DataFrame(), TABLES[name])
    if name == "risk_free_curve":
        parts = _one_curve(parts, valuation_date, notify)
    rows = pd.concat(parts, ignore_index=True)
    if name in ("ngfs", "energy_pathways"):  # Downloads overlap; the same values twice are one series.
        rows = rows.drop_duplicates(list(INPUTS[name].columns))
    _require_every_item(rows, name)
    return _checked(rows, name, {}) if len(parts) > 1 else rows.reset_index(drop=True)


def _require_every_item(rows: pd.DataFrame, name: str) -> None:
    if listed := facts(INPUTS[name]).get("lists_all"):
        absent = [
            item for item in facts(INPUTS[name].columns[listed])["choices"] if item not in set(rows[listed])
        ]
        if absent:
            cause = f"these items are missing: {', '.join(absent)}. Add them, with 0 where there is none."
            raise InputError(Problem(cause, rows["source_file"].iloc[0], column=listed))


def _one_curve(curves: list[pd.DataFrame], valuation_date: date, notify: Notify) -> list[pd.DataFrame]:
    """A curve must be of this quarter. EIOPA's replaces a plain one that agrees with it, and no other."""
    for curve in curves:
        dated = curve[
            curve["reference_date"].notna() & (curve["reference_date"] != pd.Timestamp(valuation_date))
        ]
        refuse(
            problems_at(
                dated.head(1),
                "reference_date",
                lambda row: (
                    f"the curve is of {row.reference_date:%Y-%m-%d}; the quarter ends on {valuation_date}."
                ),
            )
        )
    official = [curve for curve in curves if curve["alpha_with_va"].notna().all()]
    if len(official) != 1:
        return curves
    rates, file = official[0].set_index("maturity")["spot_rate"], official[0]["source_file"].iloc[0]
    cause = f"this rate is not the one in {file}. Remove one of the two files."
    for curve in (curve for curve in curves if curve is not official[0]):
        differs = ~((curve["spot_rate"] - curve["maturity"].map(rates)).abs() <= SAME_RATE * 1.001)
        refuse(problems_at(curve[differs].head(1), "spot_rate", lambda _: cause))
        notify(f"{file} is used; {curve['source_file'].iloc[0]} holds the same rates.")
    return official
