"""Which column a heading names."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from functools import lru_cache

from data.reading.sheet import Cell, as_text, simplified
from data.reading.units import without_unit
from data.tables import Column, TableKind
from forecasting.periods import Grain

_GRAINS = {
    Grain.QUARTER: re.compile(r"quarter|qtr|^[ap]?q$"),
    Grain.MONTH: re.compile(r"month"),
    Grain.YEAR: re.compile(r"year|yr|^[ap]y$"),
}
# Words that mark a heading as meant for a column, however the rest of it is spelt.
_TELLTALES = {
    "valuation_date": re.compile(r"valuat|valued|^eval|^val_|^as_?of"),
    "manual_premium": re.compile(r"manual_?prem|prem\w*_manual"),
    "applies_to": re.compile(r"^appl(y|ie|ica)|in_?force|renewal"),
    "component": re.compile(r"component|^(benefit|loss)_type"),
    "segment": re.compile(r"segment|^state_"),
    "payroll": re.compile(r"^(\w+_)?payroll$"),
    "claim_count": re.compile(r"^claim_?count"),
}
_SIMILAR = 0.8


def _squeezed(text: Cell) -> str:
    return simplified(text).replace("_", "")


@lru_cache(maxsize=4096)
def _spellings(heading: str) -> tuple[str, str]:
    """Letters alone, so that EarnedPremium is earned_premium; then also with no unit."""
    return _squeezed(heading), _squeezed(without_unit(heading))


def places_of(
    headings: Sequence[Cell], kind: TableKind, mapping: Sequence[tuple[str, str]] = ()
) -> dict[str, list[int]]:
    """Where each column is. Its own name comes before any alias."""
    spelt = [(i, as_text(h), *_spellings(as_text(h))) for i, h in enumerate(headings) if h != ""]
    told = {_squeezed(heading): name for heading, name in mapping}
    mapped = {i: told[plain] for i, _, plain, _ in spelt if plain in told}
    spelt = [each for each in spelt if each[0] not in mapped]
    found = {}
    for column in kind.columns:
        has_unit = column.holds in ("money", "change", "share")
        names = {
            i: bare if has_unit else plain
            for i, text, plain, bare in spelt
            # "Paid %" is a ratio, and not paid losses.
            if column.holds in ("change", "share") or not re.search("%|percent|pct", text.lower())
        }
        aliases = {_spellings(alias)[has_unit] for alias in column.aliases}
        own = [i for i, name in names.items() if name == _spellings(column.name)[has_unit]]
        # FRED's heading is as good as the column's own.
        own = own or [i for i, name in names.items() if name in aliases & {"observationdate"}]
        own = [i for i, name in mapped.items() if name == column.name] or own
        if places := own or [i for i, name in names.items() if name in aliases]:
            found[column.name] = places
    return found


def grain_of(heading: str) -> Grain | None:
    return next((g for g, form in _GRAINS.items() if form.search(simplified(heading))), None)


def near_miss(heading: str, absent: Sequence[Column]) -> str | None:
    """The absent column for which an unknown heading was probably meant."""
    name = _spellings(heading)[1]
    if name.startswith("unpaid") or "%" in heading:
        return None
    scores = [
        (SequenceMatcher(None, name, known).ratio(), column.name)
        for column in absent
        for known in map(_squeezed, (column.name, *column.aliases))
        if abs(len(name) - len(known)) <= 2 and len(known) > 4
    ]
    score, closest = max(scores, default=(0.0, None))
    if score >= _SIMILAR:
        return closest
    marked = (c.name for c in absent if c.name in _TELLTALES)
    return next(
        (c for c in marked if _TELLTALES[c].search(simplified(without_unit(heading)))), None
    )
