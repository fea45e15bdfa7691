from tests.browser.actions import expect, field, go, settled
from tests.forking import forked

PASSWORD = "correct horse"


def sign_in(page, name):
    page.get_by_label("Name").fill(name)
    page.get_by_label("Password").fill(PASSWORD)
    page.get_by_role("button", name="Sign in").click()


def sign_in_again(page, name):
    with page.context.expect_page() as tab:
        page.get_by_role("dialog").get_by_role("button", name="Sign in").click()
    tab.value.get_by_label("Name").fill(name)
    tab.value.get_by_label("Password").fill(PASSWORD)
    with tab.value.expect_event("close"):
        tab.value.evaluate("document.forms[0].requestSubmit()")


def add_user(page, name):
    field(page, "Name or email address").fill(name)
    field(page, "Password").fill(PASSWORD)
    page.get_by_role("button", name="Add the user").click()


def test_a_team_starts_and_a_session_ends_mid_page(page, faults, home, fits, workspace):
    with forked(home, fits, RATELEVEL_PATH_PREFIX="rates") as url:
        page.goto(f"{url}users")
        add_user(page, "ada")
        sign_in_again(page, "ada")
        expect(page.locator(".account")).to_contain_text("Admin")
        settled(page)

        workspace.users.change("ada", "someone", password=PASSWORD)
        add_user(page, "val")
        expect(page.get_by_role("dialog")).to_be_visible()
        assert workspace.users.find("val") is None
        sign_in_again(page, "ada")
        expect(page.get_by_text("Added val as viewer.")).to_be_visible()
        expect(field(page, "Password")).to_have_value("")

        posted = "fetch('books/eight-states/plans', {method: 'POST'}).then(r => r.json())"
        assert page.evaluate(posted)["lines"] == ["It has no field called file."]  # CSRF passed

        page.get_by_role("button", name="Sign out").click()
        expect(page.get_by_text("You are signed out.")).to_be_visible()
        sign_in(page, "val")
        expect(page.locator(".account")).to_contain_text("Viewer")
        go(page, "Exhibits")
        expect(page.get_by_role("navigation").get_by_role("link", name="Users")).to_have_count(0)
        expect(page.locator("#toast")).to_be_empty()
    # The browser itself reports each refused request.
    faults[:] = [
        each for each in faults if not ("status of 401" in each or "status of 400" in each)
    ]
