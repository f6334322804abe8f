import shutil

import pytest

from stores import tiny_store, unpacked


@pytest.fixture
def store(tmp_path, monkeypatch):
    return tiny_store(tmp_path, monkeypatch)


@pytest.fixture(scope="session")
def kept(tmp_path_factory):
    """The kept projects by name. Tests that change one take `copied`."""
    return {name: unpacked(name, tmp_path_factory.mktemp(name)) for name in ("unsealed", "sealed")}


@pytest.fixture
def copied(kept, tmp_path):
    return lambda name: shutil.copytree(kept[name], tmp_path / "it's [a copy]", symlinks=True)
