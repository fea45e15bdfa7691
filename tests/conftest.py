import gc
import inspect
import os
import shutil
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import settings

from app import create_app
from services.platform.settings import Settings
from services.workspace import Workspace
from tests.fred import serving
from tests.sharing import cache_sharing_fits
from tests.thrift import skip_repeated_work

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")
skip_repeated_work()

_SLOWEST_FIRST = {"operations": 0, "browser": 1, "tests": 2, "reports": 3, "server": 4, "pages": 5}

# A developer's own settings could point the tests at a real database.
for name in set(os.environ) - {"RATELEVEL_REFERENCE_DATA", "RATELEVEL_CHROMIUM"}:
    if name.startswith("RATELEVEL_"):
        del os.environ[name]


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Long tests go first. Those that share servers, or a file's fixtures, go to one process.

    One process starts no browser, and works while the others wait for their pages.
    """
    browsers = max(1, int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1")) - 1)
    for place, item in enumerate(items):
        if item.path.parent.name == "operations":
            item.add_marker(pytest.mark.xdist_group("operations"))
        elif "cl" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("chainladder"))
        elif item.path.parent.name == "browser":
            item.add_marker(pytest.mark.xdist_group(f"browser.{place % browsers}"))
        else:
            item.add_marker(pytest.mark.xdist_group(f"{item.path.parent.name}.{item.path.stem}"))
    items.sort(key=lambda item: _SLOWEST_FIRST.get(item.path.parent.name, len(_SLOWEST_FIRST)))


def pytest_collection_finish():
    # A full collection of garbage would otherwise walk every imported module, many times over.
    gc.freeze()


@pytest.fixture(scope="session")
def fixtures():
    return Path(__file__).parent / "fixtures"


@pytest.fixture(scope="session")
def reference_data():
    """Public data sets that may be read in place but not shipped."""
    folder = os.environ.get("RATELEVEL_REFERENCE_DATA")
    if not (folder and (found := Path(__file__).parents[1] / folder).is_dir()):
        why = "RATELEVEL_REFERENCE_DATA does not name the folder of reference data"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(why)
    return found


@pytest.fixture(autouse=True)
def _never_the_real_home(tmp_path, monkeypatch):
    monkeypatch.setenv("RATELEVEL_HOME", str(tmp_path / "home"))


@pytest.fixture(scope="session")
def fits(tmp_path_factory):
    """The folder in which every process of this run keeps its fitted forecasts."""
    own = tmp_path_factory.getbasetemp()
    folder = (own.parent if "PYTEST_XDIST_WORKER" in os.environ else own) / "fits"
    folder.mkdir(exist_ok=True)
    return folder


@pytest.fixture(autouse=True)
def _fits_are_shared(request, fits, monkeypatch):
    """But not by a test that takes `monkeypatch`, which may count the fits or change them."""
    patches = "monkeypatch" in inspect.signature(request.function).parameters
    if not patches and request.path.parent.name != "operations":
        monkeypatch.setattr("services.platform.caching.MemoryCache", cache_sharing_fits(fits))


@pytest.fixture(scope="session")
def _seeded_database(tmp_path_factory):
    home = tmp_path_factory.mktemp("seeded")
    create_app(Settings(home=home)).server.extensions["ratelevel"].close()
    return home / "ratelevel.sqlite"


@pytest.fixture
def home(tmp_path, _seeded_database):
    """A home that already holds the samples, which take a second to make."""
    folder = tmp_path / "home"
    folder.mkdir()
    shutil.copy(_seeded_database, folder)
    return folder


@pytest.fixture
def app(home):
    made = create_app(Settings(home=home))
    yield made
    made.server.extensions["ratelevel"].close()


@pytest.fixture
def workspace(request, home):
    """The app's own, if the test has an app. Most tests of services need none built."""
    if "app" in request.fixturenames:
        yield request.getfixturevalue("app").server.extensions["ratelevel"]
        return
    with closing(Workspace.open(Settings(home=home))) as opened:
        yield opened


@pytest.fixture
def client(app):
    return app.server.test_client()


@pytest.fixture
def fred(monkeypatch):
    with serving() as running:
        monkeypatch.setenv("RATELEVEL_FRED_URL", running.url)
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        yield running
