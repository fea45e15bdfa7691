"""What describes a table and its columns."""

from collections.abc import Mapping
from dataclasses import InitVar, dataclass, replace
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
    """`key` names a row: on a merge, uploaded rows take the place of stored ones that share it.

    `aliases` gives a column's other headings, with spaces between them.
    """

    name: str
    title: str
    about: str
    columns: tuple[Column, ...]
    key: tuple[str, ...]
    example: tuple[tuple[str | float, ...], ...]  # a heading row, then rows
    aliases: InitVar[Mapping[str, str] | None] = None

    def __post_init__(self, aliases: Mapping[str, str] | None) -> None:
        also = {name: tuple(words.split()) for name, words in (aliases or {}).items()}
        columns = (replace(c, aliases=c.aliases + also.get(c.name, ())) for c in self.columns)
        object.__setattr__(self, "columns", tuple(columns))

    def __hash__(self) -> int:
        return hash(self.name)

    def column(self, name: str) -> Column:
        return next(column for column in self.columns if column.name == name)


def required(name: str, holds: Holds, about: str) -> Column:
    return Column(name, holds, about, required=True)


def choice(name: str, choices: tuple[str, ...], default: str, about: str) -> Column:
    return Column(name, "choice", about, choices=choices, default=default)


def segment_column(about: str) -> Column:
    aliases = ("state", "insurer", "company", "class_group", "grname")
    return Column("segment", "text", about, aliases=aliases)


def group_column(about: str) -> Column:
    aliases = ("industry", "industry_grp", "ind_group", "ind_grp", "industry_group_name")
    return Column("industry_group", "text", about, aliases=aliases)


FOR_EVERY_SEGMENT = segment_column("Leave it blank for every segment.")
