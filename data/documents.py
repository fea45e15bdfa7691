"""What a version holds: JSON that names its format, so that every later release can read it."""

import json
from dataclasses import dataclass, field
from typing import Any, TypeVar

import pandas as pd
from pydantic import TypeAdapter

from data.tables import TableKind
from forecasting import Basis, InputError
from forecasting.overrides import Override

FORMAT = 1
SETTINGS, CHOICES = "settings", "choices"
_LONGEST_NAME = 80


@dataclass(frozen=True, kw_only=True)
class BookSettings:
    name: str
    basis: Basis = field(default_factory=Basis)
    simulated: bool = False
    source: str = ""  # credit for the data, shown on every page

    def __post_init__(self) -> None:
        if not 0 < len(self.name.strip()) <= _LONGEST_NAME:
            raise InputError(f"A book needs a name of 1 to {_LONGEST_NAME} characters.")


@dataclass(frozen=True, kw_only=True)
class Choices:
    """The draft review's selections and assumptions."""

    overrides: tuple[Override, ...] = ()
    horizon: int | None = None
    rolled: str = ""  # the review and the data that they were last rolled forward between


_Kept = TypeVar("_Kept", BookSettings, Choices)
_ADAPTERS: dict[type, TypeAdapter[Any]] = {
    BookSettings: TypeAdapter(BookSettings),
    Choices: TypeAdapter(Choices),
}


def dump(content: object) -> bytes:
    return json.dumps({"format": FORMAT, "content": content}, allow_nan=False).encode()


def load(document: bytes) -> dict[str, Any]:
    parsed = json.loads(document)
    if parsed["format"] > FORMAT:
        raise InputError("This book was saved by a newer release of Ratelevel. Upgrade to open it.")
    content: dict[str, Any] = parsed["content"]
    return content


def dump_object(value: BookSettings | Choices) -> bytes:
    return dump(_ADAPTERS[type(value)].dump_python(value, mode="json"))


def load_object(document: bytes, kind: type[_Kept]) -> _Kept:
    value: _Kept = _ADAPTERS[kind].validate_python(load(document))
    return value


def dump_rows(rows: pd.DataFrame) -> bytes:
    return dump(rows.astype(object).where(rows.notna(), None).to_dict("list"))


def load_rows(document: bytes, kind: TableKind) -> pd.DataFrame:
    return pd.DataFrame(
        {
            name: pd.Series(values, dtype=float if kind.column(name).numeric else "str")
            for name, values in load(document).items()
        }
    )
