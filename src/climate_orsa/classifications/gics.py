"""The eleven GICS sectors, by name, code or the names that fund reports commonly use."""

import re

_ALIASES = {
    "Energy": ["10"],
    "Materials": ["15", "Basic Materials"],
    "Industrials": ["20"],
    "Consumer Discretionary": ["25", "Consumer Cyclical"],
    "Consumer Staples": ["30", "Consumer Defensive"],
    "Health Care": ["35"],
    "Financials": ["40", "Financial", "Financial Services"],
    "Information Technology": ["45", "Technology", "IT"],
    "Communication Services": ["50", "Communication", "Telecommunications", "Telecommunication Services"],
    "Utilities": ["55"],
    "Real Estate": ["60"],
}
GICS_SECTORS = tuple(_ALIASES)


def _key(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


_BY_KEY = {_key(alias): name for name, aliases in _ALIASES.items() for alias in (name, *aliases)}


def gics_sector(text: str) -> str:
    """The sector's official name."""
    if _key(text) not in _BY_KEY:
        raise ValueError(f"'{text}' is not a GICS sector. Use one of: {', '.join(GICS_SECTORS)}.")
    return _BY_KEY[_key(text)]
