"""Assumptions and selections as TOML.

Assumptions are top-level keys, with a [segments.NAME] table for a segment's own. Each selection is
a [[selection]] table.
"""

import tomllib
from collections.abc import Sequence
from dataclasses import asdict, fields
from datetime import date
from difflib import get_close_matches
from typing import Any

import tomli_w

from forecasting import Assumptions, InputError
from forecasting.inputs import EVERY_SEGMENT
from forecasting.overrides import Override, assumptions_for, selections_for

_ASSUMPTIONS = [field.name for field in fields(Assumptions)]
_KEYS = [field.name for field in fields(Override)]


def write_toml(overrides: Sequence[Override]) -> bytes:
    document: dict[str, Any] = {}
    for each in (each for each in overrides if each.is_assumption):
        own = (
            document.setdefault("segments", {}).setdefault(each.segment, {})
            if each.segment
            else None
        )
        (document if own is None else own)[each.what] = each.value
    selections = [
        {key: value for key, value in asdict(each).items() if value is not None and value != ""}
        for each in overrides
        if not each.is_assumption
    ]
    parts = [tomli_w.dumps(document), *(_selection(each) for each in selections)]
    return "\n".join(filter(None, parts)).encode()


def _selection(record: dict[str, Any]) -> str:
    # tomli_w would write a short table inline, and a nested one under the wrong heading.
    text = tomli_w.dumps({"selection": record})
    return text.replace("[selection]", "[[selection]]", 1)


def read_toml(content: bytes, filename: str) -> tuple[Override, ...]:
    try:
        document = tomllib.loads(content.decode("utf-8-sig"))
        return _overrides(document)
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise InputError(f"{filename}: It is not TOML in UTF-8: {error}.") from None
    except InputError as error:
        raise InputError(f"{filename}: {error}") from None


def _overrides(document: dict[str, Any]) -> tuple[Override, ...]:
    segments, selections = document.pop("segments", {}), document.pop("selection", [])
    if not isinstance(segments, dict) or not all(isinstance(t, dict) for t in segments.values()):
        raise InputError("segments must be tables, each headed [segments.NAME].")
    if not isinstance(selections, list) or not all(isinstance(t, dict) for t in selections):
        raise InputError("selection must be tables, each headed [[selection]].")
    overrides: list[Override] = []
    for segment, table in {EVERY_SEGMENT: document, **segments}.items():
        place = f"[segments.{segment}]: " if segment else ""
        _require_keys(table, _ASSUMPTIONS, place)
        overrides += [Override(what, _plain(v), segment=segment) for what, v in table.items()]
        _require_valid(overrides, segment, place)
    for number, table in enumerate(selections, 1):
        place = f"selection {number}: "
        _require_keys(table, _KEYS, place)
        if not {"what", "value"} <= set(table):
            raise InputError(f"{place}It needs what and value.")
        record = {k: _plain(v) if k in ("value", "default") else str(v) for k, v in table.items()}
        try:
            override = Override(**record)
        except InputError as error:
            raise InputError(f"{place}{error}") from None
        if any(override.key == other.key for other in overrides):
            raise InputError(f"{place}{override.what} is already given.")
        overrides.append(override)
        _require_valid(overrides, override.segment, place)
    return tuple(overrides)


def _plain(value: Any) -> Any:  # noqa: ANN401
    return value.isoformat()[:10] if isinstance(value, date) else value


def _require_keys(table: dict[str, Any], known: Sequence[str], place: str) -> None:
    for key in (key for key in table if key not in known):
        near = get_close_matches(key, known, n=1, cutoff=0.5)
        hint = f"Did you mean {near[0]}?" if near else f"The keys are {', '.join(known)}."
        raise InputError(f"{place}'{key}' is not a key. {hint}")


def _require_valid(overrides: Sequence[Override], segment: str, place: str) -> None:
    try:
        assumptions_for(overrides, segment)
        selections_for(overrides, segment)
    except InputError as error:
        raise InputError(f"{place}{error}") from None
