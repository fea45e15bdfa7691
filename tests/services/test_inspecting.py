import pytest

from rating import InputError
from rating.schedule import SCHEDULE_KINDS
from services.inspecting import Answers, AnswersError, answers_in

RISK = "Employer 280"


def opened(workspace, kind="judgement"):
    book = workspace.books.open("eight-states")
    return book, workspace.schedules.plans.open(book, kind).plan


def premises(percent, reason="Rebuilt", **once):
    first = {"modification": percent, "reason": reason}
    return Answers({"risk": RISK, "policy_year": "2027"} | once, [first, {}, {}, {}, {}])


def test_a_stored_inspection_rates_the_same_from_its_form(workspace):
    for kind in SCHEDULE_KINDS:
        book, plan = opened(workspace, kind)
        stored = workspace.schedules.worksheet(book, plan, RISK)
        assert workspace.inspecting.rate(book, plan, answers_in(plan, stored.rows))[0].lines == (
            stored.lines
        )


def test_saving_adds_a_version_and_changes_only_that_risk_and_year(workspace):
    book, plan = opened(workspace)
    before = workspace.schedules.rating(book, plan).inspections
    workspace.inspecting.save(book, plan, premises(-7), "", "ann")
    book = opened(workspace)[0]
    after = workspace.schedules.rating(book, plan).inspections
    assert after[:-1].equals(before)
    assert after.iloc[-1][["risk", "policy_year", "schedule_factor"]].tolist() == [RISK, 2027, 0.93]
    assert book.versions["inspections_judgement"].actor == "ann"

    with pytest.raises(InputError, match="did not start from"):
        workspace.inspecting.save(book, plan, premises(2), "", "bob")
    seen = workspace.inspecting.seen(book, plan, RISK, 2027)
    workspace.inspecting.save(book, plan, premises(2), seen, "bob")
    assert workspace.schedules.worksheet(opened(workspace)[0], plan, RISK).schedule_factor == 1.02


def test_what_is_refused_names_its_cell_and_stores_nothing(workspace):
    book, plan = opened(workspace)
    for answers, cell in (
        (premises(-5, " "), (0, "reason")),
        (premises(-11), (0, "modification")),
        (premises("x"), (0, "modification")),
        (premises(1, policy_year="27"), (None, "policy_year")),
        (premises(1, policy_year="0000"), (None, "policy_year")),
        (premises(1, policy_year=""), (None, "policy_year")),
        (premises(1, risk=""), (None, "risk")),
        (premises(1, risk=RISK.upper()), (None, "risk")),
        (premises(1, payroll=-1), (None, "payroll")),
    ):
        with pytest.raises(AnswersError) as refusal:
            workspace.inspecting.save(book, plan, answers, "", "ann")
        assert list(refusal.value.faults) == [cell]
    assert opened(workspace)[0].fingerprint == book.fingerprint


def test_a_fraction_in_a_field_of_percent_is_refused(workspace):
    book, plan = opened(workspace)
    with pytest.raises(AnswersError, match="For -5%, type -5"):
        workspace.inspecting.rate(book, plan, premises(-0.05))
    assert workspace.inspecting.rate(book, plan, premises(-0.5))[0].schedule_factor == 0.995
