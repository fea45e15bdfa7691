"""Find what a drawn page offers: its links, its tabs, and the callbacks that its controls call."""

import base64
import io
import itertools
import json
import re
import zipfile
from urllib.parse import parse_qs, parse_qsl, urlencode, urlsplit

import dash
from pypdf import PdfReader

from server.access import Role, declared


def dictionaries(value):
    waiting = [value]
    while waiting:
        if type(each := waiting.pop()) is dict:
            yield each
            waiting += reversed(each.values())
        elif type(each) is list:
            waiting += reversed(each)


def components(drawn):
    return [each for each in dictionaries(drawn) if "namespace" in each and "props" in each]


def with_ids(parts):
    """Only these can be wired to a callback."""
    return [part for part in parts if "id" in part["props"]]


def onward(address, drawn):
    """Every address that a link, a row or a tab leads to."""
    yield from (e["href"] for e in dictionaries(drawn) if str(e.get("href")).startswith("/"))
    path, query = urlsplit(address).path, dict(parse_qsl(urlsplit(address).query))
    for part in components(drawn):
        identity = part["props"].get("id")
        if part["type"] == "Tabs" and isinstance(identity, dict) and "query" in identity:
            for tab in components(part["props"]["children"][0]):
                if tab["type"] == "TabsTab":
                    yield f"{path}?{urlencode(query | {identity['query']: tab['props']['value']})}"


def features(address):
    """What an address asks for, such as a tab or some risk, but not which risk."""
    parts = urlsplit(address)
    query = dict(parse_qsl(parts.query))
    query.pop("review", None)  # or every view would be drawn again for a link that names one
    place = parts.path, query.get("tab"), query.get("step")
    words = {k: v for k, v in query.items() if re.fullmatch("[a-z_-]+", v) and k != "sort"}
    return {place, *((*place, name, words.get(name)) for name in query)}


def crawl(visitor, book, hints=()):
    """Every view of the book that the visitor can reach, as drawn; and the files linked from it."""
    paths = {page["path"] for page in dash.page_registry.values()}
    waiting, seen, drawn, files = [f"{path}?book={book}" for path in sorted(paths)], set(), {}, []
    waiting += hints
    while waiting:
        address = waiting.pop(0)
        parts = urlsplit(address)
        asked = features(address)
        if asked <= seen or parse_qs(parts.query).get("book", [book]) != [book]:
            continue
        seen |= asked
        if parts.path not in paths:
            files.append(address)
        elif (answer := visitor.draw(address)).status_code == 200:
            drawn[address] = answer.json
            waiting += onward(address, answer.json)
    return drawn, files


def viewers_calls(app, page, parts):
    """Each callback that a viewer may call from these controls: a name for it, and its request."""
    parts = with_ids(parts)
    for output, entry in app.callback_map.items():
        if declared(entry.get("callback")) is Role.VIEWER:
            for body in calls(output, entry, parts):
                yield (page, *body["changedPropIds"]), body


def matching(wire, parts):
    """The components that a callback's Input or State names."""
    if not wire["id"].startswith("{"):
        return [part for part in parts if part["props"].get("id") == wire["id"]]
    pattern = json.loads(wire["id"])
    return [
        part
        for part in parts
        if isinstance(found := part["props"].get("id"), dict)
        and found.keys() == pattern.keys()
        and all(isinstance(v, list) or found[k] == v for k, v in pattern.items())
    ]


def calls(output, entry, parts):
    """The request that each input of a callback would cause, if the page has its controls."""
    for used in entry["inputs"]:
        for control in matching(used, parts)[:1]:
            inputs, state = (
                [_sent(wire, parts, control, used) for wire in entry[side]]
                for side in ("inputs", "state")
            )
            if None not in (*inputs, *state):
                identity = control["props"]["id"]
                if isinstance(identity, dict):
                    identity = json.dumps(identity, sort_keys=True, separators=(",", ":"))
                changed = [f"{identity}.{used['property']}"]
                yield {
                    "output": output,
                    "inputs": inputs,
                    "state": state,
                    "changedPropIds": changed,
                }


def _sent(wire, parts, control, used):
    name = wire["property"]
    found = [
        {
            "id": part["props"]["id"],
            "property": name,
            "value": 1
            if part is control and wire is used and name.endswith("n_clicks")
            else part["props"].get(name),
        }
        for part in matching(wire, parts)
    ]
    return found if '["ALL"]' in wire["id"] else next(iter(found), None)


def everything_in(content):
    """All the text in an answer, with that of any workbook, PDF or download inside it."""
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            return "".join(everything_in(archive.read(name)) for name in archive.namelist())
    if content.startswith(b"%PDF"):
        return "".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages)
    text = content.decode(errors="replace")
    if text.startswith("{") and '"base64"' in text:
        files = [each for each in dictionaries(json.loads(text)) if each.get("base64")]
        text += "".join(everything_in(base64.b64decode(each["content"])) for each in files)
    return text


def addresses(rule, **known):
    """The rule's address with each likely value of its arguments."""
    options = []
    for name in sorted(rule.arguments):
        converter = rule._converters[name]
        if type(converter).__name__ == "IntegerConverter":
            options.append(known.get("number", [1]))
        else:
            options.append(sorted(getattr(converter, "items", ())) or known.get(name, ["x"]))
    for values in itertools.product(*options):
        yield rule.build(dict(zip(sorted(rule.arguments), values, strict=True)))[1]
