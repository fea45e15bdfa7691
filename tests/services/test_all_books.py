"""All books side by side, on the page, in the brief and from its command."""

import io
import json
import re
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from pypdf import PdfReader

from forecasting import InputError, Selections, forecast
from forecasting.outlook.attention import Emergence, Pace, next_review_due, pace
from forecasting.review.inputs import ReviewInputs
from reports import wording
from reports.brief import brief
from reports.standing import AllBooks, Planned, Reviewed, Standing
from server.access import Role
from services.review.all_books import all_books
from services.review.reviews import Reviews
from services.review.selecting import Pick
from tests.cli.conftest import ratelevel  # noqa: F401
from tests.forecasting import books
from tests.services.test_peer_review import Department
from tests.services.test_reviews import ROWS, Desk
from tests.signing_in import Visitor, add_team, quick_hashes  # noqa: F401

TODAY = date(2026, 11, 29)
SOUND = Reviewed(
    number=1,
    name="Q2",
    standing="approved by bob, August 1, 2026",
    dated=date(2026, 8, 1),
    valued=date(2026, 6, 30),
    next_due=TODAY,
    premium=2e8,
    indicated_change=0.02,
    lower_80=-0.01,
    upper_80=0.05,
    gap=4e6,
    segments=pd.DataFrame({"indicated_change": [0.04, 0], "gap": [4e6, 0]}, ["Ohio", "Iowa"]),
    pace=Pace("2027Q2", 0.02, 0.011),
    earlier="Q1",
    emergence=Emergence("2026Q2", 0.6, 0.58, 0.62, 0),
)


def text_of(pdf):
    (page,) = PdfReader(io.BytesIO(pdf)).pages
    return " ".join(page.extract_text().split())


@pytest.mark.parametrize(
    ("changed", "threshold", "topic", "words"),
    [
        ({}, 0.01, "shortfall", "$4.00M a year less than is indicated, which is 2.0%"),
        ({}, 0.03, "segments", "1 of 2 segments is short by more than 3%: Ohio ($4.00M)"),
        ({"emergence": Emergence("2026Q2", 0.63, 0.58, 0.62, 1)}, 0.05, "losses", "63.0%, above"),
        ({"pace": Pace("2027Q2", 0.02, 0.009)}, 0.05, "price", "+2.0% on the year before"),
        ({"next_due": date(2026, 11, 28)}, 0.05, "overdue", "due by November 28, 2026"),
    ],
)
def test_each_cause_for_attention(changed, threshold, topic, words):
    assert Standing("a", "A", False, SOUND).findings(0.05, TODAY) == []
    (found,) = Standing("a", "A", False, replace(SOUND, **changed)).findings(threshold, TODAY)
    assert found.topic == topic
    assert words in found.text


def test_the_segments_with_the_most_dollars_are_named_with_what_moved():
    segments = pd.DataFrame({"indicated_change": [0.04, -0.1], "gap": [4e6, -9e6]}, ["OH", "IA"])
    said = replace(SOUND, segments=segments, earlier_change=0.035).summary()
    assert "are IA −10.0% ($9.00M surplus) and OH +4.0% ($4.00M shortfall)." in said
    assert "went from +3.5% in Q1 to +2.0%." in said


def test_price_and_loss_cost_are_recovered_from_the_projection():
    # Losses grow 3% a year, and rates are cut 2% on all policies as the projection starts.
    experience = books.book([0.5 * 1.03**year for year in range(10)], start="2015")
    cut = books.changes(("2025-01-01", -0.02, "in_force"))
    result = forecast(experience, rate_changes=cut, selections=Selections(model="trend"))
    found = pace(result)
    assert (found.loss_cost, found.price) == pytest.approx((0.03, -0.02))
    assert next_review_due(result) == date(2026, 3, 1)  # 60 days after December 31, 2025
    assert pace(forecast(experience)) is None


def test_the_brief_is_one_page_with_many_books_and_text_stays_text():
    names = [f"#panic() State {place} of a long name" for place in range(50)]
    states = pd.DataFrame({"indicated_change": 0.2, "gap": 1e6}, names)
    troubled = replace(SOUND, name="W" * 60, indicated_change=0.2, segments=states)
    many = [Standing("a", f"*{n}* $x$ {'W' * 66}", not n, troubled) for n in range(40)]
    many += [Standing("b", f"Idle {n}", False, missing="No review.") for n in range(30)]
    text = text_of(brief(AllBooks(tuple(many), 0.05, date(2030, 1, 1))).content)
    assert "40 of 40 reviewed books need attention" in text
    assert "28 more reviewed books, with 28 needing attention" in text
    assert "50 of 50 segments are short by more than 5%: #panic() State 0" in text
    assert "*1* $x$" in text
    assert "Idle 2 and 27 more: No review." in text
    losing = replace(many[0], plan=Planned(2026, -1, "", "a −$1,234,567.8M " * 22))
    simulated = text_of(brief(AllBooks((losing,), 0.05, TODAY)).content)
    assert simulated.count("−$1,234,567.8M") == 22  # no line ends on a minus sign
    assert "SIMULATED DATA" in simulated


def test_the_command_reads_only_locked_reviews(workspace, monkeypatch, ratelevel, tmp_path):  # noqa: F811
    desk, out = Desk(workspace), tmp_path / "brief.pdf"
    desk.lock("First")
    bad_year = ROWS["reported_losses"].mask(ROWS["period"] == 2024, 900)
    desk.upload(ROWS.assign(reported_losses=bad_year))
    workspace.reviews.roll_forward(desk.id, "ann")
    desk.lock("Second")
    locked = desk.change
    desk.pick(Pick("lae_ratio", 0.5))
    monkeypatch.setattr(ReviewInputs, "fit", pytest.fail)

    ran = ratelevel("brief", out, "--json", "--check", "--shortfall", 1)
    mine, *others = json.loads(ran.out)["books"]
    assert (ran.code, mine["review"], mine["indicated_change"]) == (3, "Second", locked)
    found = {each["topic"]: each["text"] for each in mine["attention"]}
    assert list(found) == ["losses", "overdue"]
    assert "2024 came in" in found["losses"]
    assert "above the 80% range" in found["losses"]
    assert [each["not_checked"] for each in others] == [["No review has been locked."]] * 4
    assert wording.change(locked) in text_of(out.read_bytes())
    assert ratelevel("brief", out, "--check", "--book", "new-york-1921").code == 0
    for wrong in (["--shortfall", 5], ["--book", "Nobody's"]):
        assert ratelevel("brief", out, *wrong).code == 2


def test_a_review_that_does_not_open_needs_attention(workspace, monkeypatch):
    def refuse(*_):
        raise InputError("It was saved by a newer release.")

    Desk(workspace).lock("First")
    monkeypatch.setattr(Reviews, "stored", refuse)
    shown = all_books(workspace)
    assert [shown.findings(each) for each in shown.flagged] == [
        [("unreadable", "It was saved by a newer release.")]
    ]
    assert len(shown.unreviewed) == 4


def test_a_viewer_gets_no_figure_that_was_not_approved(app, workspace):
    add_team(workspace)
    workspace.users.add("bob", Role.ACTUARY, None, "set-up")
    desk, viewer = Department(workspace), Visitor(app).sign_in("val")
    plan = b"segment,period,planned_premium,planned_loss_ratio\nNY,2023,900,0.6\n"
    workspace.uploads.upload(desk.id, "business_plan", plan, "p.csv", replace=True, actor="ann")
    number, approved = desk.submit(), wording.change(desk.change)

    def seen(address):
        return json.dumps(viewer.draw(address).json, ensure_ascii=False)

    assert all_books(workspace, names=["Mine"]).books[0].missing == "No review has been approved."
    assert approved not in seen("/books")
    assert "than plan" not in seen("/plan?book=mine")
    desk.peers.approve(desk.id, number, "", "bob")
    against_plan = seen("/plan?book=mine")
    verdict = re.search(r'"(\S+ \w+ than plan)"', against_plan)[1]
    desk.pick(Pick("lae_ratio", 0.5))
    desk.submit("Unapproved")
    for text in (seen("/books"), text_of(viewer.open("brief.pdf").data)):
        assert (approved in text, "approved by bob" in text) == (True, True)
        assert f"2023 came in {verdict}" in text
        assert "leave out $1.00K of the book's premium" in text  # New Jersey has no plan
        assert (wording.change(desk.change) in text, "Unapproved" in text) == (False, False)
    assert seen("/plan?book=mine") == against_plan
    assert viewer.open("brief.pdf?shortfall=much").status_code == 422
