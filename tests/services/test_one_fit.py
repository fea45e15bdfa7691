"""A book is fitted once, and its forecast and its indication both come from that fit."""

from dataclasses import replace

import pandas as pd
import pytest

from forecasting import Basis, InputError, pipeline
from forecasting.review.bridge import bridge
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from services.intake import imports, uploads
from services.platform.jobs import no_progress
from services.review import bridging
from services.review.from_files import from_files
from services.review.selecting import Pick
from tests.running import until
from tests.services.test_reviews import ROWS, Desk

EXPENSES = (Override("variable_expense_ratio", 0.3), Override("lae_ratio", 0.1))


@pytest.fixture
def fitted(monkeypatch):
    """The horizon of each fit of a whole book."""
    made, fit_segments = [], pipeline.fit_segments

    def counted(valuation, chosen):
        made.append(valuation.horizon)
        return fit_segments(valuation, chosen)

    monkeypatch.setattr(pipeline, "fit_segments", counted)
    return made


def test_a_draft_is_fitted_once_and_expenses_do_not_fit_it_again(workspace, fitted):
    desk = Desk(workspace)
    # No other test has these losses, so none has left a fit of them to share.
    rows = ROWS[ROWS["valuation_date"] < "2024"]
    desk.upload(rows.assign(earned_premium=rows["earned_premium"] + 1.234))
    desk.pick(Pick("exclude", True, "2016"))
    fitted.clear()

    choices = replace(desk.book.choices, horizon=2)
    workspace.books.save_choices(desk.book, choices, "Two years", "ann")
    review = workspace.reviews.open(desk.book)
    assert list(review.forecast.total.projection["period"]) == ["2024", "2025"]
    before = review.total.indicated_change
    assert fitted == [4]  # far enough for new rates that start two years after the losses

    desk.pick(Pick("lae_ratio", 0.1))
    assert 1 + desk.change == pytest.approx((1 + before) * 1.1)
    desk.pick(Pick("loss_trend", 0.05), Pick("filed_change", 0.02))
    selected = workspace.reviews.open(desk.book).indication["NY"]
    assert selected.textbook.trends["loss_trend"] == 0.05
    assert selected.rates.filed_change == pytest.approx(0.02)
    by_years = workspace.reviews.open(desk.book).total.textbook_change
    desk.pick(Pick("indication_method", "loss_ratio"))
    assert desk.change == pytest.approx(by_years)
    desk.pick(Pick("payout_pattern", [0.5, 0.5]), Pick("investment_yield", 0.04))
    assert desk.change < by_years
    desk.pick(Pick("effective_date", "2026-01-01"))
    assert list(workspace.reviews.open(desk.book).total.outlook["period"])[-1] == "2027"
    assert len(fitted) == 1

    desk.pick(Pick("effective_date", "2027-01-01"))
    desk.pick(Pick("lae_ratio", 0.12))
    assert list(workspace.reviews.open(desk.book).total.outlook["period"])[-1] == "2028"
    assert fitted == [4, 5]

    desk.pick(Pick("effective_date", "2026-01-01"), Pick("model", "trend"))
    assert len(fitted) == 3


def fresh_desk(workspace, extra):
    """With a locked review, on losses that no other test has left a fit of."""
    desk, rows = Desk(workspace), ROWS.assign(earned_premium=ROWS["earned_premium"] + extra)
    desk.upload(rows[rows["valuation_date"] < "2024"])
    desk.lock("First")
    return desk, rows[rows["valuation_date"] > "2024"]


def test_a_previewed_upload_is_fitted_and_reconciled_once(workspace, fitted, monkeypatch):
    desk, diagonal = fresh_desk(workspace, 2.345)
    reconciled, reconcile = [], uploads.reconcile
    monkeypatch.setattr(
        uploads, "reconcile", lambda *a, **k: reconciled.append(1) or reconcile(*a, **k)
    )
    fitted.clear()
    held = workspace.pending.put("q.csv", diagonal.to_csv(index=False).encode(), "ann")
    seen = {kind: desk.book.number(kind) for kind in ("experience", "settings")}
    files = (imports.Waiting("experience", held, {}),)
    asked = imports.arguments(imports.Request(desk.id, "experience", files, False, seen))
    preview = imports.as_preview(imports.preview_job(workspace, asked, "ann", no_progress))
    receipt = imports.as_receipt(imports.save_job(workspace, asked, "ann", no_progress))
    assert preview.effect.sentences(saved=True)[0] in receipt.lines
    assert workspace.results.forecast(desk.book).last_period == "2024"
    assert (len(fitted), len(reconciled)) == (1, 1)


def test_an_upload_is_set_beside_the_locked_forecast_only_while_that_is_the_drafts(workspace):
    desk = Desk(workspace)
    desk.lock("First")
    desk.pick(Pick("lae_ratio", 0.1))
    locked = workspace.reviews.stored(desk.book, 1).forecast
    assert workspace.results.last_forecast(desk.book) is locked
    desk.pick(Pick("model", "trend"))
    assert workspace.results.last_forecast(desk.book)["NY"].model == "trend" != locked["NY"].model


def test_a_bridge_is_worked_out_early_and_once(workspace, fitted):
    desk, diagonal = fresh_desk(workspace, 3.456)
    desk.upload(diagonal)
    workspace.reviews.roll_forward(desk.id, "ann")
    assert workspace.reviews.lacks_bridge(desk.book)
    bridging.start_early(workspace, desk.book, "ann")
    until(lambda: not workspace.reviews.lacks_bridge(desk.book))

    fitted.clear()
    desk.pick(Pick("lae_ratio", 0.1), Pick("filed_change", 0.02), why="Agreed.")
    assert not workspace.reviews.lacks_bridge(desk.book)
    desk.lock("Second")
    kept = workspace.reviews.stored(desk.book, 2).bridge
    assert fitted == []

    first, results = workspace.reviews.open(desk.book, 1), workspace.results
    old, new = (
        results.inputs(workspace.reviews.book_of(desk.book, first)),
        results.inputs(desk.book),
    )
    afresh = bridge(old, first.indication, new, new.indication())
    pd.testing.assert_frame_equal(kept.steps, afresh.steps, atol=1e-12)
    assert (kept.steps.loc[["New data", "Assumptions"]].abs() > 1e-6).all(axis=None)


def test_a_review_from_files_is_fitted_once(fitted):
    inputs = ReviewInputs({"experience": ROWS}, Basis(), EXPENSES)
    review = from_files(inputs, {"experience": []}, "Mine", simulated=False)
    assert review.forecast.total.segments == review.indication.in_total == ("NY", "NJ")
    assert len(fitted) == 1


@pytest.mark.parametrize("horizon", [1, 6])
@pytest.mark.parametrize("model", ["auto", "economic"])
def test_one_fit_gives_what_separate_fits_would(model, horizon):
    years = range(2005, 2027)
    indices = pd.DataFrame(
        {"date": [f"{year}-01-01" for year in years], "jobs": [100 + y * y % 7 for y in years]}
    )
    chosen = (*EXPENSES, Override("model", model), Override("loss_trend", 0.02, segment="Nowhere"))
    inputs = ReviewInputs({"experience": ROWS, "indices": indices}, Basis(), chosen)
    fit = inputs.fit(horizon)

    forecast = inputs.forecast(horizon)
    pd.testing.assert_frame_equal(fit.forecast.total.projection, forecast.total.projection)
    pd.testing.assert_frame_equal(fit.forecast.attention, forecast.attention)
    shared, alone = fit.forecast["NY"], forecast["NY"]
    for table in ("history", "projection", "indices", "coefficients"):
        pd.testing.assert_frame_equal(getattr(shared, table), getattr(alone, table))
    pd.testing.assert_frame_equal(shared.regression.fitted, alone.regression.fitted)

    shared, alone = inputs.indication(fit), inputs.indication()
    assert shared.total.indicated_change == pytest.approx(alone.total.indicated_change)
    assert shared.total.upper_95 == pytest.approx(alone.total.upper_95)
    pd.testing.assert_frame_equal(shared.total.outlook, alone.total.outlook)
    pd.testing.assert_frame_equal(shared["NY"].workings.weights, alone["NY"].workings.weights)
    assert sorted(shared.warnings) == sorted(alone.warnings)
    assert any("Nowhere" in each for each in shared.warnings)


def test_an_effective_date_out_of_reach_stops_only_the_indication():
    inputs = ReviewInputs(
        {"experience": ROWS}, Basis(), (Override("effective_date", "2020-01-01"),)
    )
    fit = inputs.fit()
    assert list(fit.forecast.total.projection["period"]) == ["2025"]
    with pytest.raises(InputError, match="before the end of the losses"):
        inputs.indication(fit)
