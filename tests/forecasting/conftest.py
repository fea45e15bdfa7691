import importlib
import json
import warnings

import pytest

from data.samples.simulated import simulate


@pytest.fixture(autouse=True)
def _numerical_warnings_fail():
    """Also those raised inside numpy or statsmodels on the package's behalf."""
    with warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        yield


@pytest.fixture(scope="session")
def cl():
    """chainladder, which takes seconds to import. Its tests go to one process."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return importlib.import_module("chainladder")


@pytest.fixture(scope="session")
def published(fixtures):
    def read(name):
        case = json.loads((fixtures / "published" / f"{name}.json").read_text(encoding="utf-8"))
        expected = {
            key: pytest.approx(figure["value"], abs=figure["abs_tolerance"])
            for key, figure in case["expected"].items()
        }
        return case["inputs"], expected

    return read


@pytest.fixture(scope="session")
def states():
    """Three simulated states' tables, named as `forecast` takes them."""
    return {
        kind: table[table["segment"].isin(["California", "Texas", "Oregon"])]
        for kind, table in simulate().tables.items()
        if kind != "notices"
    }
