"""What all the sections of the settings share."""

from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field

Share = Annotated[float, Field(ge=0, le=1)]
Correlation = Annotated[float, Field(ge=-1, le=1)]
Rate = Annotated[float, Field(ge=0, le=0.2)]
Year = Annotated[int, Field(ge=1900, le=2200)]
Confidence = Annotated[float, Field(ge=0.5, le=0.9999)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, use_attribute_docstrings=True
    )
