"""A table as CSV that is safe to open in a spreadsheet."""

import pandas as pd

_FORMULA = r"\s*[=+\-@]|[\t\r]"


def as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """With an apostrophe before any text that a spreadsheet would run as a formula. Numbers are untouched."""
    texts = frame.select_dtypes("str")
    return frame.assign(
        **{name: texts[name].mask(texts[name].str.match(_FORMULA), "'" + texts[name]) for name in texts}
    )
