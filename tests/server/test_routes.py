import io

import pytest
from python_calamine import CalamineWorkbook

from data.samples.simulated import simulate
from data.store.documents import BookSettings
from data.tables import KINDS
from forecasting import forecast
from forecasting.review.overrides import selections_for
from tests.data.books import sample_experience

HEAD = "period,earned_premium,ultimate_losses\n"
YEARS = HEAD + "".join(f"{year},100,{60 + year % 3}\n" for year in range(2018, 2024))


@pytest.fixture
def upload(client, workspace):
    workspace.books.create(BookSettings(name="Mine"), "ann")

    def post(content, kind="experience", name="q.csv", book="mine", **form):
        file = io.BytesIO(content.encode() if isinstance(content, str) else content)
        return client.post(f"/books/{book}/tables/{kind}", data={"file": (file, name), **form})

    return post


def periods(workspace):
    return workspace.results.table(workspace.books.open("mine"), "experience")["period"].tolist()


def test_each_upload_is_a_version_and_the_forecast_follows(upload, workspace):
    assert upload(YEARS).json["title"] == "q.csv is saved as experience version 1"
    receipt = upload(HEAD + "2023,100,70\n2024,100,80\n").json
    assert receipt["title"] == "q.csv is saved as experience version 2"
    assert receipt["lines"][0] == "2 rows read: 1 new, 1 restated."
    assert "for 2025. It was" in receipt["lines"][1]
    history = workspace.results.forecast(workspace.books.open("mine"))["All"].history
    assert history["loss_ratio"].tolist()[-2:] == pytest.approx([0.7, 0.8])
    assert workspace.books.version_rows("mine", "experience", 1)["ultimate_losses"].iloc[-1] == 61


def test_a_new_diagonal_gives_what_the_whole_file_would(upload, workspace):
    rows = sample_experience(quarters=49)
    newest = rows[(rows["valuation_date"] == "2026-09-30") | rows["valuation_date"].isna()]
    assert upload(newest.to_csv(index=False), book="eight-states").json["ok"]
    book = workspace.books.open("eight-states")
    tables = {
        kind: simulate().tables[kind] for kind in ("rate_changes", "benefit_changes", "indices")
    }
    expected = forecast(
        rows, **tables, selections=selections_for(book.choices.overrides)
    ).total.projection
    got = workspace.results.forecast(book).total.projection
    assert got["period"].iloc[0] == "2026Q4"
    assert got["loss_ratio"].tolist() == pytest.approx(expected["loss_ratio"].tolist())


@pytest.mark.parametrize("mode", ["add", "replace"])
def test_the_same_file_twice_changes_nothing(upload, workspace, mode):
    upload(YEARS)
    assert upload(YEARS, mode=mode).json["title"] == "q.csv changes nothing"
    assert workspace.books.open("mine").number("experience") == 1


def test_replace_and_clear_keep_the_earlier_versions(upload, workspace):
    upload(YEARS)
    upload(HEAD + "2024Q1,1,1\n", mode="replace")
    assert periods(workspace) == ["2024Q1"]
    workspace.uploads.clear(workspace.books.open("mine"), "experience", "ann")
    assert not workspace.books.open("mine").has("experience")
    assert len(workspace.books.version_rows("mine", "experience", 1)) == 6
    assert upload(YEARS).json["title"] == "q.csv is saved as experience version 4"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEAD + "2024,100,70\n2025,pending,70\n", "Row 3, column earned_premium: 'pending' is not"),
        (HEAD + "2024Q1,100,70\n", "stored table is by year"),
        ("", "empty"),
    ],
)
def test_a_bad_file_gets_its_cause_and_changes_nothing(upload, workspace, content, cause):
    upload(YEARS)
    before = workspace.store.history("mine")
    answer = upload(content)
    assert (answer.status_code, answer.json["ok"]) == (422, False)
    assert cause in answer.json["lines"][0]
    assert workspace.store.history("mine") == before


def test_an_upload_says_when_the_book_now_needs_a_setting(upload):
    upload(YEARS)
    changes = "effective_date,change,component\n2020-01-01,0.05,medical\n"
    assert "medical share" in upload(changes, "benefit_changes").json["warnings"][0]


def test_requests_that_name_nothing_are_refused(upload, client, app):
    assert upload(YEARS, book="nobody").status_code == 404
    assert upload(YEARS, kind="settings").status_code == 404
    assert upload(YEARS, mode="both").status_code == 400
    assert client.get("/books/mine/tables/experience/9.xlsx").status_code == 404
    app.server.config["MAX_CONTENT_LENGTH"] = 100
    assert "It is over" in upload(YEARS).json["lines"][0]


@pytest.mark.parametrize("extension", ["xlsx", "csv"])
def test_every_template_uploads_and_together_they_make_a_book(upload, client, workspace, extension):
    for kind in KINDS:
        template = client.get(f"/templates/{kind}.{extension}")
        assert upload(template.data, kind, f"t.{extension}").json["ok"]
    assert workspace.results.forecast(workspace.books.open("mine")).last_period == "2024Q3"


def test_a_download_uploads_as_the_same_table_and_text_stays_text(upload, client):
    upload("segment," + HEAD + "=1+1,2024,100.5,\n0042,2024,7,3\n")
    download = client.get("/books/mine/tables/experience/1.xlsx").data
    sheet = CalamineWorkbook.from_filelike(io.BytesIO(download)).get_sheet_by_index(0)
    assert [row[0] for row in sheet.to_python()] == ["segment", "=1+1", "0042"]
    assert upload(download, mode="replace").json["title"] == "q.csv changes nothing"


def test_the_raw_schedule_p_file_uploads_and_2001_is_flagged(upload, reference_data):
    receipt = upload((reference_data / "schedule_p_workers_comp.csv").read_bytes()).json
    assert receipt["lines"][0] == "25,300 rows read."
    assert any(warning.startswith("2001 looks wrong") for warning in receipt["warnings"][:3])
    assert upload((reference_data / "indices" / "PAYEMS.csv").read_bytes(), "indices").json["ok"]
