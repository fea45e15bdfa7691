"""The tables of schedule rating."""

from data.tables.kind import TableKind

SCHEDULE: tuple[TableKind, ...] = ()
