"""Printed figures. Each file in fixtures/published names its source."""

import json
from datetime import date

import numpy as np
import pandas as pd
import pytest

from forecasting import Basis, annual_trend, chain_ladder, trend_years
from tests.forecasting.books import book, changes, only

BASES = {"calendar": "accident", "policy": "policy"}


def test_the_worked_example(fixtures):
    folder = fixtures / "forecast"
    case = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    tables = {path.stem: pd.read_csv(path) for path in folder.glob("*.csv")}
    found = only(model="economic", horizon=4, **tables)
    (expected,), tolerance = case["output"]["segments"], case["relative_tolerance"]
    for name in ("history", "projection"):
        wanted = pd.DataFrame(expected[name])
        pd.testing.assert_frame_equal(
            getattr(found, name)[wanted.columns],
            wanted,
            rtol=tolerance.get(name, tolerance["default"]),
        )


@pytest.mark.parametrize("name", ["cy_annual", "cy_six_month", "law_change", "py_annual"])
def test_parallelogram(published, name):
    given, expected = published(f"wm5_{name}")
    history = only(
        book([0.7] * 6, "2008"),
        rate_changes=changes(
            *[(c["date"], c["change"], c["applies"]) for c in given["rate_changes"]]
        ),
        basis=Basis(periods=BASES[given["basis"]], term_months=given["term_months"]),
    ).history
    year = history.set_index("period").loc[str(given["year"])]
    found = {
        "average_level": year["manual_level"],
        "on_level_factor": year["on_level_factor"],
        "current_level": year["manual_level"] * year["on_level_factor"],
    }
    assert {key: found[key] for key in expected} == expected


def test_development(published):
    given, expected = published("wm6_development")
    triangle = pd.DataFrame(
        dict(zip(given["ages_months"], row, strict=False)) for row in given["cumulative"]
    )
    found = chain_ladder(triangle, selected=given["selected"], tail=given["tail"])
    ultimates = found.ultimates
    assert expected == {
        "volume_weighted": list(found.factors["volume_weighted"][:-1]),
        "to_ultimate": list(ultimates["to_ultimate"]),
        "ultimate_with_2dp_factors": list(
            (ultimates["latest"] * ultimates["to_ultimate"].round(2)).round()
        ),
        "total_unrounded_factors": ultimates["ultimate"].sum(),
    }


def test_trend_fits(published):
    given, expected = published("wm6_trend_fits")
    years = np.arange(20) * given["step_years"]
    found = {
        f"{name}_pct": [100 * annual_trend(given[name][-n:], years[-n:]) for n in given["points"]]
        for name in ("frequency", "severity", "pure_premium")
    }
    found["linear_pure_premium_per_year_20"] = annual_trend(
        given["pure_premium"], years, linear=True
    )
    assert found == expected


def test_trend_lengths(published):
    given, expected = published("wm6_trend_periods")
    found = [
        trend_years(
            row["year"],
            date.fromisoformat(row["effective"]),
            basis=Basis(periods=BASES[row["basis"]], term_months=row["term_months"]),
            months_in_effect=given["rates_in_effect_months"],
        )
        for row in given["rows"]
    ]
    assert found == expected["years"]
