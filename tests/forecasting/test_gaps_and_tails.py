"""Triangles with blank cells, and triangles that end before the losses do."""

import numpy as np
import pandas as pd
import pytest

from forecasting import Selections, forecast
from forecasting.selections.development import DevelopmentSelections
from tests.forecasting.books import only, said, triangle_rows

SHARES = 1 - 0.5 ** np.arange(1, 9)
SQUARE = [600 * SHARES[: 8 - year] for year in range(8)]
AT_THE_END = 600 * SHARES[-1]


def test_no_blank_cell_drops_a_year():
    rows = triangle_rows(SQUARE)
    for place in rows.index[rows["valuation_date"] < "2022-12-31"]:
        blanked = rows.assign(reported_losses=rows["reported_losses"].drop(place))
        history = only(blanked, "latest").history
        assert history["used"].all()
        assert history["ultimate_losses"].tolist() == pytest.approx([AT_THE_END] * 8, rel=0.005)


def test_a_gap_that_no_period_spans_is_bridged_with_a_warning():
    rows = triangle_rows(SQUARE).query("valuation_date >= '2021-12-31'")
    found = only(rows[(rows["period"] != 2019) | (rows["valuation_date"] > "2021-12-31")])
    assert found.history["ultimate_losses"].tolist() == pytest.approx([AT_THE_END] * 8, rel=0.005)
    assert found.development["reported_losses"].factors["source"][36] == "bridged"
    assert said(found, "no link ratio from 36 months")[0].serious


def test_every_period_that_is_left_out_is_named():
    rows = triangle_rows(SQUARE)
    rows.loc[rows["period"] == 2017, "reported_losses"] = np.nan
    rows.loc[rows["period"] == 2018, "earned_premium"] = np.nan
    warnings = " ".join(forecast(rows[rows["period"] != 2020]).warnings)
    assert "2017 is left out of the fit: losses are blank" in warnings
    assert "2018 is left out of the fit: premium is blank" in warnings
    assert "2020 is left out of the fit: there is no row" in warnings


def test_a_period_that_falls_back_to_paid_losses_is_named():
    rows = triangle_rows(SQUARE).assign(paid_losses=lambda rows: rows["reported_losses"])
    rows.loc[rows["period"] == 2022, "reported_losses"] = np.nan
    assert said(forecast(rows), "take paid losses instead: 2022")


def tail_warnings(rows, **chosen):
    selections = Selections(development=DevelopmentSelections(**chosen))
    return [
        c.text for c in forecast(rows, selections=selections).caveats if c.code == "missing_tail"
    ]


def test_open_claims_at_the_oldest_age_show_a_missing_tail():
    def paid_at(share):
        return triangle_rows(SQUARE).assign(
            paid_losses=lambda rows: share * rows["reported_losses"]
        )

    (warning,) = tail_warnings(paid_at(1 / 1.21), measure="paid")
    assert "1.21 times paid at 96 months" in warning
    assert "paid losses are too low" in warning
    assert "reported losses may be too low" in tail_warnings(paid_at(1 / 1.21))[0]
    assert tail_warnings(paid_at(0.95), measure="paid")
    assert not tail_warnings(paid_at(0.95))
    assert not tail_warnings(paid_at(1), measure="paid")
    assert not tail_warnings(paid_at(1 / 1.21), measure="paid", tail={"paid_losses": 1.21})


def test_slow_growth_that_is_not_dying_out_shows_a_missing_tail():
    creeping = [600 * 1.015 ** np.arange(8 - year) for year in range(8)]
    assert "still developing at 96 months" in tail_warnings(triangle_rows(creeping))[0]


def test_less_growth_is_evidence_in_paid_losses_than_in_reported():
    fading = 500 * np.cumprod([1, 1.5, 1.2, 1.08, 1.035, 1.015])
    rows = triangle_rows([fading[: 6 - year] for year in range(6)])
    assert not tail_warnings(rows)
    (warning,) = tail_warnings(rows.rename(columns={"reported_losses": "paid_losses"}))
    assert "still developing at 72 months" in warning


def test_a_large_book_gathers_its_missing_tails():
    rows = pd.concat(
        triangle_rows(SQUARE, segment=f"S{n}", premium=1000 - n).assign(
            paid_losses=lambda rows, n=n: rows["reported_losses"] / (1.2 + n / 100)
        )
        for n in range(9)
    )
    *first, rest = tail_warnings(rows)
    assert [text[-4:] for text in first] == ["(S0)", "(S1)", "(S2)"]
    assert rest.endswith("other segments too. (S3, S4 and 4 more)")
