"""The effect of new loss costs and multipliers, and adopting them as a rate change."""

import math
from dataclasses import dataclass, replace
from datetime import date, timedelta

import pandas as pd

from data.tables import RATE_CHANGES
from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.core.periods import long_date, year_fraction
from forecasting.onlevel.parallelogram import current_level
from rating.pricing.rerating import Rerating, offsets
from services.books.stored import Books
from services.intake.uploads import Incoming, Receipt, Uploads
from services.rating import multipliers
from services.rating.pricing import Pricing

ALTERNATIVES = {
    "offsetting_lcm": "the multipliers that offset it",
    "indicated_lcm": "the multipliers that meet the indication",
}
_PLACES = 4  # of a rate change, as it is stored
_SAME = 0.003  # loss costs are printed to the cent, so a filed change is never met exactly


@dataclass(frozen=True)
class Circular:
    """All that changes on one day, in the states where anything does.

    `states` is `rerated` by segment, with the rate change that is `filed` for that day, and whether
    adopting would add or correct it (`open`). `multipliers` has a row for each segment and tier,
    which is `adoptable` for new loss costs that no policy or later rate change follows.
    """

    day: date
    rerated: Rerating
    states: pd.DataFrame
    multipliers: pd.DataFrame
    warnings: list[str]

    def changing(self, which: str) -> dict[str, dict[str, float]]:
        """By state and tier, the multipliers that adopting a key of ALTERNATIVES would save."""
        found: dict[str, dict[str, float]] = {}
        for row in self.multipliers.dropna(subset=which).to_dict("records"):
            if row["adoptable"] and (lcm := multipliers.as_filed(row[which])) != row["lcm"]:
                found.setdefault(row["segment"], {})[row["tier"]] = lcm
        return found


def dates(pricing: Pricing, state: str = "") -> dict[date, list[str]]:
    """Each day on which loss costs or multipliers change, newest first, with its states."""
    found: dict[date, list[str]] = {}
    for name in [state] if state else pricing.states:
        for day in pricing.change_dates(name):
            found.setdefault(day, []).append(name)
    return dict(sorted(found.items(), reverse=True))


def price(pricing: Pricing, day: date, state: str = "", in_force: date | None = None) -> Circular:
    """By default on the policies in force the day before, or on the table's last day if earlier."""
    eve, names = day - timedelta(1), dates(pricing, state).get(day, [])
    whole = pricing.rerated(eve, day, in_force or min(eve, pricing.policies.latest))
    rerated = whole.of(names)
    if rerated.lines.empty:
        raise InputError(
            f"No policy that the rates of {long_date(day)} reach is in force on "
            f"{long_date(whole.in_force)} and can be priced. {' '.join(whole.warnings[:3])}"
        )
    states, classes = rerated.by("segment"), rerated.by("segment", "class_code")
    warnings, filed, is_open, adoptable = list(rerated.warnings), [], [], {}
    for name, change in states[["segment", "change"]].to_numpy():
        stored, correctable = _filed_on(pricing, name, day)
        differs = abs(stored - change) > _SAME
        filed.append(stored)
        is_open.append(correctable and (math.isnan(stored) or differs))
        if differs:
            advice = "Adopting replaces it." if correctable else "Correct it on the Data page."
            warnings.append(
                f"The rate changes have {stored:+.1%} for {name} on this date, and the policies "
                f"give {change:+.1%}. {advice}"
            )
        warnings += _doubts(pricing, name, day, classes[classes["segment"] == name])
        later = any(each > str(day) for each in pricing.filed(name)["effective_date"])
        coming = day > pricing.policies.latest and day in pricing.loss_costs.dates(name)
        adoptable[name] = correctable and coming and not later
    wanted = {name: _to_meet_the_indication(pricing, name, day) - 1 for name in states["segment"]}
    tiers = offsets(pricing.policies, rerated, wanted)
    tiers = tiers.assign(adoptable=tiers["segment"].map(adoptable))
    return Circular(day, rerated, states.assign(filed=filed, open=is_open), tiers, warnings)


def _filed_on(pricing: Pricing, state: str, day: date) -> tuple[float, bool]:
    """The change at renewal that is stored for that day or NaN, and whether it is ours to set."""
    rows, segment = pricing.filed(state), pricing.segment_of(state)
    rows = rows[(rows["effective_date"] == str(day)) & (rows["applies_to"] != "in_force")]
    if rows["industry_group"].notna().any():
        return math.nan, False
    own = rows["segment"].notna().all() or len(pricing.states) == 1
    change = math.prod(1 + rows["change"]) - 1 if len(rows) else math.nan
    return change, segment is not None and bool(own)


def _doubts(pricing: Pricing, state: str, day: date, classes: pd.DataFrame) -> list[str]:
    found = []
    if pricing.segment_of(state) is None:
        found.append(f"The experience table has no segment {state}, so it takes no rate change.")
    if str(day) in pricing.filed(state).dropna(subset="industry_group")["effective_date"].tolist():
        found.append(
            f"{state} has rate changes by industry group on this date, so it takes no other. "
            "Check them against the effect by industry group."
        )
    if earlier := [long_date(each) for each in pricing.unfiled(state) if each < day]:
        found.append(f"{state} has not adopted the rates of {some_of(earlier)}. Adopt those first.")
    elif near := [
        other
        for other in map(date.fromisoformat, pricing.filed(state)["effective_date"])
        if abs((other - day).days) <= 92 and other not in pricing.change_dates(state)
    ]:
        found.append(
            f"{state} has a rate change on {long_date(near[0])}, with no new loss costs or "
            "multipliers. If that is this circular, adopting it would count it twice."
        )
    restated = pricing.loss_costs.of_state(state, day)["day"]
    restated = restated[restated == day.toordinal()]
    left = classes[~classes["class_code"].isin(restated.index)]
    if len(restated) and len(left):
        share = left["payroll"].sum() / classes["payroll"].sum()
        found.append(
            f"In {state}, the circular leaves out {some_of(list(left['class_code']))}, with "
            f"{share:.1%} of the payroll. Each keeps its last loss cost."
        )
    return found


def _to_meet_the_indication(pricing: Pricing, state: str, day: date) -> float:
    """The indicated rate level over that of the day before, or NaN once later rates are filed."""
    indicated = pricing.indicated(state)
    if indicated is None or indicated.rates.effective_date is None:
        return math.nan
    changes, year = indicated.rate_changes, year_fraction(day)
    collected = [
        each for each in changes if each.year < year_fraction(indicated.rates.effective_date)
    ]
    if any(each.year > year for each in collected):
        return math.nan
    before = current_level([each for each in changes if each.year < year])
    return (1 + indicated.rates.indicated_change) * current_level(collected) / before


def adopt_with_multipliers(
    books: Books,
    uploads: Uploads,
    pricing: Pricing,
    circular: Circular,
    which: str,
    state: str,
    actor: str,
) -> Receipt:
    """Save those multipliers from the circular's day, and adopt what the two together come to."""
    day, origin = circular.day, f"Adopted with a circular: {ALTERNATIVES[which]}"
    if not (chosen := {(name, day): own for name, own in circular.changing(which).items()}):
        raise InputError("No multiplier would change.")
    saved = multipliers.save(uploads, pricing, chosen, origin, actor)
    pricing = Pricing(pricing.results, books.open(pricing.book.id))
    both = price(pricing, day, state, circular.rerated.in_force)
    # However small the change, a rate change that is stored for that day is now out of date.
    moved = both.states["segment"].isin([name for name, _ in chosen])
    both = replace(both, states=both.states.assign(open=both.states["open"] | moved))
    adopted = adopt(uploads, pricing, both, actor)
    if adopted.version is None:
        return saved
    return replace(adopted, title=f"{adopted.title}, with multipliers version {saved.version}")


def adopt(uploads: Uploads, pricing: Pricing, circular: Circular, actor: str) -> Receipt:
    """Give each open state its change, for new and renewal policies, in place of any that day."""
    states, day = circular.states[circular.states["open"]], str(circular.day)
    if states.empty:
        raise InputError("The rate changes already have this circular.")
    rows = pricing.table("rate_changes").reindex(columns=[c.name for c in RATE_CHANGES.columns])
    named = bool(pricing.results.extent(pricing.book, "experience").segments)
    added = pd.DataFrame(
        {
            "segment": [pricing.segment_of(name) if named else None for name in states["segment"]],
            "effective_date": day,
            "change": states["change"].round(_PLACES).to_numpy(),
            "applies_to": "new_and_renewal",
        }
    )
    whose = rows["segment"].isin(added["segment"]) | rows["segment"].isna()
    replaced = whose & (rows["effective_date"] == day) & (rows["applies_to"] != "in_force")
    rows = pd.concat([rows[~replaced], added]).sort_values(["segment", "effective_date"])
    texts = dict.fromkeys(("segment", "effective_date", "applies_to"), "str")
    rows = rows.astype(texts).dropna(axis="columns", how="all").reset_index(drop=True)
    name = f"The circular of {long_date(circular.day)}"
    origin = f"{name}, on the policies in force on {long_date(circular.rerated.in_force)}"
    incoming = Incoming(RATE_CHANGES, rows, name, origin=origin)
    return uploads.save(pricing.book, incoming, replace=True, actor=actor)
