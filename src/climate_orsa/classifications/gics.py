"""The eleven GICS sectors, by code, or by the English, French and German names that fund reports use."""

import re

from climate_orsa.classifications.names import name_key

_ALIASES = {
    "Energy": ["10", "Énergie"],
    "Materials": [
        "15", "Basic Materials", "Matériaux", "Matériaux de base", "Materialien", "Grundstoffe",
        "Roh-, Hilfs- und Betriebsstoffe",
    ],
    "Industrials": ["20", "Industrial", "Industrie", "Industries", "Valeurs industrielles"],
    "Consumer Discretionary": [
        "25", "Consumer Cyclical", "Consommation discrétionnaire", "Consommation cyclique",
        "Biens de consommation cycliques", "Zyklische Konsumgüter", "Nicht-Basiskonsumgüter",
    ],
    "Consumer Staples": [
        "30", "Consumer Defensive", "Consommation de base", "Biens de consommation de base",
        "Consommation non cyclique", "Nichtzyklische Konsumgüter", "Basiskonsumgüter",
    ],
    "Health Care": [
        "35", "Santé", "Soins de santé", "Gesundheit", "Gesundheitswesen", "Gesundheitsversorgung",
    ],
    "Financials": [
        "40", "Financial", "Financial Services", "Finance", "Services financiers", "Finanzen", "Finanzwesen",
    ],
    "Information Technology": [
        "45", "Technology", "IT", "Info Tech", "Technologie", "Technologies de l'information",
        "Technologie de l'information", "Informationstechnologie",
    ],
    "Communication Services": [
        "50", "Communication", "Communications", "Telecommunications", "Telecommunication Services",
        "Services de communication", "Kommunikation", "Kommunikationsdienste", "Telekommunikation",
    ],
    "Utilities": [
        "55", "Services aux collectivités", "Services publics", "Versorger", "Versorgungsbetriebe",
    ],
    "Real Estate": ["60", "Immobilier", "Immobilien"],
}  # fmt: skip
GICS_SECTORS = tuple(_ALIASES)
_BY_KEY = {name_key(alias): name for name, aliases in _ALIASES.items() for alias in (name, *aliases)}
_FINER_CODE = re.compile(r"\d\d(?:[1-9][05]){1,3}")
"""That of an industry group, industry or sub-industry, which starts with its sector's."""


def gics_sector(text: str) -> str:
    """The sector's official name."""
    key = text[:2] if _FINER_CODE.fullmatch(text) else name_key(text)
    if key not in _BY_KEY:
        raise ValueError(f"'{text}' is not a GICS sector. Use one of: {', '.join(GICS_SECTORS)}.")
    return _BY_KEY[key]
