"""Assumptions and selections as TOML.

Assumptions are top-level keys, with a [segments.NAME] table for a segment's own. Who stated one,
and why, is in a [[reason]] table. Each selection is a [[selection]] table.
"""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, fields, replace
from datetime import date
from typing import Any

import tomli_w

from data.files.toml import load_toml, require_keys, tables_of, within
from forecasting import Assumptions, InputError
from forecasting.inputs.columns import EVERY_SEGMENT
from forecasting.review.overrides import SELECTABLE, Override, assumptions_for, selections_for

_ASSUMPTIONS = [field.name for field in fields(Assumptions)]
_KEYS = [field.name for field in fields(Override)]


def write_toml(overrides: Sequence[Override]) -> bytes:
    document: dict[str, Any] = {}
    for each in (each for each in overrides if each.is_assumption):
        own = document
        if each.segment:
            own = document.setdefault("segments", {}).setdefault(each.segment, {})
        own[each.what] = each.value
    reasons = [each for each in overrides if each.is_assumption and (each.why or each.who)]
    parts = [
        tomli_w.dumps(document),
        *(_table("selection", each) for each in overrides if not each.is_assumption),
        *(_table("reason", each) for each in reasons),
    ]
    return "\n".join(filter(None, parts)).encode()


def _table(name: str, override: Override) -> str:
    record = {k: v for k, v in asdict(override).items() if v is not None and v != ""}
    if override.is_assumption:
        del record["value"]
    table = tomli_w.dumps({name: record}, multiline_strings=override.is_statement)
    # tomli_w would write a short table inline, and a nested one under the wrong heading.
    return table.replace(f"[{name}]", f"[[{name}]]", 1)


def read_toml(content: bytes, filename: str) -> tuple[Override, ...]:
    with within(filename):
        return _overrides(load_toml(content))


def _refuse_selections(keys: Iterable[str]) -> None:
    for key in keys:
        if key in SELECTABLE and key not in _ASSUMPTIONS:
            raise InputError(
                f"{key} is a selection, not an assumption. Give it in a table headed "
                f'[[selection]], with what = "{key}" and its value.'
            )


def _overrides(document: dict[str, Any]) -> tuple[Override, ...]:
    segments = document.pop("segments", {})
    selections, reasons = _records(document, "selection"), _records(document, "reason")
    if not isinstance(segments, dict) or not all(isinstance(t, dict) for t in segments.values()):
        raise InputError("segments must be tables, each headed [segments.NAME].")
    overrides: list[Override] = []
    for segment, table in {EVERY_SEGMENT: document, **segments}.items():
        with within(f"[segments.{segment}]" if segment else ""):
            _refuse_selections(table)
            require_keys(table, _ASSUMPTIONS, cutoff=0.5)
            overrides += [Override(what, _plain(v), segment=segment) for what, v in table.items()]
            _require_valid(overrides, segment)
    for place, record in reasons.items():
        key = (record.get("segment", EVERY_SEGMENT), record.get("what"), "")
        if "value" in record:
            raise InputError(f"{place}: An assumption's value goes at the top of the file.")
        # One whose assumption has been deleted has nothing left to explain.
        overrides = [replace(each, **record) if each.key == key else each for each in overrides]
    for place, record in selections.items():
        with within(place):
            if not {"what", "value"} <= set(record):
                raise InputError("It needs what and value.")
            override = Override(**record)
            if any(override.key == other.key for other in overrides):
                raise InputError(f"{override.what} is already given.")
            overrides.append(override)
            _require_valid(overrides, override.segment)
    return tuple(overrides)


def _records(document: dict[str, Any], name: str) -> dict[str, dict[str, Any]]:
    """Take out the [[name]] tables, each under the words that place it in a message."""
    records = {}
    for number, table in enumerate(tables_of(name, document.pop(name, [])), 1):
        with within(place := f"{name} {number}"):
            require_keys(table, _KEYS, cutoff=0.5)
        records[place] = {
            k: _plain(v) if k in ("value", "default") else str(v) for k, v in table.items()
        }
    return records


def _plain(value: Any) -> Any:  # noqa: ANN401
    return value.isoformat()[:10] if isinstance(value, date) else value


def _require_valid(overrides: Sequence[Override], segment: str) -> None:
    assumptions_for(overrides, segment)
    selections_for(overrides, segment)
