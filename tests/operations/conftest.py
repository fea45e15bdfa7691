import pytest

from tests.backends import Postgres, Redis, for_tests
from tests.cli.conftest import ratelevel  # noqa: F401


@pytest.fixture(scope="session")
def postgres():
    with for_tests(Postgres) as started:
        yield started


@pytest.fixture(scope="session")
def redis():
    with for_tests(Redis) as started:
        yield started


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    """Where an empty one is."""
    if request.param == "sqlite":
        return tmp_path / "100% odd?" / "ratelevel.sqlite"
    return request.getfixturevalue("postgres").new_database()
