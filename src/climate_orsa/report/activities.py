"""Short names for NACE Rev. 2 codes, which a board cannot be asked to know. They are model-labelled."""

from climate_orsa.classifications.nace import OTHER, sector_span

_DIVISIONS = {
    1: "Farming", 2: "Forestry", 3: "Fishing", 5: "Coal", 6: "Oil and gas", 7: "Metal ores",
    8: "Other mining", 9: "Mining services", 10: "Food", 11: "Drinks", 12: "Tobacco", 13: "Textiles",
    14: "Clothing", 15: "Leather", 16: "Wood", 17: "Paper", 18: "Printing", 19: "Refining", 20: "Chemicals",
    21: "Pharmaceuticals", 22: "Rubber, plastics", 23: "Cement, glass", 24: "Basic metals",
    25: "Metal products", 26: "Electronics", 27: "Electrical equipment", 28: "Machinery",
    29: "Motor vehicles", 30: "Other vehicles", 31: "Furniture", 32: "Other manufacturing", 33: "Repair",
    35: "Electricity, gas", 36: "Water", 37: "Sewerage", 38: "Waste", 39: "Remediation", 41: "Buildings",
    42: "Civil engineering", 43: "Building trades", 45: "Motor trade", 46: "Wholesale", 47: "Retail",
    49: "Land transport", 50: "Shipping", 51: "Air transport", 52: "Warehousing", 53: "Post", 55: "Hotels",
    56: "Restaurants", 58: "Publishing", 59: "Film, music", 60: "Broadcasting", 61: "Telecommunications",
    62: "Software", 63: "Information services", 64: "Banking", 65: "Insurance", 66: "Financial services",
    68: "Real estate", 69: "Law, accounting", 70: "Consultancy", 71: "Engineering", 72: "Research",
    73: "Advertising", 84: "Public administration", 85: "Education", 86: "Health",
}  # fmt: skip
_RANGES = {
    (1, 3): "Agriculture", (5, 9): "Mining, oil and gas", (10, 12): "Food, drinks", (10, 33): "Manufacturing",
    (13, 15): "Textiles, clothing", (31, 32): "Other manufacturing", (36, 39): "Water, waste",
    (37, 39): "Sewerage, waste", (41, 43): "Construction", (45, 47): "Trade", (49, 53): "Transport",
    (55, 56): "Hotels, restaurants", (58, 63): "Information", (59, 60): "Media", (62, 63): "Software, data",
    (64, 66): "Finance", (69, 70): "Law, consultancy", (69, 75): "Professional services",
    (74, 75): "Other professions", (77, 82): "Support services", (86, 88): "Health, care",
}  # fmt: skip


def activity(sector: str) -> str:
    """A scenario's sector, with its name if it is a whole division or a usual range of them."""
    if sector == OTHER:
        return sector
    span = sector_span(sector)
    first, last = span.first // 100, span.last // 100
    is_whole = (span.first % 100, span.last % 100) == (0, 99)
    name = _DIVISIONS.get(first) if first == last else _RANGES.get((first, last))
    return f"{name} ({sector})" if name and is_whole else sector
