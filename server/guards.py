"""With no sign-in, keep other computers and other sites' pages from using the server."""

import ipaddress
from urllib.parse import urlsplit

from flask import Response, request
from werkzeug.exceptions import Forbidden

_HEADERS = {
    # Dash starts from inline scripts, and Plotly and the grid write inline styles.
    "Content-Security-Policy": (
        "default-src 'self' 'unsafe-inline' data: blob:; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


def refuse_other_sites() -> None:
    # A hostile page can point its own name at 127.0.0.1, or post a form there.
    if not is_loopback(urlsplit(f"//{request.host}").hostname or ""):
        raise Forbidden("Ratelevel answers only at 127.0.0.1 or localhost.")
    if request.origin is not None and request.origin.partition("://")[2] != request.host:
        raise Forbidden("Ratelevel does not take requests from other sites.")


def add_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response
