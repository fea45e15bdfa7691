"""The routes, the page and the commands."""

import io
import json
import shutil
import sqlite3
import threading
from contextlib import closing

import pytest

from app import create_app
from services.platform.settings import Settings
from services.review import exhibits, importing
from tests.cli.conftest import ratelevel  # noqa: F401
from tests.pages.test_drawing import drawer
from tests.reports.books import cell, opened, pages, says
from tests.reports.test_archive import edited

SMALL = "books/schedule-p-total/review"


def test_a_review_locked_by_the_first_release_gives_its_stored_figures(tmp_path, fixtures):
    with closing(sqlite3.connect(tmp_path / "ratelevel.sqlite")) as db:
        db.executescript((fixtures / "format_1.sql").read_text())
    server = create_app(Settings(home=tmp_path)).server
    with closing(server.extensions["ratelevel"]):
        for number, change in json.loads((fixtures / "format_1.json").read_text()).items():
            paper, book, sent = (
                server.test_client().get(f"/books/kept/review.{form}?review={number}&wait=60").data
                for form in ("pdf", "xlsx", "zip")
            )
            first = pages(paper)[0]
            assert says(first, f"{abs(change):.1%} from")
            assert "DRAFT" not in first
            assert says("".join(pages(paper)), "An earlier release locked this review")
            assert says(first, "This review") == (number == "2")
            sheets = opened(book)
            assert "Mismatches" not in sheets
            figure = cell(sheets["7 Indication"], "Indicated change", "Whole book")
            assert (figure.value, figure.font.italic) == (pytest.approx(change), False)
            stored = importing.reproduce(sent, "sent.zip")[0].manifest.figures
            assert stored[""]["Indicated change"] == change


def test_slow_work_shows_its_progress_and_then_its_file(client, workspace, caplog, monkeypatch):
    go, make, draw = threading.Event(), exhibits.made_apart, drawer(client, caplog)
    monkeypatch.setattr(exhibits, "made_apart", lambda *a, **k: go.wait(60) and make(*a, **k))
    script = client.get(f"/{SMALL}.xlsx?wait=0")
    browser = client.get(f"/{SMALL}.xlsx?wait=0", headers={"Accept": "text/html"})
    assert (script.status_code, browser.status_code) == (202, 303)
    assert "Cancel" in draw(browser.location)
    go.set()
    workspace.jobs.wait(script.json["status"].split("/")[-1], 60)
    assert script.json["file"] in draw(browser.location)
    made = client.get(script.json["file"])
    assert "Schedule-P-all-insurers-Draft-review.xlsx" in made.headers["Content-Disposition"]
    assert client.get(f"/{SMALL}.xlsx?wait=0").data == made.data

    for address, status, cause in (
        ("books/nobody/review.pdf", 404, "no book"),
        (f"{SMALL}.pdf?review=x", 422, "no review 'x'"),
        (f"{SMALL}.pdf?segment=Utah&wait=60", 422, "'Utah' has no indication"),
        (f"{SMALL}.zip?segment=Utah", 422, "An archive holds the whole book"),
        (f"{SMALL}.pdf?review=9&wait=60", 422, "no locked review 9"),
        ("books/new-york-1921/review.pdf?wait=60", 422, "State the assumptions"),
        ("books/eight-states/mod-worksheet.pdf?risk=Nobody", 422, "not in the exposure"),
        ("books/eight-states/mod-worksheets-pdf.zip?search=zzz&wait=60", 422, "would have 0"),
    ):
        answer = client.get(f"/{address}")
        assert (answer.status_code, cause in answer.text) == (status, True), address
    assert "has no exhibits yet" in draw("/exhibits?book=new-york-1921")

    content = edited(edit=lambda manifest: manifest["figures"][""].update({"Indicated rate": 9}))
    job = client.post("/reviews/import", data={"file": (io.BytesIO(content), "a.zip")}).json["job"]
    workspace.jobs.wait(job, 60)
    page = draw(f"/exhibits?book=schedule-p-total&job={job}")
    assert all(words in page for words in ("1 of its figures", "Indicated rate", "book=sent"))


def test_the_commands_write_exhibits_and_carry_a_review(ratelevel, fixtures, home, tmp_path):  # noqa: F811
    folder = fixtures / "indication"
    given = [folder / "experience.csv", "--assumptions", folder / "assumptions.toml", "--json"]
    out = {form: tmp_path / f"out.{form}" for form in ("xlsx", "pdf", "zip")}
    flags = ["--xlsx", out["xlsx"], "--pdf", out["pdf"], "--archive", out["zip"], "--simulated"]
    change = ratelevel("indicate", *given, *flags).json["total"]["indicated_change"]
    summary = opened(out["xlsx"].read_bytes())["Summary"]
    assert cell(summary, "Indicated change", "In this workbook").value == pytest.approx(change)
    first = pages(out["pdf"].read_bytes())[0]
    assert says(first, f"{abs(change):.1%}")
    assert says(first, "missed the book's loss ratio by")
    assert ratelevel("review", "import", out["zip"], "--check", "--json").json["book"] == ""
    assert ratelevel("review", "import", out["zip"], "--json").json["book"] == "experience"
    assert ratelevel("review", "export", "experience", out["zip"]).code == 0
    assert "reproduces here" in ratelevel("review", "import", out["zip"], "--check").out

    out["zip"].write_bytes(edited(edit=lambda manifest: manifest["figures"].pop("007")))
    assert ratelevel("review", "import", out["zip"], "--check").code == 1
    refused = ratelevel("indicate", *given, "--pdf", tmp_path / "no" / "out.pdf")
    assert (refused.code, refused.out, "cannot be written" in refused.err) == (2, "", True)


def test_no_exhibit_is_written_over_an_input_or_another(ratelevel, fixtures, tmp_path):  # noqa: F811
    def copied(folder):
        return shutil.copytree(fixtures / folder, tmp_path / folder)

    rated, inspected, review = map(copied, ("mod_split", "schedule_causes", "indication"))
    tables = [f"--{name}={rated / name}.csv" for name in ("classes", "exposure", "claims")]
    commands = {
        review / "experience.csv": [
            "indicate",
            review / "experience.csv",
            f"--assumptions={review}/assumptions.toml",
        ],
        rated / "claims.csv": ["mod", f"--plan={rated}/plan.toml", *tables],
        inspected / "inspections.csv": [
            "schedule",
            f"--plan={inspected}/plan.toml",
            f"--inspections={inspected}/inspections.csv",
        ],
    }
    for path, command in commands.items():
        before, refused = path.read_bytes(), ratelevel(*command, "--xlsx", path)
        assert (refused.code, "is an input" in refused.err, path.read_bytes()) == (2, True, before)
        twice = ratelevel(*command, "--xlsx", tmp_path / "a.zip", "--pdf", tmp_path / "a.zip")
        assert (twice.code, "two outputs" in twice.err) == (2, True)
