import shutil

import pytest

from tests.warehouse.store.drafts import draft, publish
from warehouse.store import Warehouse


@pytest.fixture
def empty(tmp_path):
    return Warehouse(tmp_path / "out")


@pytest.fixture(scope="session")
def _published_once(tmp_path_factory):
    warehouse = Warehouse(tmp_path_factory.mktemp("published"))
    publish(warehouse, draft(), write_files=True)
    return warehouse.out


@pytest.fixture
def warehouse(_published_once, tmp_path):
    """One that holds version 1 of the hand-checkable night, with its files."""
    return Warehouse(shutil.copytree(_published_once, tmp_path / "out"))
