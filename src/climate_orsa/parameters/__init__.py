"""Regulatory figures, kept in the data files beside this module with their articles and sourcing."""

import tomllib
from functools import cache
from importlib.resources import files

import pandas as pd

from climate_orsa.models.alm.rules import FrenchRules
from climate_orsa.models.solvency.rules import Rules


@cache
def solvency_rules(regime: str) -> Rules:
    return Rules.model_validate(tomllib.loads((files(__name__) / f"{regime}.toml").read_text("utf-8")))


@cache
def french_rules() -> FrenchRules:
    return FrenchRules.model_validate(tomllib.loads((files(__name__) / "france.toml").read_text("utf-8")))


def eiopa_equity_shocks() -> pd.DataFrame:
    """Columns: sector, index_weight, shock."""
    with (files(__name__) / "eiopa_2022_equity.csv").open() as file:
        return pd.read_csv(file, comment="#")
