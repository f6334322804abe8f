"""Settings of the project and of how it runs."""

from pydantic import Field

from climate_orsa.settings.section import Section


class ProjectSettings(Section):
    illustrative: bool = False
    """Marks the results as resting on made-up data. Turn it off once every input is your own."""


class ComputeSettings(Section):
    threads: int | None = Field(default=None, ge=1, le=1024)
    """Threads for the valuations. Unset: one for each core. Results do not depend on it."""
    dask_address: str | None = Field(default=None, min_length=1)
    """A Dask scheduler, whose workers then run the valuations. Needs the `dask` extra."""
