import socket
import subprocess

import pandas as pd
import pytest

from climate_orsa.example import example_tables
from commands import COMMAND, orsa


def test_init_is_reproducible_and_overwrites_nothing(whole_example, tmp_path):
    orsa("init", tmp_path / "new")
    for path in whole_example.rglob("*.csv"):
        assert (tmp_path / "new" / path.relative_to(whole_example)).read_bytes() == path.read_bytes()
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
        (["show", "{}", "solvency"], "has not been computed"),
        (["show", "{}", "lineage"], "Nothing has been published"),
        (["read", "holdings", "{}/nothing.csv"], "there is no such file"),
        (["read", "solvency", "{}/orsa.toml"], "is not a table here"),
        (["ui", "{}/inputs"], "is not a project"),
    ],
)
def test_a_mistake_gets_a_message_and_status_2(project, arguments, message):
    assert message in orsa(*(argument.format(project) for argument in arguments), status=2).stderr


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("projection.end_year=2020", "before the valuation date"),
        ("projection.end_year=2060", "ends in 2050"),
        ('projection.scenarios=["calm"]', "there is no 'calm'"),
    ],
)
def test_a_setting_that_the_inputs_cannot_meet_gets_a_message_and_status_2(small, setting, message):
    assert message in orsa("run", small, "--set", setting, status=2).stderr


def test_a_port_in_use_gets_a_message_and_status_2(project):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        errors = orsa("ui", project, "--port", taken.getsockname()[1], status=2).stderr
    assert "Choose another with --port" in errors


def test_a_storage_that_cannot_be_opened_gets_a_message(small):
    (small / ".dagster/dagster.yaml").write_text("storage:\n  postgress: {}\n")
    errors = orsa("run", small, status=1).stderr
    assert "dagster.yaml sets up, cannot be opened" in errors and "postgress" in errors


def test_the_earlier_quarter_knows_nothing_of_the_later_one(whole_example):
    def table(name):
        return pd.read_csv(whole_example / "inputs" / "2025Q3" / f"{name}.csv")

    for name in ("stock_returns", "market_factor", "reference_factor"):
        assert table(name)["date"].max() == "2025-09-30"
    assert table("inflation_updates").query("kind == 'observed'")["year"].max() == 2024
    units = table("holdings").query("segment == 'unit_linked'")["market_value"].sum()
    assert table("model_points")["unit_linked_reserve"].sum() == pytest.approx(units)


def test_help_imports_no_heavy_library():
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:], "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "typer" in imported
    assert not imported & {"dagster", "numpy", "pandas", "pydantic"}


def test_read_prints_csv_and_the_format_without_importing_dagster(tmp_path):
    path = tmp_path / "vols.csv"
    path.write_text("Maturity;Implied volatility\n1;20,5 %\n")
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:]]
    result = subprocess.run(
        [*command, "read", "implied_vols", path], capture_output=True, text=True, check=True
    )
    assert result.stdout == "maturity,implied_volatility\n1.0,0.205\n"
    assert "semicolon-separated" in result.stderr
    assert "dagster" not in result.stderr.replace(str(path), "")
