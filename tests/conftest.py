import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture(scope="session")
def reference_data():
    """Public data sets that may be read in place but not shipped."""
    folder = os.environ.get("RATELEVEL_REFERENCE_DATA")
    if not folder:
        pytest.skip("RATELEVEL_REFERENCE_DATA does not name the folder of reference data")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def _never_the_real_home(tmp_path, monkeypatch):
    monkeypatch.setenv("RATELEVEL_HOME", str(tmp_path / "home"))
