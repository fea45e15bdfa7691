"""Let a browser run scripts and styles, keep them, and ask cheaply whether they have changed."""

import hashlib
import mimetypes
from functools import cache
from pathlib import Path

from flask import Response, g, request

ASSETS = Path(__file__).parents[1] / "assets"
BUNDLES = "assets/all.<any(css, js):kind>"
_YEAR = 365 * 24 * 3600  # seconds
_TYPES = {
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".woff2": "font/woff2",
}


def declare_types() -> None:
    """Python asks Windows' registry, which may call a script text/plain. No browser runs that."""
    for ending, kind in _TYPES.items():
        mimetypes.add_type(kind, ending)


@cache
def _joined(kind: str) -> tuple[bytes, str]:
    """Every stylesheet or script in the order of their names, and a digest of them."""
    content = b"\n".join(path.read_bytes() for path in sorted(ASSETS.rglob(f"*.{kind}")))
    return content, hashlib.sha256(content).hexdigest()[:16]


def bundle_name(kind: str) -> str:
    return f"all.{kind}?m={_joined(kind)[1]}"


def bundle(kind: str) -> Response:
    """One request takes the place of a dozen or more."""
    content, digest = _joined(kind)
    response = Response(content, mimetype=_TYPES[f".{kind}"])
    response.cache_control.no_cache = True
    response.set_etag(digest)
    return response


def cached(response: Response) -> Response:
    """This must run before compression, which would else be redone to answer "not modified"."""
    tag = response.get_etag()[0]
    if not (g.get("static") and tag and response.status_code == 200):
        return response
    if "m" in request.args:  # the file's version, so a new one will have a new address
        response.cache_control.no_cache = None
        response.cache_control.max_age = _YEAR
    # Compression adds its name to the tag, as in "123:br".
    if held := next((each for each in request.if_none_match if each.split(":")[0] == tag), None):
        response.status_code = 304
        response.set_etag(held)
    return response
