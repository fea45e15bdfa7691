import re

import flask_compress.flask_compress


def test_an_asset_is_kept_only_at_its_dated_address(client):
    dated = re.search(r'href="(/assets/base\.css\?m=[^"]+)"', client.get("/").text)[1]
    kept, asked = (client.get(address).cache_control for address in (dated, "/assets/base.css"))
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
