"""Swaption calibration templates: a quote on each row, in basis points, with its expiry in Actual/360."""

from collections.abc import Sequence

from climate_orsa.errors import Problem, row_ranges
from climate_orsa.readers.blocks import find_block, header_key
from climate_orsa.readers.cells import Facts, Reading, parse_columns
from climate_orsa.readers.plain import describe
from climate_orsa.readers.sheets import Sheet
from climate_orsa.settings import ReadingSettings

_HEADERS = {"expiry": "Expiry", "tenor": "Tenor", "normal_volatility": "Volatility (Bps)"}
ACTUAL_360 = 365.25 / 360
SAME_DAY = 7 / 360
"""An expiry moves by a few days to fall on a business day."""


def read_swaption_template(sheets: Sequence[Sheet], settings: ReadingSettings) -> Reading | None:
    wanted = set(map(header_key, _HEADERS.values()))

    def is_header(row: list[str]) -> bool:
        keys = set(map(header_key, row))
        return wanted <= keys and header_key("normal_volatility") not in keys

    if (block := find_block(sheets, is_header, "Template")) is None:
        return None
    places, file = block.places([*_HEADERS.values(), "Moneyness"]), block.sheet.file
    expiry, tenor, volatility = (places[header] for header in _HEADERS.values())
    kinds: dict[int, Facts] = {place: {"kind": "text"} for place in places.values()}
    kinds |= {
        expiry: {"kind": "number"},
        tenor: {"kind": "integer"},
        volatility: {"kind": "number", "power": -4},
    }
    parsed = parse_columns(block, kinds, settings)
    stated = parsed[expiry].astype(float)
    years = stated if (stated.dropna() % 0.25 == 0).all() else stated / ACTUAL_360
    left_out = {"do not expire after a whole number of years": (years - years.round()).abs() > SAME_DAY}
    if "Moneyness" in places:
        moneyness = parsed[places["Moneyness"]]
        left_out["are not marked ATM"] = moneyness.astype("str").str.upper() != "ATM"
    rows = parsed[[expiry, tenor, volatility]].set_axis(list(_HEADERS), axis=1).assign(expiry=years.round())
    notices = list(block.notices)
    for reason, out in left_out.items():
        if out.any():
            notices.append(
                f"{file}, {row_ranges(parsed.index[out])}: these swaptions {reason} and are left out."
            )
            rows = rows.drop(parsed.index[out], errors="ignore")
    cause = "no swaption is at the money with an expiry in whole years. Give expiries as 1, 2, 5."
    problems = (Problem(cause, file, block.header_row, "Expiry"),) if rows.empty else ()
    notices.append(f"{file} states no date or currency. Check that it holds this quarter's euro swaptions.")
    return Reading(
        rows, f"swaption template, in basis points; {describe(block)}", _HEADERS, tuple(notices), problems
    )
