"""Figures from regulation and from the papers, kept with their sources in the data files here."""

import tomllib
from functools import cache
from importlib.resources import files
from typing import Any

import pandas as pd

from climate_orsa.models.alm.rules import FrenchRules
from climate_orsa.models.jumps.rules import JumpRules
from climate_orsa.models.solvency.rules import Rules


def _figures(name: str) -> dict[str, Any]:
    return tomllib.loads((files(__name__) / f"{name}.toml").read_text("utf-8"))


@cache
def solvency_rules(regime: str) -> Rules:
    return Rules.model_validate(_figures(regime))


@cache
def french_rules() -> FrenchRules:
    return FrenchRules.model_validate(_figures("france"))


@cache
def jump_rules() -> JumpRules:
    return JumpRules.model_validate(_figures("esg_jumps"))


def eiopa_equity_shocks() -> pd.DataFrame:
    """Columns: sector, index_weight, shock."""
    with (files(__name__) / "eiopa_2022_equity.csv").open() as file:
        return pd.read_csv(file, comment="#")
