"""The menu, and where the links on drawn pages lead."""

import json
from urllib.parse import parse_qsl, urlsplit

import dash
import pytest

from server.access import Role
from services.review.selecting import Pick
from tests.pages.test_drawing import PAGES, drawer
from tests.pages.test_outlook import load
from tests.pages.test_overview import flat_book, lock, nodes, text_of
from tests.running import page_request

# Each of these says that it leads out of the review.
WAYS_OUT = {"See the draft", "Go to the draft", "Spring", "Fall"}


@pytest.fixture
def draw(client, caplog):
    return drawer(client, caplog)


def links(page):
    """The words and the address of each link, and of each row of a grid that has one."""
    for node in nodes(json.loads(page)):
        if href := node["props"].get("href"):
            yield text_of(node), href
        rows = node["props"].get("rowData") or []
        yield from ((str(next(iter(r.values()))), r["href"]) for r in rows if r.get("href"))


def test_links_from_a_locked_review_stay_in_it(draw, workspace):
    flat_book(workspace, {"Ohio": (30e6, 0.66), "Iowa": (10e6, 0.54)})
    lock(workspace, "Spring")
    workspace.selecting.pick("mine", [Pick("profit_ratio", 0.02)], "ann")
    lock(workspace, "Fall")
    load(workspace, rate_changes="effective_date,change\n2024-01-01,5%\n")

    paths = {page["path"] for page in dash.page_registry.values()}
    # These open on the latest locked review, though their addresses name none.
    waiting = [f"{path}?book=mine" for path in ("/", "/scenarios", "/exhibits")]
    waiting += [f"{page}book=mine&review=2" for page in PAGES]
    seen, strays = set(), []
    for address in waiting:
        parts = urlsplit(address)
        query = dict(parse_qsl(parts.query))
        kind = parts.path, *map(query.get, ("tab", "step", "review"))
        if kind in seen or parts.path not in paths:
            continue
        seen.add(kind)
        for words, href in links(draw(address)):
            leads = dict(parse_qsl(urlsplit(href).query))
            of_review = leads.get("book") == "mine" or "/books/mine/review" in href
            if of_review and leads.get("review") == "2":
                waiting.append(href)
            elif of_review and words not in WAYS_OUT:
                strays.append((address, words, href))
    assert strays == []
    listed = {page["path"] for page in dash.page_registry.values() if page["listed"]}
    assert listed <= {path for path, *_ in seen}


def test_a_viewers_menu_is_short_and_other_addresses_still_open(client, workspace):
    def page(role, address):
        if role.word not in {each.name for each in workspace.users.all()}:
            workspace.users.add(role.word, role, None, "test")
        token = workspace.sessions.make_token(role.word, address, 1, "test")
        sent = {"json": page_request(address), "headers": {"Authorization": f"Bearer {token}"}}
        return list(nodes(client.post("/_dash-update-component", **sent).json))

    def under(drawn, kind):
        part = next(each for each in drawn if each["type"] == kind)
        return [text_of(each) for each in nodes(part) if each["type"] == "Link"]

    seen = page(Role.VIEWER, "/credibility?book=new-york-1921")
    assert set(under(seen, "Nav")) - {"Plan", "All books"} == {"Overview", "Scenarios", "Exhibits"}
    assert [text_of(each) for each in seen if each["type"] == "H1"] == ["Whitney's z"]
    seen = page(Role.ACTUARY, "/historical-plans?book=eight-states")
    assert under(seen, "Details") == ["Whitney's z", "Historical plans", "1921 monitor"]
    offered = [urlsplit(each["props"]["href"]) for each in seen if each["type"] == "Link"]
    book = workspace.books.open("eight-states")
    stores = {"/rating": workspace.plans, "/schedule": workspace.schedules.plans}
    plans = {
        (each.path, key) for each in offered if (key := dict(parse_qsl(each.query)).get("plan"))
    }
    assert len(plans) == 5
    assert all(key in stores[path].all(book) for path, key in plans)
