"""The effects of selections in points, and two sets of selections side by side."""

import json
from dataclasses import replace

import pytest

from forecasting import InputError
from forecasting.review.effects import moves
from forecasting.review.overrides import Override
from services.platform.jobs import no_progress
from services.review.peer import effects, selection_sets
from services.review.selecting import Pick, marks
from tests.services.test_one_fit import fitted  # noqa: F401
from tests.services.test_peer_review import TREND, Department, add_users
from tests.services.test_reviews import ROWS

FACTOR = Pick("factor", 1.5, "reported_losses 12", "NY")


@pytest.fixture
def desk(workspace):
    add_users(workspace)
    return Department(workspace)


def test_effects_follow_the_formula_and_only_a_selection_that_needs_a_fit_has_one(
    desk,
    fitted,  # noqa: F811
):
    desk.pick(Pick("effective_date", None), Pick("lae_ratio", 0.1))
    desk.approved()
    desk.pick(Pick("lae_ratio", 0.2))
    without = desk.change
    desk.pick(Pick("window", 6, segment="NY"), why="Recent")
    level = 1 + desk.change
    assert desk.space.reviews.open(desk.book).bridge
    fitted.clear()
    number = desk.submit("Next")
    desk.peers.approve(desk.id, number, "", "bob")
    assert fitted == []

    found = effects.of_review(desk.space, {"book": desk.id, "review": number}, "bob", no_progress)
    default, since = ({key[1]: each for key, each in found[name]} for name in ("default", "since"))
    # With no fixed expense, 1 + the change is in proportion to (1 + LAE) ÷ (1 − variable).
    assert default["lae_ratio"][""] == pytest.approx(level * (1 - 1 / 1.2))
    assert since["lae_ratio"][""] == pytest.approx(level * (1 - 1.1 / 1.2))
    assert default["variable_expense_ratio"][""] == pytest.approx(level * 0.3)
    assert default["window"][""] == pytest.approx(level - 1 - without)
    assert (set(default["window"]), set(since)) == ({"", "NY"}, {"lae_ratio", "window"})
    assert len(fitted) == 1  # for the window


def test_a_step_that_cannot_be_taken_alone_joins_the_next_and_the_steps_add_up():
    def indicate(overrides):
        given = {each.what: each.value for each in overrides}
        if given.get("profit_ratio", 0) + given.get("variable_expense_ratio", 0) >= 1:
            raise InputError("Nothing is left for losses.")
        return {"": sum(given.values())}

    one = (Override("variable_expense_ratio", 0.6), Override("lae_ratio", 0.1))
    other = (Override("profit_ratio", 0.5), Override("variable_expense_ratio", 0.2))
    steps = [([k[1] for k in m.keys], m.changes[""]) for m in moves(indicate, one, other)]
    assert steps == [
        (["profit_ratio", "variable_expense_ratio"], pytest.approx(0.1)),
        (["lae_ratio"], pytest.approx(-0.1)),
    ]


def test_a_set_is_compared_and_adopted_and_its_author_cannot_approve_it(desk):
    space, plain = desk.space, desk.change
    desk.pick(FACTOR, Pick("lae_ratio", 0.1), why="Bob's view", actor="bob")
    theirs, key = desk.change, selection_sets.save(space, desk.id, " Cautious ", "bob")
    for name in ("cautious", "The draft", " "):
        with pytest.raises(InputError, match=r"is taken|needs a name"):
            selection_sets.save(space, desk.id, name, "bob")
    desk.pick(replace(FACTOR, value=None), Pick("lae_ratio", None), actor="bob")

    sides = (selection_sets.overrides_of(space, desk.book, each) for each in ("draft", key))
    asked = json.loads(json.dumps(effects.comparing(desk.book, *sides)))
    found = effects.between(space, asked, "ann", no_progress)
    assert (found["one"][""], found["other"][""]) == pytest.approx((plain, theirs))
    factor, lae = (each["changes"][""] for each in found["moves"])
    assert (factor + lae, lae) == pytest.approx((theirs - plain, (1 + theirs) * (1 - 1 / 1.1)))

    seen = marks(desk.book.choices.overrides)
    desk.pick(TREND, why="Ada's view", actor="ada")
    with pytest.raises(InputError, match="changed after you opened the page"):
        selection_sets.adopt(space, desk.id, key, "ann", seen)
    before = desk.book.choices.overrides
    selection_sets.adopt(space, desk.id, key, "ann")
    assert (desk.change, desk.overrides["factor"].why) == (theirs, "Bob's view")
    assert selection_sets.saved(space, desk.book)[-1].overrides == before
    number = desk.submit()
    assert desk.entry(number).submission.preparers == ("ann", "bob")

    # On later losses a set keeps the draft's date, and what differs needs another look.
    desk.peers.approve(desk.id, number, "", "ada")
    desk.upload(ROWS)
    undo = f"set {selection_sets.REPLACED}"
    with pytest.raises(InputError, match="Roll the last review forward"):
        selection_sets.adopt(space, desk.id, undo, "ann")
    space.reviews.roll_forward(desk.id, "ann")
    selection_sets.adopt(space, desk.id, undo, "ann")
    assert desk.overrides["effective_date"].value == "2025-07-01"
    assert [what for what, each in desk.overrides.items() if each.look] == ["loss_trend"]
