"""The command line and the database, used as a user would."""

import io

import duckdb
import pandas as pd
from typer.testing import CliRunner

from climate_orsa.pipelines.cli import app

FEW_PATHS = [
    "valuation.quick=true",
    "jump.paths=200",
    "carbon.paths=1000",
    "sectors.paths=100",
    "sovereign.paths=200",
]
STUDY_INPUTS = ("companies", "esg_ratings", "stock_returns", "energy_pathways", "inflation_updates")
SHORT = ("--quick", *(f"--set={setting}" for setting in [*FEW_PATHS[1:], "projection.end_year=2027"]))


def orsa(*arguments, status=0):
    result = CliRunner().invoke(app, [str(argument) for argument in arguments], catch_exceptions=False)
    assert result.exit_code == status, result.output
    return result


def shown(root, table, *options):
    return pd.read_csv(io.StringIO(orsa("show", root, table, *options).stdout))


def published(root, table):
    with duckdb.connect(root / "results" / "orsa.duckdb", read_only=True) as connection:
        return connection.table(table).df()
