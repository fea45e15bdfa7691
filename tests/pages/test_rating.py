import re
from urllib.parse import urlencode

import pytest

from rating import PLAN_KINDS
from services.mods import WhatIf, write_what_ifs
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


def test_a_plan_not_yet_in_force_draws_a_warning(draw):
    assert "after the year rated, 2019. Choose" in draw("/rating?book=eight-states&year=2019")
    assert "after the year rated" not in draw("/rating?book=eight-states&tab=compare")


def test_the_claim_last_worked_on_stays_chosen(draw):
    def chosen(*steps):
        query = urlencode(
            {"tab": "worksheet", "risk": "Employer 021", "what_if": write_what_ifs(list(steps))}
        )
        return re.search(
            r'"what_if": "claim"}.*?\], [^{]*?"value": (null|"\w+")', draw(f"/rating?{query}")
        )[1]

    assert chosen(WhatIf("change", "C00673", 10.0)) == '"C00673"'
    assert chosen(WhatIf("drop", "C00673")) == "null"


def test_a_retro_price_names_the_examples_that_it_still_uses(draw):
    assert "made-up examples" not in draw("/credibility?tab=retro")
    assert "insurance charge 40%" in draw("/credibility?tab=retro&standard_premium=100000")
