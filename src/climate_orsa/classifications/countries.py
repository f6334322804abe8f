"""Countries: ISO codes, the four scenario regions, and the groups that Solvency II treats apart."""

from datetime import date
from functools import cache

from babel import Locale
from babel.numbers import get_territory_currencies, is_currency

REPORTING_CURRENCY = "EUR"
REGIONS = ("FR", "RoEU", "US", "RoW")

EU = frozenset({
    "AT", "BE", "BG", "CY", "CZ", "DE", "DK", "EE", "ES", "FI", "FR", "GR", "HR", "HU", "IE", "IT", "LT",
    "LU", "LV", "MT", "NL", "PL", "PT", "RO", "SE", "SI", "SK",
    "EU",  # The Union's own institutions, as Solvency II templates code them.
})  # fmt: skip
EEA = EU | {"IS", "LI", "NO"}
EEA_OR_OECD = EEA | {"AU", "CA", "CH", "CL", "CO", "CR", "GB", "IL", "JP", "KR", "MX", "NZ", "TR", "US"}
SUPRANATIONAL = "XA"


@cache
def _codes_by_name() -> dict[str, str]:
    names = {SUPRANATIONAL.casefold(): SUPRANATIONAL, "uk": "GB", "el": "GR", "usa": "US"}
    for language in ("en", "fr", "de"):
        for code, name in Locale(language).territories.items():
            if code.isalpha() and code != "ZZ":
                names |= {name.casefold(): code, code.casefold(): code}
    return names


def country_code(text: str) -> str:
    """ISO 3166 alpha-2 code of a code or of an English, French or German name."""
    if text.casefold() not in _codes_by_name():
        raise ValueError(f"'{text}' is not a country. Use its two-letter ISO code, such as FR.")
    return _codes_by_name()[text.casefold()]


def currency_code(text: str) -> str:
    if not is_currency(text.upper()):
        raise ValueError(f"'{text}' is not a currency. Use its three-letter ISO code, such as EUR.")
    return text.upper()


def region_of(country: str) -> str:
    if country in ("FR", "US"):
        return country
    return "RoEU" if country in EU else "RoW"


@cache
def currency_of(country: str, on: date) -> str:
    """The country's legal tender. Institutions with no country are taken to use the reporting currency."""
    return str(next(iter(get_territory_currencies(country, on)), REPORTING_CURRENCY))
