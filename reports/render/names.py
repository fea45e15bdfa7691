"""Users' names as text, sheet names and file names."""

import re
import unicodedata

_UNPRINTABLE = re.compile(
    "[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufeff\ufffe\uffff]"
)
_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)
_LONGEST_SHEET, _LONGEST_FILE = 31, 120  # UTF-16 units, and bytes


def printable(text: str) -> str:
    """Control characters, which no font draws and XML refuses, become spaces."""
    return _UNPRINTABLE.sub(" ", text)


def sheet_name(number: str, name: str) -> str:
    """A valid name for a sheet. Its exhibit number keeps it distinct."""
    words = re.sub(r"[\[\]:*?/\\'\"!#]", " ", printable(f"{number} {name}")).split()
    cut = " ".join(words).encode("utf-16-le")[: 2 * _LONGEST_SHEET]
    return cut.decode("utf-16-le", "ignore").strip()


def file_stem(*names: str) -> str:
    """Letters and digits of any script, joined by hyphens: valid on every system."""
    text = unicodedata.normalize("NFC", " ".join(names))
    kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in text)
    stem = "-".join(kept.split()).encode()[:_LONGEST_FILE].decode(errors="ignore").strip("-")
    return f"{stem}-1" if _DEVICE.match(stem) else stem or "unnamed"


def distinct(stem: str, taken: set[str]) -> str:
    """A stem that is not among `taken`, whatever its case, to which it is added."""
    name, count = stem, 1
    while name.casefold() in taken:
        count += 1
        name = f"{stem}-{count}"
    taken.add(name.casefold())
    return name


def alphabetical(name: str) -> list[str]:
    """A key for sorting, by which District 9 comes before District 10."""
    pieces = re.split("([0-9]+)", name.casefold())
    return [piece.zfill(20) if at % 2 else piece for at, piece in enumerate(pieces)]


def shown_width(text: str) -> float:
    """About how many digits wide a text is."""
    if text.isascii():
        return len(text) + 0.6 * (text.count("W") + text.count("M"))
    return sum(2 if unicodedata.east_asian_width(c) in "WF" else 1 for c in text)
