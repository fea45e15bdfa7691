import pytest

from rating import PLAN_KINDS
from tests.pages.test_drawing import drawer
from tests.services.test_mods import PLAN, small_book

TABS = {
    "book": "Off-balance",
    "worksheet": "From losses to the mod",
    "plans": "Save as version 1",
    "compare": "Who gains most",
}


@pytest.fixture
def draw(client, caplog):
    return drawer(client, caplog)


def test_every_tab_draws_under_every_kind_of_plan(draw):
    for kind in PLAN_KINDS:
        for tab, text in TABS.items():
            drawn = draw(f"/rating?book=eight-states&plan={kind}&tab={tab}&risk=Employer 280")
            assert text in drawn
            assert "This plan is illustrative" in drawn


def test_only_a_page_of_rows_is_sent(draw):
    assert draw("/rating?book=eight-states&page=2").count("tab=worksheet") == 20


def test_what_is_missing_or_wrong_is_named(draw, workspace):
    workspace.plans.add(small_book(workspace), PLAN, "ann")
    for address, text in {
        "rating?book=new-york-1921": "templates/exposure.xlsx",
        "rating?book=small": "2 risks could not be rated",
        "rating?book=small&plan=lost": "has no plan 'lost'",
        "rating?book=small&plan=whitney": "serious_share",
        "rating?book=small&year=1990": "distribution of mods for 1990",
        "rating?book=small&tab=worksheet&risk=Unrated": "Unrated cannot be rated",
        "rating?book=small&tab=worksheet&risk=Stray": "has claims but no exposure",
        "rating?book=small&tab=worksheet&risk=bolt&what_if=x": "cannot be read",
        "rating?book=small&tab=compare": "Left out, since a plan cannot rate them: 2",
        "data?book=small": "Plan plain v1",
    }.items():
        assert text in draw(f"/{address}"), address
