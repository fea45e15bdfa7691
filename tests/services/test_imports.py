"""A file's way from the upload route, through its preview, to a version, and back again."""

import io
import re
from dataclasses import replace
from datetime import date

import pytest
from flask import g

from data.store.documents import BookSettings
from data.store.records import ConflictError
from data.tables import BENEFIT_CHANGES, RATE_CHANGES
from forecasting import Basis, InputError
from pages.data.corrections import read_typed_row
from server.access import Actor, Role
from services.books import versions
from services.intake import corrections, imports
from services.intake.imports import Request, Waiting
from services.intake.loss_runs import LossRun
from services.platform.jobs import Cancelled, no_progress
from tests.pages.test_drawing import drawer

HEAD = "period,earned_premium,ultimate_losses\n"
YEARS = HEAD + "".join(f"{year},100,{60 + year % 3}\n" for year in range(2018, 2024))
CLAIMS = "risk,claim_id,policy_year,injury_type,incurred\nAcme,SECRET-7,2023,death,{}\n"


class Desk:
    def __init__(self, space, client):
        self.space, self.client = space, client
        space.books.create(BookSettings(name="Mine"), "ann")

    @property
    def book(self):
        return self.space.books.open("mine")

    def store(self, text, kind="experience", actor="ann"):
        self.space.uploads.upload("mine", kind, text.encode(), "a.csv", replace=False, actor=actor)

    def hold(self, text, kind="experience"):
        file = {"file": (io.BytesIO(text.encode()), "q.csv")}
        return self.client.post(f"/books/mine/tables/{kind}/preview", data=file).json["upload"]

    def ask(self, text, kind="experience", replacing=False, **options):
        seen = {each: self.book.number(each) for each in (kind, "settings")}
        return Request(
            "mine", kind, (Waiting(kind, self.hold(text, kind), options),), replacing, seen
        )

    def preview(self, request):
        given = imports.arguments(request)
        return imports.as_preview(imports.preview_job(self.space, given, "ann", no_progress))

    def save(self, request, progress=no_progress):
        given = imports.arguments(request)
        return imports.as_receipt(imports.save_job(self.space, given, "ann", progress))

    def rows(self, kind="experience"):
        return self.space.books.table(self.book, kind)


@pytest.fixture
def desk(workspace, client):
    return Desk(workspace, client)


@pytest.fixture
def draw(client, caplog, monkeypatch):
    monkeypatch.setattr("pages.data.preview._WAIT", 60)
    return lambda query, book="mine": drawer(client, caplog)(f"/data?book={book}&{query}")


def test_a_preview_saves_nothing_and_foretells_what_saving_does(desk):
    desk.store(YEARS)
    then = desk.space.results.forecast(desk.book).total.projection["loss_ratio"][0]
    request = desk.ask(HEAD + "2023,100,75\n")
    preview = desk.preview(request)
    assert desk.book.number("experience") == 1
    receipt = desk.save(replace(request, note="Audited"))
    now = desk.space.results.forecast(desk.book).total.projection["loss_ratio"][0]
    assert now != then
    assert preview.effect.segments[["was", "now"]].iloc[0].tolist() == pytest.approx([then, now])
    assert receipt.version == 2
    assert desk.book.versions["experience"].note == "Audited. 1 row read: 0 new, 1 restated"
    assert (
        desk.client.get("/books/mine/tables/experience/2/original").text == HEAD + "2023,100,75\n"
    )
    assert desk.space.pending.get(request.files[0].id) is None


def test_a_colleague_who_saves_first_is_named_and_not_overwritten(desk):
    desk.store(YEARS)
    request = desk.ask(HEAD + "2024,100,70\n", replacing=True)
    desk.store(HEAD + "2023,100,99\n", actor="bob")
    with pytest.raises(ConflictError, match="bob saved first: experience version 2"):
        desk.save(request)

    def meanwhile(_fraction, text):
        if text == "Saving":
            desk.store(HEAD + "2022,100,98\n", actor="cy")

    with pytest.raises(ConflictError, match="cy saved first"):
        desk.save(replace(request, seen={"experience": 2, "settings": 1}), meanwhile)
    assert desk.rows()["ultimate_losses"].tolist()[-2:] == [98, 99]
    request = desk.ask(YEARS)
    desk.space.books.save_settings(
        desk.book, BookSettings(name="Mine", basis=Basis(unit=1e3)), "di"
    )
    with pytest.raises(ConflictError, match="di saved first: settings"):
        desk.save(request)


def test_cancelling_at_any_step_saves_nothing(desk):
    request, steps = desk.ask(CLAIMS.format(5), "claims"), []

    def cancel_at_the_next_new_step(fraction, text):
        if (fraction, text) not in steps:
            steps.append((fraction, text))
            raise Cancelled

    while not desk.book.has("claims"):
        try:
            desk.save(request, cancel_at_the_next_new_step)
        except Cancelled:
            assert not desk.book.has("claims")
    assert len(steps) >= 4
    assert [fraction for fraction, _ in steps] == sorted(fraction for fraction, _ in steps)


def test_a_save_that_fails_leads_back_to_its_preview(desk, draw):
    request = desk.ask("date,change\n3/4/2024,5%\n", "rate_changes", date_order="day")
    desk.store("date,change\n2020-01-01,1%\n", "rate_changes", actor="bob")
    job = desk.space.jobs.start(
        imports.save_job, imports.arguments(request), "ann", role=2, wait=60
    )
    page = draw(f"saved={job.id}")
    assert "bob saved first" in page
    again = draw(re.search(r'"Back to the preview", "href": "/data\?book=mine&(.*?)"', page)[1])
    assert "2024-04-03" in again
    assert "Save as version 2" in again


def test_a_chosen_column_is_remembered_for_the_next_file(desk, draw):
    odd = YEARS.replace("earned_premium", "Net (all) rev.")
    page = draw(f"upload={desk.hold(odd)}")
    assert "cannot be saved as it stands" in page
    assert "experience:column:Net (all) rev." in page
    desk.save(desk.ask(odd, columns={"Net (all) rev.": "earned_premium"}))
    (reading,) = desk.preview(desk.ask(odd + "2024,100,70\n")).readings
    assert "Net (all) rev. is remembered from an earlier file" in reading.notes[0]
    assert reading.row_count == 7
    assert (
        {version.kind for version in desk.space.books.history(desk.book)}
        == {*desk.book.versions}
        == {"settings", "choices", "experience"}
    )


def test_a_remembered_column_can_be_forgotten(desk):
    series = "date,jobs,wages\n2024-01-01,1,2\n"
    desk.save(desk.ask(series, "indices", columns={"wages": "ignore"}))
    assert desk.preview(desk.ask(series, "indices")).readings[0].row_count == 1
    desk.save(desk.ask(series, "indices", columns={"wages": "auto"}))
    assert desk.rows("indices")["series"].tolist() == ["jobs", "wages"]
    assert desk.space.books.mappings(desk.book) == {}


def test_a_new_quarters_effect_is_told_for_one_period(desk):
    rows = [
        f"{2020 + n // 4}Q{n % 4 + 1},100,{(50, 70, 55, 62)[n % 4] + n % 3}\n" for n in range(16)
    ]
    desk.store(HEAD + "".join(rows))
    before = desk.space.results.forecast(desk.book).total.projection.set_index("period")
    (said,) = desk.preview(desk.ask(HEAD + "2024Q1,100,80\n")).effect.sentences(saved=False)
    assert said.endswith(
        f"for 2024Q2. Without this change it is {before['loss_ratio']['2024Q2']:.1%}."
    )


def test_the_page_offers_the_readers_question_and_takes_the_answer(desk, draw):
    held = desk.hold("effective_date,change\n3/4/2024,5%\n5/6/2024,2%\n", "rate_changes")
    asked = draw(f"upload={held}")
    assert "rate_changes:date_order" in asked
    assert "save-upload" not in asked
    answered = draw(f"upload={held}&rate_changes:date_order=day")
    assert "2024-04-03" in answered
    assert "Save as version 1" in answered


def test_a_column_in_doubt_starts_blank_so_that_its_likeliest_reading_can_be_chosen(desk, draw):
    held = desk.hold("period,earned_premium,IBNR,Incurred\n2024,100,10,70\n")
    chosen = r'"id": {"query": "experience:column:%s"}.*?"value": (null|"\w+")(?!, "label")'
    page = draw(f"upload={held}")
    assert re.search(chosen % "Incurred", page)[1] == "null"
    assert re.search(chosen % "period", page)[1] == '"period"'
    assert "Save as version 1" in draw(f"upload={held}&experience:column:Incurred=reported_losses")


def test_each_state_of_a_preview_draws(desk, draw):
    desk.store(YEARS)
    assert "q.csv changes nothing" in (same := draw(f"upload={desk.hold(YEARS)}"))
    assert "save-upload" not in same
    quarters = desk.hold(HEAD + "2024Q1,100,70\n")
    assert "stored table is by year" in draw(f"upload={quarters}")
    assert "Replacing drops 6 stored rows" in draw(f"upload={quarters}&mode=replace&rows=missing")
    assert "no longer waiting" in draw("upload=gone")
    assert "no longer waiting" in draw(f"upload={quarters}", "eight-states")
    assert "No such version" in draw("table=experience&version=9")


def test_two_versions_are_compared_and_one_is_restored(desk, draw):
    desk.store(YEARS)
    first = desk.rows()
    desk.store(HEAD + "2023,100,75\n2024,100,70\n")
    desk.space.uploads.clear(desk.book, "experience", "ann")
    one, two = (desk.space.books.version("mine", "experience", number) for number in (1, 2))
    changes = versions.difference(desk.space, desk.book, two, one).changes
    assert (changes.added, changes.restated, changes.missing) == (0, 1, 1)
    for query in ("version=1&against=2&rows=restated", "version=1", "version=3"):
        assert "Totals by segment" in draw(f"table=experience&{query}")
    assert versions.restore(desk.space, desk.book, "experience", 1, "bob").version == 4
    assert desk.rows().equals(first)
    assert desk.client.get("/books/mine/tables/experience/4/original").text == YEARS
    assert versions.restore(desk.space, desk.book, "experience", 1, "bob").version is None
    assert len(desk.space.books.version_rows("mine", "experience", 2)) == 7


def test_a_viewer_sees_no_claim_original_or_preview(app, workspace, client, draw):
    who = [Actor("ann", Role.ACTUARY)]
    app.server.before_request(lambda: setattr(g, "actor", who[0]))
    desk = Desk(workspace, client)
    desk.store(YEARS)
    for amount in (5, 6):
        desk.store(CLAIMS.format(amount), "claims")
    pages = [
        "table=claims",
        "table=claims&version=2",
        f"upload={desk.hold(CLAIMS.format(7), 'claims')}",
    ]
    files = ["claims/1.csv", "claims/1.xlsx", "claims/1/original", "experience/1/original"]
    for role, status in ((Role.ACTUARY, 200), (Role.VIEWER, 403)):
        who[0] = Actor("val", role)
        assert {"SECRET-7" in draw(page) for page in pages} == {status == 200}
        assert {client.get(f"/books/mine/tables/{file}").status_code for file in files} == {status}
    assert client.get("/books/mine/tables/experience/1.csv").status_code == 200
    assert client.post("/books/mine/tables/claims/preview").status_code == 403


def test_a_typed_correction_is_a_version_and_moves_no_other_row(desk):
    exact = 0.1 + 0.2 - 0.27
    desk.store(
        f"date,change\n2022-01-01,{exact!r}\n2023-01-01,0.05\n2024-01-01,0.01\n", "rate_changes"
    )
    newest, middle, oldest = corrections.as_typed(desk.space, desk.book, RATE_CHANGES)

    def save(*rows):
        return corrections.save(desk.space, desk.book, RATE_CHANGES, rows, note="Filed", actor="bo")

    assert save(newest, middle, oldest).version is None
    added = {"effective_date": "2025-07-01", "change": "0.5", "applies_to": "in_force"}
    save(
        {"applies_to": "in_force"},
        added,
        newest | {"remove": True},
        middle | {"change": "-2"},
        oldest,
    )
    assert desk.rows("rate_changes")["change"].tolist() == [exact, -0.02, 0.005]
    version = desk.book.versions["rate_changes"]
    assert version.note.startswith("Filed. Typed correction.")
    assert version.note.endswith("1 new, 1 restated, 1 dropped")


def test_a_typed_fault_names_the_grids_row(desk):
    desk.store("segment,period,earned_premium,paid_losses\nNY,2024,9,5\n")
    good = {"effective_date": "2024-01-01", "change": "3"}
    faults = {
        "Row 3, component: Choose one": good | {"component": "dental"},
        "Row 3: 1824-01-01 cannot be right": good | {"effective_date": "1824-01-01"},
        "Row 3, column change: A decrease must be less": good | {"change": "-100"},
        "Row 3, effective date: It is blank": {"change": "2"},
        "Row 3: It conflicts with row 2": good,
        "There is no segment NJ": good | {"segment": "NJ"},
    }
    for cause, row in faults.items():
        with pytest.raises(InputError, match=cause):
            corrections.save(
                desk.space, desk.book, BENEFIT_CHANGES, [{}, good, row], note="", actor="a"
            )
    assert not desk.book.has("benefit_changes")
    for cause, cell in (("change", "lots"), ("effective_date", "3/4/2022")):
        with pytest.raises(InputError, match=f"Row 3, {cause.replace('_', ' ')}: '{cell}'"):
            read_typed_row(3, good | {cause: cell})
    years = [good | {"effective_date": f"{year}-01-01"} for year in (2024, 2023, 2022, 1992)]
    saved = corrections.save(desk.space, desk.book, BENEFIT_CHANGES, years, note="", actor="a")
    assert saved.warnings[-1].startswith("Row 4 (1992-01-01) has a doubtful date")


def test_a_loss_run_is_previewed_once_both_files_are_there(desk, draw):
    run, premium = (
        desk.hold(desk.client.get(f"/templates/{kind}.csv").text, kind)
        for kind in ("loss_run", "premium")
    )
    assert "save-upload" not in draw(f"start=loss-run&loss_run={run}")
    both = f"start=loss-run&loss_run={run}&premium={premium}"
    assert '"reported_losses": 14300' in draw(both)  # the template's 11,800 paid and 2,500 reserved
    assert '"reported_losses": 14300' not in (capped := draw(f"{both}&cap=10,000"))
    assert '"reported_losses": 10000' in capped
    assert "is not an amount" in draw(f"{both}&cap=lots")
    assert "cannot be by quarter" in draw(f"{both}&by=quarter")


def test_a_new_year_is_compared_with_what_the_stored_data_said_of_it(desk):
    desk.store(YEARS)
    two_years = desk.space.results.inputs(desk.book).forecast(2).total.projection
    effect = desk.preview(desk.ask(HEAD + "2024,100,75\n")).effect
    assert (two_years["period"][1], effect.segments["period"][0]) == ("2025", "2025")
    assert effect.segments["was"][0] == pytest.approx(two_years["loss_ratio"][1])


def test_a_loss_run_follows_its_premiums_fiscal_years(desk):
    claims = (
        "accident_date,valuation_date,paid\n"
        "2022-07-01,2024-06-30,1\n2023-06-30,2024-06-30,2\n2023-07-01,2024-06-30,40\n"
    )
    premium = "period,earned_premium\nFY2023,100\nFY2024,100\n"
    files = (
        Waiting("loss_run", desk.hold(claims, "loss_run"), {}),
        Waiting("premium", desk.hold(premium, "premium"), {"fiscal_year_end": "6"}),
    )
    preview = desk.preview(Request("mine", "experience", files, False, {}, LossRun()))
    assert preview.built.rows[["period", "valuation_date", "paid_losses"]].to_numpy().tolist() == [
        ["2023", "2024-12-31", 3],
        ["2024", "2024-12-31", 40],
    ]
    assert preview.reconciliation.anomalies[0].cause == "fiscal_years"


def test_a_segment_that_drops_out_of_the_projection_is_named(desk):
    rows = YEARS.splitlines()[1:]
    desk.store(f"segment,{HEAD}" + "".join(f"{name},{row}\n" for name in "AB" for row in rows))
    effect = desk.preview(desk.ask(f"segment,{HEAD}A,2024,100,60\nB,2024,1,1\n")).effect
    assert any(text.startswith("No longer projected: B.") for text in effect.warnings)


def test_rows_past_the_as_of_date_are_said_to_be_hidden(desk):
    settings = replace(desk.book.settings, basis=Basis(as_of=date(2024, 1, 31)))
    desk.space.books.save_settings(desk.book, settings, "ann")
    desk.store(YEARS)
    assert desk.preview(desk.ask(HEAD + "2023,100,80\n")).effect.hidden is None
    request = desk.ask(HEAD + "2024,100,80\n")
    assert (
        "January 31, 2024, hides 1 later row."
        in desk.preview(request).effect.sentences(saved=False)[1]
    )
    assert any("hides 1 later row" in line for line in desk.save(request).lines)
