"""Base classes of regulatory parameters."""

from typing import Literal

from pydantic import BaseModel, ConfigDict


class Figures(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Sourced(Figures):
    """Figures with the article that sets them, and whether they were read there or at second hand."""

    article: str
    sourcing: Literal["primary", "secondary", "mixed"]
