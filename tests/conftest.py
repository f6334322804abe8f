import shutil
from pathlib import Path

import pytest
from hypothesis import settings

from climate_orsa.example import write_example
from commands import STUDY_INPUTS

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=30, database=None)
settings.load_profile("seeded")

SHARED_DATA = Path(__file__).parents[2] / "shared" / "data"


@pytest.fixture(scope="session")
def shared_data():
    """Third-party files, which may not be copied into the project and are read where they are."""
    if not SHARED_DATA.is_dir():
        pytest.skip("the third-party files in ../shared/data are not here")
    return SHARED_DATA


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example project, never run. Tests that change or run it take `project`."""
    root = tmp_path_factory.mktemp("example")
    write_example(root)
    return root


@pytest.fixture
def project(example, tmp_path):
    return shutil.copytree(example, tmp_path / "my orsa")


@pytest.fixture
def lean(project):
    """The example without the inputs of its studies, which then take no time."""
    for table in STUDY_INPUTS:
        next(project.glob(f"inputs/*/{table}.csv")).unlink()
    return project
