"""Every page draws for books of every shape. The browser tests use them."""

import json
import logging
import sqlite3
from contextlib import closing

import pytest

from app import create_app
from data.store.documents import BookSettings, Choices
from forecasting.review.overrides import Override
from services.platform.settings import Settings
from services.review.selecting import Pick
from tests.vocabulary import retired, words_of

STEPS = ["reported", "developed", "on-level", "fs", "regression", "projection", "diagnostics"]
TABS = ["indication", "trends", "textbook", "try", "selections", "bridge", "filing"]
PAGES = ["/?", "/triangles?", "/law?", "/monitor?", "/rating?", "/credibility?", "/data?"]
PAGES += ["/?tab=rates&", "/?tab=loss-ratio&", "/scenarios?rate=5&", "/plan?"]
PAGES += [f"/triangles?step={step}&" for step in ("ultimates", "large", "parallelogram")]
PAGES += [f"/forecast?step={step}&" for step in STEPS] + [f"/review?tab={tab}&" for tab in TABS]
HEAD = "segment,period,earned_premium,reported_losses\n"
ODD_BOOKS = {
    "one row": HEAD + "A,2024,100,60\n",
    "all zero": HEAD + "A,2023,0,0\nA,2024,0,0\n",
    "constant": HEAD + "".join(f"A,{year},100,60\n" for year in range(2010, 2025)),
    "a segment with no losses": HEAD
    + "B,2024,5,\n"
    + "".join(f"A,{y},9,{y % 3 + 4}\n" for y in range(2015, 2025)),
    "half-years": "segment,period,valuation_date,earned_premium,reported_losses\n"
    + "".join(
        f"A,{2019 + p // 2}H{p % 2 + 1},{2019 + v // 2}-{('06-30', '12-31')[v % 2]},90,"
        f"{(55 + p % 3) * (1 - 0.5 ** (v - p + 1))}\n"
        for p in range(12)
        for v in range(p, 12)
    ),
    "monthly, with a gap": HEAD
    + "".join(
        f"A,{y}-{m:02},90,{50 + m + y % 2}\n" for y in (2021, 2022, 2024) for m in range(1, 13)
    ),
}


@pytest.fixture
def draw(client, caplog):
    return drawer(client, caplog)


def drawer(client, caplog):
    def page(address):
        path, _, query = address.partition("?")
        inputs = [
            {"id": "_pages_location", "property": "pathname", "value": path},
            {"id": "_pages_location", "property": "search", "value": f"?{query}"},
            {"id": "outcome", "property": "data", "value": None},
        ]
        body = {
            "output": ".._pages_content.children..._pages_store.data..",
            "outputs": [
                {"id": "_pages_content", "property": "children"},
                {"id": "_pages_store", "property": "data"},
            ],
            "inputs": inputs,
            "changedPropIds": ["_pages_location.pathname"],
        }
        answer = client.post("/_dash-update-component", json=body)
        assert [r.exc_text for r in caplog.records if r.levelno >= logging.ERROR] == []
        return json.dumps(answer.json["response"]["_pages_content"], ensure_ascii=False)

    return page


@pytest.mark.parametrize("content", ODD_BOOKS.values(), ids=ODD_BOOKS)
def test_odd_books_draw(draw, workspace, fixtures, content):
    book = workspace.books.create(BookSettings(name="Odd"), "ann")
    indices = (fixtures / "forecast" / "indices.csv").read_bytes()
    plan = b"segment,period,planned_premium,planned_loss_ratio\nA,2024,0,0.6\nB,2024,90,0.6\n"
    tables = {"experience": content.encode(), "indices": indices, "business_plan": plan}
    for kind, file in tables.items():
        workspace.uploads.upload(book, kind, file, "odd.csv", replace=False, actor="ann")
    workspace.selecting.pick(book, [Pick("variable_expense_ratio", 0.3)], "ann")
    for page in PAGES:
        for segment in ("", "B")[: 1 + ("B," in content)]:
            text = draw(f"{page}book=odd&segment={segment}")
            assert "cannot be drawn" not in text
            assert "nan%" not in text


def test_every_page_uses_the_trades_words_and_says_when_its_data_is_simulated(draw):
    for page in PAGES:
        for book in ("eight-states", "schedule-p-total"):
            text = draw(f"{page}book={book}")
            assert ("Simulated data." in text) == (book == "eight-states")
            assert retired(words_of(text), allow_fs=page.startswith("/forecast")) == [], page


def test_the_overview_shows_the_result_and_its_dates(draw, workspace):
    row = workspace.results.forecast(workspace.books.open())["Oregon"].projection.iloc[2]
    text = draw("/?book=eight-states&segment=Oregon&period=2027Q1")
    for shown in (f"{row['loss_ratio']:.1%}", f"{row['lower_80']:.1%} to", "June 30, 2026"):
        assert shown in text
    assert "This data is old" not in text


def test_schedule_p_says_that_it_is_old_and_that_2001_is_excluded(draw):
    old = "This data is old: the indices run to September 2019"
    assert old in draw("/?book=schedule-p-large")
    assert "Excluded from the fit: 2001." in draw("/?book=schedule-p-large&tab=loss-ratio")


def test_the_gap_between_losses_and_indices_is_shaded(draw):
    # 2026Q3 is the 49th quarter: its indices are known, and its losses are not.
    assert '"name": "Indices known, losses not"' in (text := draw("/forecast?step=fs"))
    assert '"x0": 47.5, "x1": 48.5' in text


def test_the_economic_fit_is_shown_where_auto_does_not_use_it(draw):
    text = draw("/forecast?book=schedule-p-total&step=regression")
    assert "For comparison only" in text
    assert "US employment, log level" in text


def test_an_empty_page_names_its_table_and_offers_the_template(draw):
    assert "/templates/experience.xlsx" in draw("/?book=new-york-1921")
    assert "/templates/notices.xlsx" in draw("/monitor?book=schedule-p-total")


def test_a_late_segment_is_no_fall_in_frequency(draw, workspace, fixtures):
    book = workspace.books.create(BookSettings(name="Late"), "ann")
    notices = (fixtures / "faults" / "late_segment" / "notices.csv").read_bytes()
    workspace.uploads.upload(book, "notices", notices, "n.csv", replace=False, actor="ann")
    page = draw("/monitor?book=late")
    assert '"2025-05: "' in page
    assert "up 1.7% on a year before" in page
    assert "2025-06 is incomplete: it lacks rows for Roofing." in page


def test_a_link_to_nothing_says_so(draw):
    assert "There is no book 'gone'" in draw("/?book=gone")
    assert "There is no segment Ohio here" in draw("/forecast?segment=Ohio")
    assert "No such page" in draw("/nowhere?")


def test_choices_that_no_longer_suit_the_data_can_be_reset(draw, workspace):
    book = workspace.books.open("schedule-p-total")
    workspace.books.save_choices(
        book, Choices(overrides=(Override("exclude", True, "2001Q1"),)), "", "a"
    )
    text = draw("/forecast?book=schedule-p-total")
    assert "2001Q1 is a quarter, but the experience is by year" in text
    assert "Undo every selection" in text


def test_the_overview_leads_with_the_indication_once_there_are_assumptions(draw, workspace):
    total = workspace.results.indication(workspace.books.open()).total
    text = draw("/?book=eight-states")
    assert f'"children": "{total.indicated_change:.1%}", "id": "indicated"' in text
    assert "The loss ratio for" not in text
    assert f"${total.collected_rate:.3f}" in text
    workspace.books.save_choices(workspace.books.open(), Choices(), "", "ann")
    text = draw("/?book=eight-states")
    assert "Rates need" not in text
    assert "state its expenses and profit" in text


def test_without_payroll_rates_are_index_numbers(draw):
    assert "Index, collected today = 100" in draw("/?book=schedule-p-total")


def test_the_overview_discloses_selections(draw, workspace):
    workspace.selecting.pick("eight-states", [Pick("written_merit", 0.85, segment="Texas")], "ann")
    assert "2 selections by the actuary" in draw("/?book=eight-states")
    assert "1 selection by the actuary" in draw("/?book=eight-states&segment=Oregon")


def test_a_trial_that_cannot_be_made_is_refused_at_its_field(draw):
    assert '"error": "The date must be after June 30, 2026' in draw("/review?tab=try&on=2020-01-01")
    assert "'lots' is not a percentage" in draw("/review?tab=try&change=lots")


def test_a_database_from_the_first_release_opens_and_its_locked_review_reads_the_same(
    tmp_path, fixtures, caplog
):
    with closing(sqlite3.connect(tmp_path / "ratelevel.sqlite")) as db:
        db.executescript((fixtures / "format_1.sql").read_text())
    app = create_app(Settings(home=tmp_path))
    draw, space = drawer(app.server.test_client(), caplog), app.server.extensions["ratelevel"]
    book = space.books.open("kept")
    assert len(space.books.table(book, "experience")) == 110
    assert [each.why for each in book.choices.overrides if each.what == "tail"] == ["Industry tail"]
    kept = [each.plan for each in space.plans.all(book).values() if each.version]
    assert [plan.maximum_mod for plan in kept] == [1.75] * 3
    for review in ("1", "2", "draft"):
        for page in PAGES:
            assert "cannot be drawn" not in draw(f"{page}book=kept&review={review}")
    recorded = json.loads((fixtures / "format_1.json").read_text())
    for number, change in recorded.items():
        assert space.reviews.open(book, int(number)).indication.total.indicated_change == change
        assert f"{abs(change):.1%}" in draw(f"/?book=kept&review={number}")


def test_the_triangles_page_says_that_a_selection_ends_the_steadying(draw, workspace):
    book = "schedule-p-large"
    result = workspace.results.forecast(workspace.books.open(book))
    erie = next(each for each in result.segments if each.segment.startswith("Erie"))
    furthest = erie.history.set_index("period").loc["2006"]
    lower = 1 - furthest["fs_steadied"] / furthest["fs"]
    reading = f"ultimate for 2006 is {lower:.0%} below the chain ladder"
    address = f"/triangles?book={book}&segment={erie.segment}"
    assert f"The forecast's own {reading}" in draw(address)

    picked = Pick("factor", 1.0, "reported_losses 12", erie.segment)
    workspace.selecting.pick(book, [picked], "ann")
    assert f"estimates its own, and its {reading}" in draw(address)


def test_a_page_of_one_segment_opens_on_the_largest(draw, workspace):
    rows = "".join(
        f"{name},{year},{premium},{premium * (60 + year % 3) / 100}\n"
        for name, premium in (("Small", 10), ("Large", 900))
        for year in range(2012, 2025)
    )
    rows = rows.replace("Small,2018,10,", "Small,2018,1,")
    workspace.books.create(BookSettings(name="Two"), "ann")
    workspace.uploads.upload(
        "two", "experience", (HEAD + rows).encode(), "a.csv", replace=False, actor="ann"
    )
    assert "Large loss ratio, 2025" in draw("/forecast?book=two")
    # A fault in a hundredth of the book is no reason to exclude the year from all of it.
    assert "Exclude 2018 on the" not in draw("/?book=two")
    assert "Exclude 2018 on the" in draw("/?book=two&segment=Small")
