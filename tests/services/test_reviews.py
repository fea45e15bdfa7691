import io
from contextlib import closing
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from data.store.documents import BookSettings
from data.store.records import ConflictError
from forecasting import InputError
from forecasting.law import Law, price
from forecasting.review.inputs import ReviewInputs
from reports.disclosures import statements
from reports.filing import for_segment
from services.review import law
from services.review.selecting import Pick
from services.workspace import Workspace
from tests.forecasting.books import triangle_rows

PATTERN = [500, 600, 640, 650]
ROWS = pd.concat(
    triangle_rows(
        [
            [
                value * (1 + (year * 7 + age + shift) % 5 / 60)
                for age, value in enumerate(PATTERN[: 10 - year])
            ]
            for year in range(10)
        ],
        segment=name,
    )
    for shift, name in enumerate(("NY", "NJ"))
)  # accident years 2015 to 2024
EXPENSES = [Pick("effective_date", "2024-07-01"), Pick("variable_expense_ratio", 0.3)]


class Desk:
    """One book, and what an actuary does to it."""

    def __init__(self, workspace):
        self.space = workspace
        self.id = workspace.books.create(BookSettings(name="Mine"), "ann")
        self.upload(ROWS[ROWS["valuation_date"] < "2024"])
        self.pick(*EXPENSES)

    @property
    def book(self):
        return self.space.books.open(self.id)

    @property
    def overrides(self):
        return {each.what: each for each in self.book.choices.overrides}

    @property
    def change(self):
        return self.space.results.indication(self.book).total.indicated_change

    def upload(self, rows):
        content = rows.to_csv(index=False).encode()
        self.space.uploads.upload(
            self.id, "experience", content, "q.csv", replace=False, actor="ann"
        )

    def pick(self, *picks, why="", actor="ann"):
        self.space.selecting.pick(self.id, picks, actor)
        for each in picks if why else ():
            self.space.selecting.explain(self.id, each.key, why, actor)

    def lock(self, name):
        return self.space.reviews.lock(self.id, name, self.book.fingerprint, "ann")


@pytest.fixture
def desk(workspace):
    return Desk(workspace)


def test_the_actuarys_text_needs_no_reason_is_locked_and_can_be_undone(desk):
    before = desk.change
    desk.pick(Pick("purpose", "For all."), Pick("purpose", "For NY.\nOnly.", segment="NY"))
    assert desk.change == before
    number = desk.lock("First")
    desk.pick(Pick("purpose", None, segment="NY"))
    locked, draft = (desk.space.reviews.open(desk.book, each) for each in (number, None))
    written = [statements(for_segment(each, "NY"))["Purpose"] for each in (locked, draft)]
    assert written == [["For NY.", "Only."], ["For all."]]
    kept, fresh = (each.indication["NY"].equation for each in (locked, draft))
    pd.testing.assert_frame_equal(kept.path, fresh.path)


def test_a_selection_keeps_its_default_author_and_reason_and_can_be_undone(desk):
    before = desk.change
    known = ROWS[
        (ROWS["segment"] == "NY") & (ROWS["valuation_date"] < "2024") & (ROWS["period"] < 2023)
    ]
    first, second = (known.groupby("period")["reported_losses"].nth(age).sum() for age in (0, 1))
    factor = Pick("factor", 1.5, "reported_losses 12", "NY")
    desk.pick(factor, why="Slower reporting", actor="bob")
    kept = desk.overrides["factor"]
    assert (kept.default, kept.who, kept.why) == (
        pytest.approx(second / first),
        "bob",
        "Slower reporting",
    )
    assert pd.Timestamp.now("UTC") - pd.Timestamp(kept.when) < pd.Timedelta(hours=1)
    assert desk.change > before
    desk.pick(Pick("factor", None, "reported_losses 12", "NY"))
    assert ("factor" not in desk.overrides, desk.change) == (True, before)
    notes = [version.note for version in desk.space.books.history(desk.book)]
    assert notes[0] == "Factor from 12 months, reported losses (NY): undone"
    assert "Slower reporting" in notes[1]


def test_the_default_of_the_change_to_file_is_the_indication(desk):
    desk.pick(Pick("filed_change", 0.02))
    assert desk.overrides["filed_change"].default == desk.change


def test_a_segment_follows_the_book_in_all_that_it_has_not_selected(desk):
    desk.pick(
        Pick("model", "trend", segment="NY"), Pick("exclude", True, "2020"), Pick("window", 8)
    )
    desk.pick(Pick("exclude", False, "2020", "NJ"))
    result = desk.space.results.forecast(desk.book)
    chosen = [(s.model, s.window, s.exclude) for s in (result[n].selections for n in ("NY", "NJ"))]
    assert chosen == [("trend", 8, ("2020",)), ("auto", 8, ())]
    desk.pick(Pick("model", "auto", segment="NY"))
    assert "model" not in desk.overrides


@pytest.mark.parametrize(
    "pick",
    [
        Pick("effective_date", "2023-01-01"),
        Pick("profit_ratio", 0.7),
        Pick("profit_ratio", 0.7, segment="NY"),
        Pick("model", "magic"),
        Pick("exclude", True, "2020Q1"),
    ],
)
def test_what_cannot_be_computed_is_not_saved(desk, pick):
    before = desk.book
    with pytest.raises(InputError):
        desk.pick(pick)
    assert desk.book == before


def test_locking_needs_reasons_a_new_name_and_the_figures_that_were_seen(desk):
    seen = desk.book.fingerprint
    desk.pick(Pick("model", "latest"))
    with pytest.raises(InputError, match="Give a reason for: Model"):
        desk.lock("First")
    desk.pick(Pick("model", "latest"), why="A new regime")
    with pytest.raises(ConflictError):
        desk.space.reviews.lock(desk.id, "First", seen, "ann")
    assert desk.lock("First") == 1
    with pytest.raises(InputError, match="already a review"):
        desk.lock("first")
    with pytest.raises(InputError, match="Nothing has changed since First"):
        desk.lock("Second")


def test_a_locked_review_never_changes_and_is_never_recomputed(desk, monkeypatch):
    before = desk.change
    desk.lock("First")
    desk.upload(ROWS)
    desk.pick(Pick("effective_date", "2026-01-01"), Pick("lae_ratio", 0.2))
    assert desk.change != before
    # Every forecast, indication and backtest of a stored book asks for these arguments.
    monkeypatch.setattr(ReviewInputs, "arguments", lambda _: pytest.fail("It was recomputed."))
    with closing(Workspace.open(desk.space.settings)) as restarted:  # so nothing is cached
        review = restarted.reviews.stored(desk.book, 1)
        with pytest.raises(pytest.fail.Exception, match="recomputed"):
            restarted.results.indication(restarted.books.as_of_versions(desk.book, review.versions))
    assert review.indication.total.indicated_change == before
    assert (review.versions["experience"], review.forecast.last_period) == (1, "2023")
    assert [each.what for each in review.overrides] == [each.what for each in EXPENSES]


def test_rolling_forward_keeps_selections_and_lists_those_in_doubt(desk):
    picks = [
        Pick("filed_change", 0.02),
        Pick("exclude", True, "2017"),
        Pick("loss_trend", 0.01, segment="NY"),
    ]
    desk.pick(*picks, why="Judgement")
    was = desk.change
    desk.lock("First")
    assert not desk.space.reviews.must_roll_forward(desk.book)
    desk.upload(ROWS)
    with pytest.raises(InputError, match="Roll the last review forward"):
        desk.lock("Second")

    desk.space.reviews.roll_forward(desk.id, "bob")
    desk.space.reviews.roll_forward(desk.id, "bob")  # a second click moves nothing more
    assert desk.overrides["effective_date"].value == "2025-07-01"
    assert {what for what, each in desk.overrides.items() if each.look} == {
        "filed_change",
        "loss_trend",
    }
    assert f"{abs(desk.change):.2%}." in desk.overrides["filed_change"].look
    assert desk.overrides["exclude"].why == "Judgement"
    found = desk.space.reviews.open(desk.book).bridge
    assert was + found.steps[""].sum() == pytest.approx(desk.change, abs=1e-12)
    assert found.steps[""]["Restated data"] == 0 != found.steps[""]["New data"]

    with pytest.raises(InputError, match=r"Keep or undo each .* another look: Selected change"):
        desk.lock("Second")
    desk.space.selecting.keep(desk.id, picks[0].key, "bob")
    assert (desk.overrides["filed_change"].default, desk.overrides["filed_change"].who) == (
        desk.change,
        "bob",
    )
    desk.pick(Pick("loss_trend", None, segment="NY"))
    filed = b"effective_date,change\n2024-07-01,0.02\n"  # no new losses, so nothing is asked again
    desk.space.uploads.upload(desk.id, "rate_changes", filed, "r.csv", replace=False, actor="ann")
    assert desk.space.reviews.open(desk.book, desk.lock("Second")).bridge.start[""] == was


def test_selections_travel_as_toml(desk, client):
    desk.pick(Pick("model", "trend", segment="NJ"), why="Steady")
    address, before = f"/books/{desk.id}/selections.toml", desk.change
    saved = client.get(address).data
    desk.pick(Pick("model", None, segment="NJ"), Pick("lae_ratio", 0.3))
    assert client.post(address, data={"file": (io.BytesIO(saved), "s.toml")}).json["ok"]
    assert (desk.change, desk.overrides["model"].why) == (before, "Steady")
    refused = client.post(
        address, data={"file": (io.BytesIO(b"effective_date = 2001-01-01"), "s.toml")}
    )
    assert (refused.status_code, desk.change) == (422, before)


def test_a_law_priced_on_made_up_tables_is_flagged_until_it_is_replaced(workspace):
    book = workspace.books.open("eight-states")
    wages, durations = used = law.sources(workspace, book, "")
    present = Law(compensation_rate=0.6)
    pricing = price(
        present, replace(present, compensation_rate=0.63), 1000, wages.rows, durations.rows
    )
    law.add_to_history(workspace, book, pricing, used, law.Entry(date(2027, 3, 1)), "ann")
    workspace.reviews.lock(book.id, "First", workspace.books.open(book.id).fingerprint, "ann")
    real = b"effective_date,change,component\n2027-03-01,0.04,indemnity\n"
    workspace.uploads.upload(book.id, "benefit_changes", real, "b.csv", replace=False, actor="ann")
    book = workspace.books.open(book.id)
    warning = workspace.reviews.latest(book).indication.warnings[0]
    assert "+5.0% on March 1, 2027 was priced on illustrative" in warning
    assert warning not in workspace.results.indication(book).warnings


def test_a_draft_differs_when_only_the_method_has_changed(desk):
    desk.lock("First")
    reviews = desk.space.reviews
    locked = reviews.latest(desk.book)
    assert not reviews.draft_differs(desk.book, locked)
    found = locked.indication
    older = replace(found, total=replace(found.total, indicated_change=desk.change + 0.005))
    locked = replace(locked, indication=older)
    assert reviews.draft_differs(desk.book, locked)
