import re

import pytest

from climate_orsa.errors import InputError
from climate_orsa.example import SETTINGS
from climate_orsa.resources.project import Project


def test_the_written_settings_are_the_examples_and_their_commented_lines_work(project):
    assert Project(project).settings("2025Q4") == SETTINGS
    path = project / "orsa.toml"
    path.write_text(re.sub(r"^# (\w+ = )", r"\1", path.read_text(), flags=re.MULTILINE))
    assert Project(project).settings("2025Q4").compute.threads == 2


def test_a_quarter_overrides_the_project_and_an_option_overrides_both(project):
    (project / "inputs/2025Q4/orsa.toml").write_text("[valuation]\npaths = 500\nseed = 1\n")
    settings = Project(project).settings(
        "2025Q4", ["valuation.seed=2", "alm.crediting=simple", "rules.regime=2016"]
    )
    assert (settings.valuation.paths, settings.valuation.seed, settings.alm.crediting) == (500, 2, "simple")
    assert Project(project).settings("2026Q1").valuation.paths == 1000


@pytest.mark.parametrize(
    ("option", "message"),
    [
        (
            "valuation.path=10",
            "--set, valuation.path: there is no such setting. Did you mean valuation.paths?",
        ),
        ("valuation.paths=101", "--set, valuation.paths: Input should be a multiple of 2"),
        ("curve.ufr=3.3", "--set, curve.ufr: Input should be less than or equal to 0.1"),
        ("curve.ufr=nan", "--set, curve.ufr: Input should be"),
        ("alm.target_mix={cash=0.5}", "must add up to 1"),
        ("paths", "is not KEY=VALUE"),
    ],
)
def test_a_wrong_setting_is_named(example, option, message):
    with pytest.raises(InputError, match=re.escape(message)):
        Project(example).settings("2025Q4", [option])


def test_a_quarters_table_wins_over_the_common_one_but_an_empty_folder_does_not(project):
    inputs, folder = Project(project).inputs, project / "inputs/2025Q4/mortality"
    folder.mkdir()
    (folder / "~$open in Excel.xlsx").write_text("lock")
    assert list(inputs.read("mortality", "2025Q4")) == ["inputs/common/mortality.csv"]
    (folder / "download.csv").write_text("x")
    assert list(inputs.read("mortality", "2025Q4")) == ["inputs/2025Q4/mortality/download.csv"]


def test_two_files_of_one_table_are_refused_and_a_misspelt_one_is_reported(project):
    quarter = project / "inputs/2025Q4"
    (quarter / "holdings.xlsx").write_text("x")
    with pytest.raises(InputError, match=r"holdings\.xlsx is the same table"):
        Project(project).inputs.read("holdings", "2025Q4")
    (quarter / "new_business.csv").rename(quarter / "new_busines.csv")
    (notice,) = Project(project).inputs.unread("2025Q4")
    assert notice.endswith("Did you mean new_business?")
