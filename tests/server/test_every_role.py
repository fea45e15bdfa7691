"""Every route, page and callback with every role. Whatever is added later is walked too."""

import dash
import pytest
from dash import Input

from server.access import Role, declared
from server.gate import ROUTER
from tests.server import crawling
from tests.signing_in import TEAM, Visitor, add_team, quick_hashes  # noqa: F401

LET_IN = 299
OPEN_TO_ALL = {
    "/healthz",
    "/sign-in",
    "/sign-in/provider",
    "/sign-in/callback",
    "/_favicon.ico",
    "/assets/<path:filename>",
    "/assets/all.<any(css, js):kind>",
    "/_dash-component-suites/<string:package_name>/<path:fingerprinted_path>",
}
VIEWERS_MAY_POST = {"/sign-out", "/password"}
DASH = {"/": Role.VIEWER, "/<path:path>": Role.VIEWER, "/_reload-hash": None}
DASH |= {"/_dash-layout": Role.VIEWER, "/_dash-dependencies": Role.VIEWER}


def visitors(app, workspace):
    add_team(workspace)
    team = {role: Visitor(app).sign_in(name) for name, role in TEAM.items()}
    return {Role.ANYONE: Visitor(app), **team}


@pytest.fixture
def at_the_gate(app, workspace):
    """Visitors whose requests stop as soon as they are let in."""
    stop = []
    app.server.before_request(lambda: ("", LET_IN) if stop else None)
    found = visitors(app, workspace)
    stop.append(True)
    return found


def let_in(answers):
    """The roles that got through. The rest must have been refused in the proper way."""
    for role, answer in answers.items():
        assert answer.status_code in (LET_IN, *((401, 302) if role is Role.ANYONE else (403,)))
    return [role for role, answer in answers.items() if answer.status_code == LET_IN]


def from_role(least):
    return [role for role in Role if least is not None and role >= least]


def test_every_route(app, at_the_gate):
    rules = [r for r in app.server.url_map.iter_rules() if r.rule != "/_dash-update-component"]
    assert len(rules) > 20
    for rule in rules:
        if rule.rule in OPEN_TO_ALL:
            least = Role.ANYONE
        elif rule.rule in DASH:
            least = DASH[rule.rule]
        else:
            least = declared(app.server.view_functions[rule.endpoint])
            writes = rule.methods - {"GET", "HEAD", "OPTIONS"} and rule.rule not in VIEWERS_MAY_POST
            assert (least or 0) >= (Role.ACTUARY if writes else Role.VIEWER), rule.rule
        address = next(crawling.addresses(rule))
        for method in rule.methods - {"OPTIONS"}:
            answers = {role: each.open(address, method) for role, each in at_the_gate.items()}
            assert let_in(answers) == from_role(least), f"{method} {rule.rule}"


def test_every_page(at_the_gate):
    roles = {page["path"]: declared(page["layout"]) for page in dash.page_registry.values()}
    assert (roles["/"], roles["/audit"], roles["/users"]) == (Role.VIEWER, Role.ACTUARY, Role.ADMIN)
    for path, least in roles.items():
        assert (least or 0) >= Role.VIEWER, path
        for spelling in (path, f"{path.rstrip('/')}/", path.replace("u", "%75")):
            for ask in (Visitor.open, Visitor.draw):
                answers = {role: ask(each, spelling) for role, each in at_the_gate.items()}
                assert let_in(answers) == from_role(least), spelling


def test_every_callback(app, at_the_gate):
    ours = {
        k: v["callback"] for k, v in app.callback_map.items() if "callback" in v and k != ROUTER
    }
    assert len(ours) > 20
    for output, function in ours.items():
        least, name = declared(function), f"{function.__module__}.{function.__name__}"
        floor = Role.ADMIN if function.__module__ == "pages.admin.users" else Role.VIEWER
        assert (least or 0) >= floor, name
        answers = {role: each.call({"output": output}) for role, each in at_the_gate.items()}
        assert let_in(answers) == from_role(least), name


def test_what_declares_no_role_is_closed_to_everyone(app, workspace):
    app.server.add_url_rule("/forgotten", view_func=lambda: "open")
    app.callback(Input("forgotten", "n_clicks"))(lambda _clicks: None)
    forgotten = list(app.callback_map)[-1]
    dash.register_page("forgotten", path="/forgotten-page", layout="open")

    def statuses(visitor):
        asked = [visitor.open("forgotten"), visitor.draw("/forgotten-page")]
        asked += [visitor.call(body) for body in ({"output": forgotten}, {"output": "x"}, [], {})]
        return {answer.status_code for answer in asked}

    try:
        assert statuses(Visitor(app)) == {403}  # with no users, too
        assert statuses(visitors(app, workspace)[Role.ADMIN]) == {403}
    finally:
        del dash.page_registry["forgotten"]


def test_a_browser_is_wired_only_to_what_its_role_may_call(app, workspace):
    team = visitors(app, workspace)
    for role in TEAM.values():
        wired = {each["output"] for each in team[role].open("_dash-dependencies").json}
        roles = {k: declared(v.get("callback")) for k, v in app.callback_map.items()}
        assert wired == {k for k, least in roles.items() if least is None or least <= role}
