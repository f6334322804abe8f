"""Environmental, social and governance ratings, from A (best) to G, and the MSCI-style scale beside them."""

from collections.abc import Iterable
from typing import Literal, get_args

Rating = Literal["A", "B", "C", "D", "E", "F", "G"]
Scale = Literal["a_to_g", "msci"]
RATINGS: tuple[str, ...] = get_args(Rating)
_SCALES: dict[Scale, tuple[str, ...]] = {
    "a_to_g": RATINGS,
    "msci": ("AAA", "AA", "A", "BBB", "BB", "B", "CCC"),
}


def shown_scale(texts: Iterable[str]) -> Scale | None:
    """The scale of the first rating that only one scale has. A and B are in both, and differ."""
    for text in texts:
        scales = [scale for scale, ratings in _SCALES.items() if text.upper() in ratings]
        if len(scales) == 1:
            return scales[0]
    return None


def rating_letter(text: str, scale: Scale | None) -> str:
    if not any(text.upper() in ratings for ratings in _SCALES.values()):
        raise ValueError(f"'{text}' is not a rating. Use A to G, or AAA to CCC.")
    if scale is None:
        raise ValueError(f"'{text}' may be on either scale. Set reading.rating_scale to a_to_g or msci.")
    if text.upper() not in _SCALES[scale]:
        raise ValueError(
            f"'{text}' is not on the scale of its column, which runs from {_SCALES[scale][0]} down."
        )
    return RATINGS[_SCALES[scale].index(text.upper())]
