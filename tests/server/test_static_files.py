import mimetypes
import re

import flask_compress.flask_compress


def test_scripts_and_styles_keep_their_types_whatever_the_registry_says(request, monkeypatch):
    kinds = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    mimetypes.guess_type("")  # reads the system's table, which Windows fills from its registry
    for ending in kinds:
        monkeypatch.setitem(mimetypes.types_map, f".{ending}", "text/plain")
    assert mimetypes.guess_type("a.js")[0] == "text/plain"
    client = request.getfixturevalue("client")
    linked = re.findall(r'(?:src|href)="(/[^"]+\.(js|css|svg)\b[^"]*)"', client.get("/").text)
    assert {address.split("/")[1] for address, _ in linked} == {"assets", "_dash-component-suites"}
    for address, ending in linked:
        assert client.head(address).mimetype == kinds[ending], address


def test_an_asset_is_kept_only_at_its_dated_address(client):
    dated = re.search(r'href="(/assets/all\.css\?m=[^"]+)"', client.get("/").text)[1]
    kept, asked = (client.get(address).cache_control for address in (dated, "/assets/all.css"))
    assert (kept.max_age, bool(kept.no_cache)) == (31_536_000, False)
    assert asked.no_cache
    assert client.get("/?m=1").cache_control.no_store


def test_an_unchanged_script_is_not_compressed_again(client, monkeypatch):
    client.get("/")
    script, asking = "/_dash-component-suites/dash/dcc/async-graph.js", {"Accept-Encoding": "gzip"}
    tag = client.get(script, headers=asking).headers["ETag"]
    assert client.get(script, headers=asking | {"If-None-Match": '"old:gzip"'}).status_code == 200
    monkeypatch.delattr(flask_compress.flask_compress, "_compress_data")
    again = client.get(script, headers=asking | {"If-None-Match": tag})
    assert (again.status_code, again.data, again.headers["ETag"]) == (304, b"", tag)


def test_a_page_starts_with_only_the_scripts_that_every_page_needs(client):
    run = re.findall(r'<script src="[^"]*/([\w-]+)[^"/]*"', client.get("/").text)
    react = ["react", "react-dom", "react-shim", "prop-types"]
    dash = ["dash_renderer", "dash_core_components", "dash_core_components-shared"]
    assert set(run) == {*react, *dash, "dash_html_components", "dash_mantine_components", "all"}
    assert "ratelevelDrawing" in client.get("/assets/all.js").text
