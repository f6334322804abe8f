import subprocess
import sys

import pandas as pd
import pytest

from climate_orsa.example import example_tables
from commands import orsa


def test_init_is_reproducible_and_overwrites_nothing(example, tmp_path):
    orsa("init", tmp_path / "new")
    for path in example.rglob("*.csv"):
        assert (tmp_path / "new" / path.relative_to(example)).read_bytes() == path.read_bytes()
    assert "nothing is overwritten" in orsa("init", tmp_path / "new", status=2).stderr
    with pytest.raises(AssertionError):
        pd.testing.assert_frame_equal(example_tables(seed=1)["holdings"], example_tables()["holdings"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "{}/inputs"], "is not a project"),
        (
            ["run", "{}", "--quarter", "2031Q1"],
            "There is no folder inputs/2031Q1. Quarters with inputs: 2025Q4.",
        ),
        (["run", "{}", "--select", "solvancy"], "Did you mean solvency?"),
        (["run", "{}", "--set", "valuation.path=2"], "Did you mean valuation.paths?"),
        (["run", "{}", "--set", "projection.end_year=2020"], "before the valuation date"),
        (["run", "{}", "--set", "projection.end_year=2060"], "ends in 2050"),
        (["run", "{}", "--set", 'projection.scenarios=["calm"]'], "there is no 'calm'"),
        (["show", "{}", "solvency"], "has not been computed"),
        (["show", "{}", "lineage"], "Nothing has been published"),
        (["read", "holdings", "{}/nothing.csv"], "there is no such file"),
        (["read", "solvency", "{}/orsa.toml"], "is not a table here"),
        (["ui", "{}/inputs"], "is not a project"),
    ],
)
def test_a_mistake_gets_a_message_and_status_2(project, arguments, message):
    (project / "inputs/2025Q4/stock_returns.csv").unlink()  # The slowest to read, and not needed.
    assert message in orsa(*(argument.format(project) for argument in arguments), status=2).stderr


def test_read_prints_csv_and_the_format_without_importing_dagster(tmp_path):
    path = tmp_path / "vols.csv"
    path.write_text("Maturity;Implied volatility\n1;20,5 %\n")
    command = [sys.executable, "-X", "importtime", "-c", "from climate_orsa.pipelines.cli import app; app()"]
    result = subprocess.run(
        [*command, "read", "implied_vols", path], capture_output=True, text=True, check=True
    )
    assert result.stdout == "maturity,implied_volatility\n1.0,0.205\n"
    assert "semicolon-separated" in result.stderr
    assert "dagster" not in result.stderr.replace(str(path), "")
