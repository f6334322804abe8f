"""Mortality as actuaries publish it: death rates in XTbML, and tables of survivors."""

import re
from collections.abc import Iterator, Sequence
from pathlib import PurePath

import pandas as pd

from climate_orsa.classifications.names import name_key
from climate_orsa.errors import Problem, refuse
from climate_orsa.readers.blocks import Block, block_at, header_candidates
from climate_orsa.readers.cells import Reading, parse_cells, parse_columns
from climate_orsa.readers.plain import describe, missing_columns
from climate_orsa.readers.records import XML
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings
from climate_orsa.tables.insurer import MORTALITY

_SEXES = {
    "F": re.compile(r"(?<![a-z])(?:females?|women|femmes?|frauen|tg? ?f(?= ?\d))(?![a-z])", re.IGNORECASE),
    "M": re.compile(r"(?<![a-z])(?:males?|men|hommes?|männer|tg? ?h(?= ?\d))(?![a-z])", re.IGNORECASE),
}
"""In words, or as in the names of the French tables: TF 00-02, TGH05."""
_AGE = ("age", "alter")
_SURVIVORS = re.compile(r"lx|survivors|survivants|uberlebende|tg?[fh]\d+")


def _sex(sheet: Sheet, *names: str) -> str:
    """From the first of these names, the sheet's and the file's that tells one."""
    for name in (*names, sheet.name, PurePath(sheet.file).stem):
        if len(named := [sex for sex, pattern in _SEXES.items() if pattern.search(name)]) == 1:
            return named[0]
    raise sheet.error(
        "the table does not say which sex it is for. Put 'male' or 'female' in the file's name."
    )


def read_xtbml(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    """The Society of Actuaries' format. Rows are the file's lines."""
    if (sheet := sheets[0]).format != XML or sheet.rows[0][0] != "XTbML":
        return None

    def texts(tag: str) -> list[str]:
        return [text for path, _, text, _ in sheet.rows if path.endswith(f"/{tag}")]

    name, content = " ".join(texts("TableName")), " ".join(texts("ContentType"))
    if not re.search("mortality|life|CSO", content, re.IGNORECASE):
        raise sheet.error(f"this is a table of '{content}'. Use one of death rates.", column="ContentType")
    if len(texts("Table")) != 1 or texts("ScaleType") != ["Age"]:
        raise sheet.error(
            "this table is select, or is not by age alone. Use an aggregate table.", column="AxisDef"
        )
    if set(texts("ScalingFactor")) - {"0"}:
        raise sheet.error("scaled rates are not read. Give the rates as decimals.", column="ScalingFactor")
    if not (rates := [row for row in sheet.rows if row[0].endswith("/Axis/Y")]):
        raise sheet.error("the table has no rates. Download it again.")
    cells = pd.DataFrame(
        [(row[1].get("t"), row[2]) for row in rates], [row[3] for row in rates], dtype=object
    )
    kinds = {0: {"kind": "integer"}, 1: {"kind": "number"}}
    parsed, problems = parse_cells(
        Block(sheet, ["t", "Y"], 0, cells, 0), kinds, ReadingSettings(decimal="point")
    )
    rows = parsed.set_axis(["age", "death_rate"], axis=1).assign(sex=_sex(sheet, name))
    return Reading(rows, f"XTbML, {name}", {"age": "t", "death_rate": "Y"}, problems=problems)


def _survivor_blocks(sheets: Sequence[Sheet]) -> Iterator[Block]:
    for sheet in sheets:
        for position, row in enumerate(header_candidates(sheet)):
            keys = list(map(name_key, row))
            years = sum(bool(re.fullmatch(r"(19|20)\d\d", key)) for key in keys)
            if not set(_AGE).isdisjoint(keys) and (years > 1 or any(map(_SURVIVORS.fullmatch, keys))):
                yield block_at(sheet, position)
                break


def _death_rates(
    block: Block, places: Sequence[int], settings: ReadingSettings
) -> tuple[pd.Series, pd.DataFrame]:
    """The ages, and q(x) = 1 - l(x+1) / l(x) in each column. It is blank where there are no survivors."""
    age = next(place for place, text in enumerate(block.header) if name_key(text) in _AGE)
    kinds = {age: {"kind": "integer"}} | {place: {"kind": "number"} for place in places}
    parsed = parse_columns(block, kinds, settings).astype(float).sort_values(age)
    ages, alive, file = parsed[age], parsed[list(places)], block.sheet.file
    cause = "the ages must follow each other. Give each once, with one table for each sex."
    refuse(Problem(cause, file, row, block.header[age]) for row in ages.index[1:][ages.diff().iloc[1:] != 1])
    cause = "this column has no survivors. Fill it, or remove it."
    refuse(Problem(cause, file, block.header_row, block.header[at]) for at in places if not alive[at].any())
    started = (alive > 0).cummax().shift(fill_value=False)
    rising = started & (alive > alive.shift().fillna(0)) | (alive < 0)
    cause = "survivors cannot be negative, or rise with age. Correct them; give death rates by sex and age."
    refuse(Problem(cause, file, rising[at].idxmax(), block.header[at]) for at in places if rising[at].any())
    return ages, (1 - alive.shift(-1) / alive.where(alive > 0)).round(14)


def _by_generation(block: Block, settings: ReadingSettings) -> tuple[pd.DataFrame, str]:
    years = {int(year): place for year, place in block.year_places().items()}
    if bool(settings.generation) == bool(settings.mortality_year):
        raise block.sheet.error(
            "these are survivors by generation, and the model takes one death rate for each age. Set "
            "either reading.generation to a year of birth, or reading.mortality_year to a calendar year.",
            block.header_row,
        )
    ages, rates = _death_rates(block, list(years.values()), settings)
    born = settings.mortality_year - ages if settings.mortality_year else ages * 0 + settings.generation
    chosen = {row: rates.at[row, years[year]] for row, year in born.items() if year in years}
    rows = pd.DataFrame({"age": ages, "death_rate": pd.Series(chosen, dtype=float)}).dropna()
    if rows.empty:
        cause = f"the generations run from {min(years)} to {max(years)}. Set a year that they cover."
        raise block.sheet.error(cause, block.header_row)
    sex = _sex(block.sheet, *(title for _, title in block.titles))
    which = (
        f"of {settings.mortality_year}, with no later improvement"
        if settings.mortality_year
        else f"of those born in {settings.generation}, whatever a policyholder's age"
    )
    span = f"ages {rows['age'].min():g} to {rows['age'].max():g}"
    return rows.assign(sex=sex), f"{block.sheet.file}: sex {sex} takes the death rates {which} ({span})."


def read_survivors(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    """Ages down the rows. Across them, generations as in TGF05, or one column for each table."""
    headers = (row for sheet in sheets for row in header_candidates(sheet))
    if any(not missing_columns(row, MORTALITY, settings) for row in headers):
        return None
    parts, notices, blocks = [], list[str](), list(_survivor_blocks(sheets))
    for block in blocks:
        notices += block.notices
        places = [place for place, text in enumerate(block.header) if _SURVIVORS.fullmatch(name_key(text))]
        if not places:
            rows, notice = _by_generation(block, settings)
            parts.append(rows)
            notices.append(notice)
            continue
        ages, rates = _death_rates(block, places, settings)
        titles = [title for _, title in block.titles]
        for place in places:
            sex = _sex(block.sheet, block.header[place], *titles)
            parts.append(pd.DataFrame({"sex": sex, "age": ages, "death_rate": rates[place]}).dropna())
    if not parts:
        return None
    return Reading(
        pd.concat(parts), f"survivors by age; {'; '.join(map(describe, blocks))}", {}, tuple(notices)
    )
