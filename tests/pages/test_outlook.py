"""What the Backtest and Scenarios pages say, and the scenarios that a book keeps."""

import io
import threading

import numpy as np
import pytest

from data.store.documents import BookSettings
from forecasting import InputError
from forecasting.outlook.scenarios import BASELINE, Scenario
from server.access import Role
from services.review import backtests, scenarios
from services.review.selecting import Pick
from tests.forecasting.books import book, index, noisy, walk
from tests.pages.test_drawing import ODD_BOOKS, drawer
from tests.running import until

JOBS = 100 * np.exp(walk(np.random.default_rng(11), 40, 0.012))  # to 2021Q4
BORROW_NONE = Pick("employment_complement", 0)
RAIN_ONLY = Pick("terms", [{"index": "Rain", "lag": 0}])
LINKED = {
    "experience": book(noisy(40, sd=0.003) * (JOBS / 100) ** 2),
    "indices": index(JOBS, name="Employment"),
}
FLAT = book([0.6] * 10, start="2015")


@pytest.fixture
def draw(client, caplog):
    return drawer(client, caplog)


def load(workspace, **tables):
    if "mine" not in workspace.books.all():
        workspace.books.create(BookSettings(name="Mine"), "ann")
    for kind, rows in tables.items():
        text = rows if isinstance(rows, str) else rows.to_csv(index=False)
        workspace.uploads.upload("mine", kind, text.encode(), "a.csv", replace=False, actor="ann")
    return workspace.books.open("mine")


def finish_backtest(workspace, book_id="mine"):
    asked = backtests.arguments_for(workspace.books.open(book_id))
    assert workspace.jobs.start(backtests.run, asked, "ann", role=Role.VIEWER, wait=120).done


def post(client, content, name):
    return client.post("/books/mine/scenarios", data={"file": (io.BytesIO(content), name)})


def test_the_backtest_page_shows_errors_worked_by_hand(draw, workspace):
    # Repeating the latest year misses each next one by 4 points.
    load(workspace, experience=book([0.6, 0.64] * 6, start="2012"))
    workspace.selecting.pick("mine", [Pick("model", "latest")], "ann")
    finish_backtest(workspace)
    text = draw("/backtest?book=mine")
    assert '"children": "4.0 points", "id": "miss"' in text
    assert workspace.results.forecast(load(workspace)).segments[0].why in text
    assert "There are no indices to test." in text
    assert "The actuary chose the model: latest period." in draw("/?book=mine")


@pytest.mark.parametrize("content", ODD_BOOKS.values(), ids=ODD_BOOKS)
def test_odd_books_are_backtested_and_nowcast(draw, workspace, content):
    load(workspace, experience=content)
    finish_backtest(workspace)
    tabs = [f"/backtest?tab={tab}" for tab in ("models", "forecasts", "indices", "actual")]
    for page in (*tabs, "/backtest?score=total", "/forecast?step=nowcast"):
        text = draw(f"{page}&book=mine")
        assert not [words for words in ("cannot be drawn", "nan%", "nan points") if words in text]


def test_a_long_backtest_shows_progress_and_once_cancelled_waits_to_be_asked(
    draw, workspace, monkeypatch
):
    asked, over = backtests.arguments_for(load(workspace, experience=FLAT)), threading.Event()

    def slow(_space, _book, progress):
        while not over.wait(0.02):
            progress(0.3, "Projecting")

    monkeypatch.setattr(backtests, "of_models", slow)
    try:
        assert '"Cancel"' in draw("/backtest?book=mine")
        workspace.jobs.cancel(workspace.jobs.find(backtests.run, asked).id)
        until(lambda: not workspace.jobs.find(backtests.run, asked).active)
    finally:
        over.set()
    text = draw("/backtest?book=mine")
    assert "The backtest was canceled." in text
    assert "Run it again" in text


@pytest.mark.parametrize(("lock", "source"), [(True, "in Spring"), (False, "from data to 2024")])
def test_a_new_period_is_set_beside_what_was_projected(draw, workspace, lock, source):
    load(workspace, experience=FLAT)
    workspace.selecting.pick("mine", [Pick("variable_expense_ratio", 0.3)], "ann")
    if lock:
        workspace.reviews.lock("mine", "Spring", load(workspace).fingerprint, "ann")
    assert "has come in" not in draw("/?book=mine&tab=loss-ratio")
    load(workspace, experience=book([0.75], start="2025"))
    said = f"2025 has come in at 75.0%, against 60.0% projected {source}: above"
    assert said in draw("/?book=mine&tab=loss-ratio")
    finish_backtest(workspace)
    assert said in draw("/backtest?book=mine&tab=actual")


def test_the_overview_says_what_the_projection_rests_on(draw, workspace):
    load(workspace, **LINKED)
    assert "projected from Employment and their own trend" in draw("/?book=mine")
    workspace.selecting.pick("mine", [Pick("apart", "frequency_severity")], "ann")
    assert "projected by component" not in draw("/?book=mine")  # it has no claim counts
    load(workspace, experience=LINKED["experience"].assign(claim_count=500))
    assert "are projected by component (frequency and severity)." in draw("/?book=mine")
    assert "on a figure from outside the book" in draw("/?book=schedule-p-total&tab=loss-ratio")
    load(workspace, indices=LINKED["indices"].assign(Rain=noisy(40, 9)))
    workspace.selecting.pick("mine", [RAIN_ONLY], "ann")
    assert "No index showed a link" in draw("/?book=mine")


def test_a_scenario_that_moves_nothing_says_why(draw, workspace):
    load(workspace, experience=LINKED["experience"])
    assert "This book has no economic indices" in draw("/scenarios?book=mine")
    load(workspace, indices=LINKED["indices"].assign(Rain=noisy(40, 9)))
    text = draw("/scenarios?book=mine&12m:Rain=20")
    assert "lower the 2022 loss ratio by" in text
    assert "It moves nothing. It does not move Employment" in text
    assert "Your scenario sets Rain, which" in draw("/scenarios?book=mine&12m:Rain=20&rate=5")
    workspace.selecting.pick("mine", [Pick("model", "trend")], "ann")
    assert "The selections on the Forecast page use no index." in draw("/scenarios?book=mine")
    workspace.selecting.pick("mine", [Pick("model", None), RAIN_ONLY], "ann")
    assert "The data show no link" in draw("/scenarios?book=mine")


def test_an_index_too_short_to_test_is_not_said_to_have_no_link(draw, workspace):
    load(workspace, experience=LINKED["experience"], indices=LINKED["indices"][30:])
    assert "on a figure from outside the book" in draw("/scenarios?book=mine")
    workspace.selecting.pick("mine", [BORROW_NONE], "ann")
    text = draw("/scenarios?book=mine")
    assert "No link to Employment could be tested" in text
    assert "show no link" not in text
    assert "No index is used, as none could be tested." in draw("/?book=mine")
    assert "Too little overlap with mature losses" in draw("/forecast?book=mine&step=nowcast")


def test_a_typed_scenario_is_priced_or_refused_and_the_page_stays(draw, workspace):
    load(workspace, experience=FLAT)
    assert "54.5% in 2026: −5.5 points, $100K better." in draw(
        "/scenarios?book=mine&rate=10&year=2026"
    )
    for query, message in {
        "rate=lots": "'lots' is not a percentage",
        "rate=5&on=2020-01-01": "The date must be after December 31, 2024",
        "economy=war": "The economy must be",
        "target=900": "The target must be",
    }.items():
        text = draw(f"/scenarios?book=mine&{query}")
        assert message in text
        assert "Side by side" in text


def test_the_baseline_file_goes_back_in_as_the_baseline(client, workspace):
    load(workspace, **LINKED)
    answer = post(client, client.get("/books/mine/scenarios/baseline.xlsx").data, "baseline.xlsx")
    assert answer.json["title"].endswith("the scenario baseline (uploaded)")
    running = scenarios.runner(workspace, mine := load(workspace))
    (kept,) = scenarios.saved(workspace, mine)
    same, baseline = (running.run(x).of("")["loss_ratio"].to_numpy() for x in (kept, BASELINE))
    assert same == pytest.approx(baseline, rel=1e-5)
    assert client.get("/books/gone/scenarios/baseline.xlsx").status_code == 404


def test_a_refused_file_changes_nothing_and_an_overtaken_scenario_is_named(client, draw, workspace):
    before = load(workspace, **LINKED).fingerprint
    answer = post(client, b"date,Jobs\n2022-03-31,99\n", "slump.csv")
    assert (answer.status_code, load(workspace).fingerprint) == (422, before)
    assert "no index called Jobs" in answer.json["lines"][0]
    assert post(client, b"date,Employment\n2022-03-31,99\n", "slump.csv").json["ok"]
    load(workspace, indices=index([101.0], "2022-01-01", name="Employment"))
    assert "slump does not suit this data" in draw("/scenarios?book=mine")


def test_saving_fixes_the_date_replaces_only_if_told_and_keeps_the_presets_names(workspace):
    load(workspace, experience=FLAT)
    scenarios.save(workspace, load(workspace), Scenario(name="Filing", rate_change=0.03), "ann")
    other = Scenario(name="filing ", rate_change=0.05)
    with pytest.raises(scenarios.NameTakenError, match="already a scenario called Filing"):
        scenarios.save(workspace, load(workspace), other, "ann")
    assert [each.rate_change for each in scenarios.saved(workspace, load(workspace))] == [0.03]
    scenarios.save(workspace, load(workspace), other, "ann", replacing=True)
    (kept,) = scenarios.saved(workspace, load(workspace))
    assert (kept.rate_change, kept.on.isoformat()) == (0.05, "2025-01-01")
    with pytest.raises(InputError, match="built-in"):
        scenarios.save(workspace, load(workspace), Scenario(name="BOOM"), "ann")


def test_an_upload_from_the_page_keeps_its_namesake_and_a_replaced_one_is_restored(
    client, draw, workspace
):
    def upload(value, query=""):
        file = (io.BytesIO(f"date,Employment\n2022-03-31,{value}\n".encode()), "Slump.csv")
        assert client.post(f"/books/mine/scenarios{query}", data={"file": file}).json["ok"]
        return {x.name: x.points[0][-1] for x in scenarios.saved(workspace, load(workspace))}

    load(workspace, **LINKED)
    upload(97.125)
    assert upload(98, "?existing=keep") == {"Slump": 97.125, "Slump (2)": 98}
    assert upload(99) == {"Slump": 99, "Slump (2)": 98}  # as a script has always done
    (gone,) = scenarios.earlier(workspace, load(workspace))
    assert '"value": 97.125' in draw(f"/scenarios?book=mine&opened=Slump&version={gone.number}")
    assert "has none called Boo" in draw("/scenarios?book=mine&opened=Boo&version=1")
    with pytest.raises(scenarios.NameTakenError):
        scenarios.restore(workspace, load(workspace), gone.number, "Slump", "ann")
    scenarios.restore(workspace, load(workspace), gone.number, "Slump", "ann", replacing=True)
    assert scenarios.saved(workspace, load(workspace))[0] == gone.scenario
    assert [x.scenario.points[0][-1] for x in scenarios.earlier(workspace, load(workspace))] == [99]
