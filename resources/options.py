"""What can be changed for one run, from the command line or from Dagster's launchpad."""

import dagster as dg
from pydantic import Field


class RunOptions(dg.ConfigurableResource):  # type: ignore[type-arg]
    overrides: list[str] = Field(default=[], description="Settings for this run only, each as KEY=VALUE.")
