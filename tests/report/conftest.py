import os
import shutil

import pytest
from filelock import FileLock

from climate_orsa.example import write_example
from report.releases import run_awkward_example


@pytest.fixture(scope="session")
def awkward(tmp_path_factory):
    """One short run with every study and the analysis, which xdist's workers share. Never change it."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base
    root, done = shared / "awkward", shared / "awkward.done"
    with FileLock(shared / "awkward.lock"):
        if not done.exists():
            shutil.rmtree(root, ignore_errors=True)
            write_example(root)
            run_awkward_example(root)
            done.touch()
    return root


@pytest.fixture
def copy(awkward, tmp_path):
    return shutil.copytree(
        awkward, tmp_path / "copy", symlinks=True, ignore=shutil.ignore_patterns(".dagster")
    )
