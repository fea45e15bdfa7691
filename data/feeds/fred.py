"""FRED's series, by its API if there is a key and otherwise by its public CSV download."""

import json
import logging
import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from time import sleep

import httpx
import pandas as pd

from data.reading import TableError, read_table
from data.tables import INDICES
from forecasting import InputError

NOTICE = (
    "This product uses the FRED® API but is not endorsed or certified by the Federal Reserve "
    "Bank of St. Louis."
)
_LARGEST_ANSWER = 50_000_000
# The limit is 120 requests a minute, so these waits outlast it.
_WAITS = (5, 20, 40)
_TRY_AGAIN = (429, 500, 502, 503, 504)
_KEY_IN_URL = re.compile(r"(api_key=)[^&\s\"]+")

Waiting = Callable[[str], None]


class FeedError(InputError):
    """A series could not be fetched. The message never holds the key."""


def _hide_key(record: logging.LogRecord) -> bool:
    record.msg, record.args = _KEY_IN_URL.sub(r"\1hidden", record.getMessage()), ()
    return True


# httpx logs each address, and FRED takes its key only in the address.
logging.getLogger("httpx").addFilter(_hide_key)


def series_id(text: str) -> str:
    if not re.fullmatch(r"\w{1,60}", text.strip(), re.ASCII):
        raise FeedError(f"'{text}' is not a FRED series id, which looks like PAYEMS.")
    return text.strip().upper()


@dataclass(frozen=True)
class Fred:
    key: str = field(default="", repr=False)
    site: str = "https://fred.stlouisfed.org"
    api: str = "https://api.stlouisfed.org"

    @classmethod
    def from_environment(cls) -> "Fred":
        key = os.environ.get("RATELEVEL_FRED_API_KEY", "").strip()
        mirror = os.environ.get("RATELEVEL_FRED_URL", "").rstrip("/")
        return cls(key, mirror, mirror) if mirror else cls(key)

    def values(self, series: str, waiting: Waiting = lambda _: None) -> pd.DataFrame:
        """The whole series, as `date` and `value`. `waiting` hears of each second of a wait."""
        series = series_id(series)
        if self.key:
            query = {"series_id": series, "file_type": "json", "api_key": self.key}
            answer = self._get(f"{self.api}/fred/series/observations", query, series, waiting)
            content = _as_csv(answer, series)
        else:
            # One series a request: several of mixed frequency would come as a ZIP.
            content = self._get(f"{self.site}/graph/fredgraph.csv", {"id": series}, series, waiting)
        if not re.match(rb"(\xef\xbb\xbf)?(observation_date|DATE),", content):
            raise FeedError(f"FRED answered for {series} with something other than its values.")
        try:
            rows = read_table(content, f"FRED's {series}", INDICES).rows
        except TableError as error:
            raise FeedError(str(error)) from None
        return rows[["date", "value"]]

    def _get(self, url: str, query: dict[str, str], series: str, waiting: Waiting) -> bytes:
        for wait in (*_WAITS, None):
            status, content, asked = _request(url, query, series)
            if status not in _TRY_AGAIN or wait is None:
                break
            why = "limits how often it may be asked" if status == 429 else "is busy"
            for left in range(wait if asked is None else min(asked, 60), 0, -1):
                waiting(f"FRED {why}. Trying {series} again in {left} s")
                sleep(1)
        if status != 200:
            raise FeedError(_refusal(status, content, series))
        return content


def _request(url: str, query: dict[str, str], series: str) -> tuple[int, bytes, int | None]:
    """The status, the body, and any seconds that the server asks to be left alone."""
    content = bytearray()
    try:
        with httpx.stream("GET", url, params=query, timeout=30) as answer:
            for chunk in answer.iter_bytes():
                content += chunk
                if len(content) > _LARGEST_ANSWER:
                    raise FeedError(f"FRED's answer for {series} is too large to be one series.")
    except (httpx.HTTPError, httpx.InvalidURL) as error:
        # Only the error's kind, since its text may quote the address.
        raise FeedError(
            f"FRED could not be reached for {series} ({type(error).__name__}). Without a "
            "connection, download the series elsewhere and upload the file."
        ) from None
    asked = answer.headers.get("Retry-After", "")
    return answer.status_code, bytes(content), int(asked) if asked.isdecimal() else None


def _refusal(status: int, content: bytes, series: str) -> str:
    """In our own words, since FRED's could quote the key."""
    if status == 400 and b"api_key" in content:
        return "FRED refused the key in RATELEVEL_FRED_API_KEY. Correct it, or unset it."
    if status in (400, 404):
        return f"FRED has no series {series}."
    if status == 429:
        return f"FRED is still refusing {series} as one request too many. Try again in a minute."
    return f"FRED answered {status} for {series}. Try again later."


def _as_csv(answer: bytes, series: str) -> bytes:
    """So that the one reader checks these values too."""
    try:
        parsed = json.loads(answer)
        rows = pd.DataFrame(parsed["observations"], columns=["date", "value"])
        whole = len(rows) == parsed["count"]
    except (ValueError, KeyError, TypeError):
        return b""
    if not whole:
        raise FeedError(f"FRED sent only part of {series}.")
    return rows.to_csv(index=False, header=["observation_date", series]).encode()
