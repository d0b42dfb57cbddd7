import os
from pathlib import Path

import pytest

os.environ.setdefault("DO_NOT_TRACK", "1")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of real hubs and public data beside the checkout."""
    if not (SHARED / "hubs").is_dir():
        pytest.skip("../shared, which holds the real hubs, is not beside this checkout")
    return SHARED
