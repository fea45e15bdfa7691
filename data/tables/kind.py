"""What describes a table and its columns."""

from dataclasses import dataclass
from typing import Literal

Holds = Literal[
    "text", "choice", "period", "year", "date", "money", "number", "change", "share", "flag"
]


@dataclass(frozen=True)
class Column:
    name: str
    holds: Holds
    about: str
    required: bool = False
    aliases: tuple[str, ...] = ()
    choices: tuple[str, ...] = ()
    default: str = ""  # the choice that a blank stands for

    @property
    def numeric(self) -> bool:
        return self.holds in ("money", "number", "change", "share", "flag")


@dataclass(frozen=True)
class TableKind:
    """`key` names a row: on a merge, uploaded rows take the place of stored ones that share it."""

    name: str
    title: str
    about: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    example: tuple[tuple[str | float, ...], ...]  # a heading row, then rows

    def __hash__(self) -> int:
        return hash(self.name)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def segment_column(about: str) -> Column:
    return Column(
        "segment", "text", about, aliases=("state", "insurer", "company", "class_group", "grname")
    )


FOR_EVERY_SEGMENT = segment_column("Leave it blank for every segment.")
