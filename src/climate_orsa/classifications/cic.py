"""The Complementary Identification Code of Solvency II templates: listing country, category, sub-category."""

ASSET_CLASSES = {
    "1": "government_bond", "2": "corporate_bond", "3": "equity", "4": "fund", "7": "cash",
    "8": "corporate_bond", "9": "property", **dict.fromkeys("ABCDEF", "derivative"),
}  # fmt: skip
"""By category. Structured notes (5), securitisations (6) and other investments (0) have none."""
UNLISTED = ("XL", "XT")
COVERED_BY_LAW = "27"
UNRATED_STEP = 9
PERPETUAL = "9999-12-31"
"""What the templates give as the maturity of a bond that has none."""
