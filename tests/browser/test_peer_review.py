"""Ann prepares a review, Bob sends it back and then approves it, and Val reads it."""

import pytest

from reports import wording
from services.accounts.users import Role
from services.review.selecting import Pick
from tests.browser.actions import expect, field, go, leave, retype, settled
from tests.browser.test_sign_in import PASSWORD, sign_in
from tests.services.test_peer_review import TREND, Department
from tests.signing_in import quick_hashes  # noqa: F401

pytestmark = pytest.mark.browser


def test_a_draft_is_sent_back_and_approved_before_the_viewer_sees_it(
    url, page, workspace, serious_faults
):
    for name, role in (("ann", Role.ACTUARY), ("bob", Role.ACTUARY), ("val", Role.VIEWER)):
        workspace.users.add(name, role, PASSWORD, "set-up")
    desk, main = Department(workspace), page.locator("main")
    plain = desk.change
    desk.pick(TREND, why="Severity is rising")
    desk.pick(Pick("indication_method", "loss_ratio"), why="The filing's method")
    first = desk.change

    def as_user(name, address):
        leave(page)  # or a page that follows a job would be refused
        page.context.clear_cookies()
        page.goto(f"{url}{address}")
        sign_in(page, name)
        settled(page)

    def click(name):
        main.get_by_role("button", name=name, exact=True).click()

    as_user("ann", "review?book=mine&tab=compare")
    # With no selections the indication is the plain one, and the steps lead from it.
    expect(main.locator(".waterfall .end td:last-child")).to_have_text(
        [wording.change(plain), wording.change(first)]
    )
    retype(field(page, "Name"), "Year end")
    click("Submit for approval")
    expect(page.locator(".badge")).to_have_text("Year end: awaiting approval")
    expect(main).to_contain_text("You submitted this review, so another actuary must approve it.")
    expect(main.get_by_role("button", name="Approve")).to_have_count(0)

    as_user("bob", "awaiting")
    main.get_by_role("link", name="Review it").click()
    method = main.locator(".reviewed li", has_text="The filing's method")
    expect(method.locator(".effect")).to_have_text(f"{wording.points(first - plain)} points")
    settled(page)
    click("Send it back")
    expect(main).to_contain_text("Not sent back. Say what must change.")
    retype(field(page, "Comment on Past loss trend (NY)"), "Why <b>4%</b>?")
    page.keyboard.press("Enter")
    expect(main.locator(".remark-made", has_text="Why <b>4%</b>?")).to_contain_text("bob")
    expect(field(page, "Comment on Past loss trend (NY)")).to_have_value("")
    assert serious_faults(page, "main") == []
    # This one is typed and never added, and must not be left behind.
    retype(field(page, "Comment on Indication method"), "Use the forecast")
    click("Send it back")
    expect(page.locator(".badge")).to_have_text("Year end: sent back")
    expect(method.locator(".remark-made")).to_contain_text("Use the forecast")

    as_user("ann", "review?book=mine&tab=compare&one=defaults")
    expect(main).to_contain_text("bob sent Year end back.")
    click("Adopt No selections")
    expect(main).to_contain_text("The two sets do not differ")
    click("Submit for approval")
    expect(main).to_contain_text("Indication method: from loss ratio to the default.")
    desk.pick(Pick("lae_ratio", 0.5))  # the draft moves on, and the submission does not

    as_user("bob", "peer-review?book=mine")
    retype(page.get_by_label("Comment on the whole review"), "Agreed")
    click("Approve")
    expect(page.locator(".badge.locked")).to_contain_text("Year end: approved by bob")

    as_user("val", "review?book=mine&review=1")
    expect(page.locator("h1")).to_have_text("This review is not shown to viewers")
    go(page, "Overview")
    expect(page.locator(".badge.locked")).to_contain_text("Year end: approved by bob")
    expect(page.locator("#indicated")).to_contain_text(wording.percent(abs(plain)))
