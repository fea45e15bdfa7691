import io
import signal
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from data.tables import KINDS

HEAD = "period,earned_premium,ultimate_losses\n"
YEARS = HEAD + "".join(f"{year},100,{60 + year % 3}\n" for year in range(2018, 2024))
# Dies once the new version is written and before it is committed. The tiny page cache makes
# SQLite put those pages in the file, as it does for a long table.
KILLED = """
import os, signal, sys, sqlalchemy as sa, cli

@sa.event.listens_for(sa.Engine, "before_cursor_execute")
def spill(db, cursor, statement, *_):
    if statement.startswith("INSERT INTO versions"):
        cursor.execute("PRAGMA cache_size = 1")

@sa.event.listens_for(sa.Engine, "after_cursor_execute")
def die(db, cursor, statement, *_):
    if statement.startswith("INSERT INTO versions"):
        os.kill(os.getpid(), signal.SIGKILL)

cli.main(sys.argv[1:])
"""


@pytest.fixture
def file(tmp_path, home):
    def write(text, name="q.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return write


def test_a_book_is_made_tried_and_added_to(ratelevel, file, workspace):
    assert "add --create" in ratelevel("import", "My Book", file(YEARS)).err
    assert ratelevel("import", "My Book", file(HEAD + "2024,x,1\n"), "--create").code == 2
    tried = ratelevel("import", "My Book", file(YEARS), "--create", "--dry-run", "--json").json
    assert (tried["new"], tried["version"], tried["book"]) == (6, None, None)
    assert "my-book" not in workspace.books.all()

    made = ratelevel("import", "My Book", file(YEARS), "--create", "--unit", 1000, "--note", "Hi")
    assert "Saved as My Book, experience version 1." in made.out
    book = workspace.books.open("my-book")
    assert (book.settings.basis.unit, book.versions["experience"].note) == (1000, "Hi. 6 rows read")
    assert "changes nothing" in ratelevel("import", "my book", file(YEARS), "--replace").out

    quarter = file(HEAD + "2023,100,70\n2024,250,170\n")
    assert "rises 150% in 2024" in ratelevel("import", "my-book", quarter, "--strict").err
    assert "saved first" in ratelevel("import", "my-book", quarter, "--follows", 0).err
    saved = ratelevel("import", "my-book", quarter, "--follows", 1, "--json").json
    assert [saved[key] for key in ("version", "new", "restated", "missing")] == [2, 1, 1, 5]
    assert saved["warnings"][0]["cause"] == "premium_jump"
    assert saved["totals"][0]["earned_premium_now"] == 850
    projected = workspace.results.forecast(workspace.books.open("my-book")).total.projection
    assert saved["projection"][0]["now"] == pytest.approx(projected["loss_ratio"][0])


def test_a_column_named_once_is_remembered(ratelevel, file):
    odd = "effective_date,Filed\n2024-01-01,0.05\n"
    assert ratelevel("import", "New", file(odd), "--create", "--kind", "rate_changes").code == 2
    named = ("--kind", "rate_changes", "--column", "Filed=change")
    assert ratelevel("import", "New", file(odd), "--create", *named).code == 0
    again = ratelevel("import", "New", file(odd + "2025-01-01,0.02\n"), "--json").json
    assert (again["kind"], again["new"]) == ("rate_changes", 1)


def test_an_exported_book_imports_as_the_same_tables(ratelevel, workspace, tmp_path):
    source = workspace.books.open("schedule-p-total")
    files = ratelevel("export", source.id, tmp_path / "out", "--format", "xlsx", "--json").json
    assert {each["kind"] for each in files["files"]} == source.versions.keys() & KINDS.keys()
    for each in files["files"]:
        assert ratelevel("import", "Copy", each["path"], "--create").code == 0
        copy = workspace.books.table(workspace.books.open("copy"), each["kind"])
        assert copy.equals(workspace.books.table(source, each["kind"]))
    one = tmp_path / "one.csv"
    assert "Name it with --kind" in ratelevel("export", "copy", one).err
    assert "has no claims" in ratelevel("export", "copy", one, "--kind", "claims").err
    assert ratelevel("export", "copy", one, "--kind", "indices", "--version", 1).code == 0
    assert not ratelevel("import", "copy", one, "--replace", "--json").json["changed"]


@pytest.mark.skipif(sys.platform == "win32", reason="needs SIGKILL")
def test_killing_an_import_leaves_the_old_version_whole(ratelevel, file, workspace):
    book = workspace.books.open("eight-states")
    before, history = workspace.books.table(book, "claims"), workspace.books.history(book)
    claims = file(before.assign(incurred=before["incurred"] + 1).to_csv(index=False))
    command = [sys.executable, "-c", KILLED, "import", book.id, claims, "--replace"]
    ran = subprocess.run(command, cwd=Path(__file__).parents[2], check=False)
    assert ran.returncode == -signal.SIGKILL
    assert workspace.books.history(book) == history
    assert workspace.books.table(workspace.books.open(book.id), "claims").equals(before)
    assert ratelevel("import", book.id, claims, "--json").json["restated"] == len(before)


def test_a_loss_run_becomes_triangles_and_both_files_are_kept(ratelevel, file, workspace):
    claims = (
        "claim_id,accident_date,valuation_date,paid,reserve\n"
        "A,2023-03-15,2023-12-31,40,30\nA,2023-03-15,2024-12-31,90,400\n"
        "B,2023-11-01,2024-12-31,5,0\nC,2024-08-20,2024-12-31,9,11\n"
    )
    premium = file("period,earned_premium\n2023,200\n2024,210\n", "premium.csv")
    run = ("import", "Run", file(claims, "run.csv"), "--create")
    assert "--premium" in ratelevel(*run).err
    assert "above zero" in ratelevel(*run, "--premium", premium, "--cap", 0).err
    assert ratelevel(*run, "--premium", premium, "--cap", 100, "--json").json["version"] == 1
    book = workspace.books.open("run")
    rows = workspace.books.table(book, "experience")
    cells = rows[["period", "reported_losses", "paid_losses", "claim_count"]].to_numpy().tolist()
    assert cells == [["2023", 70, 40, 1], ["2023", 105, 95, 2], ["2024", 20, 9, 1]]
    kept = zipfile.ZipFile(io.BytesIO(workspace.store.original(book.versions["experience"])))
    assert kept.namelist() == ["loss_run/run.csv", "premium/premium.csv"]
    assert kept.read("loss_run/run.csv").decode() == claims
