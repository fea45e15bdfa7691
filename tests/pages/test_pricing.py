import pytest

from forecasting import InputError
from services.review.selecting import Pick
from tests.pages.test_drawing import drawer
from tests.services.test_pricing import Desk
from tests.signing_in import Visitor, add_team, quick_hashes  # noqa: F401


@pytest.fixture
def draw(client, caplog):
    return drawer(client, caplog)


def test_each_tab_answers_and_what_is_wrong_is_named(draw, workspace):
    desk = Desk(workspace)
    assert "missing: exposure, claims" in draw("/pricing?book=mine&tab=distribution")
    desk.upload("classes", "class_code,loss_cost\n5403,2.2\n")
    desk.upload(
        "exposure", "risk,class_code,policy_year,payroll\nA,8810,2024,100\nB,5403,2024,100\n"
    )
    desk.upload("claims", "risk,claim_id,policy_year,injury_type,incurred\nA,1,2024,death,9\n")
    with pytest.raises(InputError, match="The swing limit must be from 0% to 100%"):
        workspace.selecting.pick(desk.id, [Pick("swing_limit", -0.05)], "ann")
    workspace.selecting.pick(desk.id, [Pick("swing_limit", 0.2), Pick("class_standard", 1)], "ann")
    for query, text in {
        "": "Indicated multiplier",
        "tab=circular&by=risk": "+10.0%",
        "tab=circular&in_force=1/1/2001": "No policy is in force on January 1, 2001",
        "tab=renewals&every=month&split=size": "−10.0%",
        # The only class with premium takes the change, 3.30 × 1.1, and the other its limit.
        "tab=distribution&change=10": "3.63",
        "tab=distribution&change=10%25": "2.97",
        "tab=review&months=3": "0.81",
    }.items():
        assert text in draw(f"/pricing?book=mine&{query}"), query
    assert "templates/multipliers.xlsx" in draw("/pricing?book=new-york-1921")


def test_prices_need_no_experience(draw, workspace):
    Desk(workspace, ["experience", "rate_changes"])
    assert "It needs an indication" in draw("/pricing?book=mine")
    assert "+10.0%" in draw("/pricing?book=mine&tab=circular")
    assert "−10.0%" in draw("/pricing?book=mine&tab=renewals")
    assert workspace.selecting.pick("mine", [Pick("swing_limit", 0.2)], "ann")


def test_a_viewer_sees_no_policy(app, workspace):
    desk = Desk(workspace, ["experience"])
    header = "risk,effective_date,class_code,payroll\n"
    desk.upload("policies", f"{header}Zq7,2022-01-01,8810,5\nZq7,2022-06-01,8810,5\n")
    add_team(workspace)
    for name, sees in (("val", False), ("ann", True)):
        visitor = Visitor(app).sign_in(name)
        for address in ("/pricing?tab=circular&by=risk", "/data?table=policies"):
            assert ("Zq7" in visitor.draw(f"{address}&book=mine").text) == sees
        assert ("Zq7" in visitor.open("/books/mine/tables/policies/2.csv").text) == sees
