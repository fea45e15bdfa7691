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
from rating.pricing.policies import ONLY_SEGMENT, PolicyBook
from rating.pricing.rerating import Rerating, offsets, rerate
from reports import wording
from services.intake.uploads import Incoming, Receipt, Uploads
from services.rating import multipliers
from services.rating.pricing import NEAR, SAME, Pricing

ALTERNATIVES = {
    "offsetting_lcm": "the multipliers that offset it",
    "indicated_lcm": "the multipliers that meet the indication",
}
_PLACES = 4  # of a rate change, as it is stored
_UNEVEN = 0.02  # between a group's change and its state's, to be worth a warning


@dataclass(frozen=True)
class Circular:
    """All that changes on one day, in the states where anything does.

    `states` is `rerated` by segment, with the rate change that is `filed` for that day, and whether
    adopting would add or correct it (`open`). `multipliers` has a row for each segment and tier,
    which is `adoptable` for new loss costs that no policy or later rate change follows. `groups`
    has the change in each industry group of the states that are `open_by_group`.
    """

    day: date
    rerated: Rerating
    states: pd.DataFrame
    multipliers: pd.DataFrame
    warnings: list[str]
    groups: pd.DataFrame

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
    states, by_group = rerated.by("segment"), rerated.by("segment", "industry_group")
    warnings, rows, groups = list(rerated.warnings), [], []
    for name, change in states[["segment", "change"]].to_numpy():
        own = _groups(pricing, name, day, by_group[by_group["segment"] == name], change)
        row, told = _standing(pricing, name, day, change, own)
        rows.append(row)
        groups += [own] if row["open_by_group"] else []
        warnings += [*told, *_doubts(pricing, name, day)]
    states = states.join(pd.DataFrame(rows))
    uneven = pd.concat(groups or [by_group[:0].assign(gap=0.0)], ignore_index=True)
    wanted = {
        name: _to_meet_the_indication(pricing, name, day, filed) - 1
        for name, filed in states[["segment", "filed"]].to_numpy()
    }
    tiers = offsets(pricing.policies, rerated, wanted)
    tiers = tiers.assign(adoptable=tiers["segment"].map(states.set_index("segment")["adoptable"]))
    return Circular(day, rerated, states, tiers, [*warnings, *_of_groups(uneven)], uneven)


def _groups(
    pricing: Pricing, state: str, day: date, priced: pd.DataFrame, change: float
) -> pd.DataFrame:
    """Each of the experience's groups, with its `change` and its `gap` from the one `held`.

    That is the stored change or, if there is none yet, the state's.

    It is empty unless the experience has all of the policies' groups. A group with no policies
    takes the state's change.
    """
    names = pricing.groups_of(state)
    folded = [name.casefold() for name in names]
    priced = priced.set_index(priced["industry_group"].str.casefold())
    if not priced.index.isin(folded).all() or not priced.index.is_unique:
        return priced[:0].assign(held=math.nan, gap=math.nan)
    rows = priced.reindex(folded).fillna({"change": change, "premium_from": 0})
    stored = pd.Series([pricing.stored_change(state, day, name) for name in names], rows.index)
    held = stored.fillna(0 if stored.notna().any() else change)
    rows = rows.assign(segment=state, industry_group=names, held=held)
    return rows.assign(gap=(rows["change"] - held).abs()).reset_index(drop=True)


def _standing(
    pricing: Pricing, state: str, day: date, change: float, groups: pd.DataFrame
) -> tuple[dict[str, float | bool], list[str]]:
    """How the stored rate changes stand to the circular, and what there is to warn of."""
    rows = pricing.filed(state)
    later = any(each > str(day) for each in rows["effective_date"])
    rows = rows[(rows["effective_date"] == str(day)) & (rows["applies_to"] != "in_force")]
    ours = pricing.segment_of(state) is not None and bool(
        rows["segment"].notna().all() or len(pricing.states) == 1
    )
    split, filed, told = rows["industry_group"].notna().any(), pricing.stored_change(state, day), []
    if split and groups.empty:
        filed = math.nan
        told.append(
            f"{state} has rate changes by industry group on this date, so it takes no other. "
            "Check them against the effect by industry group."
        )
    elif split:
        filed = (groups["held"] * groups["premium_from"]).sum() / groups["premium_from"].sum()
    # Where every group moves with the state, the state's own change says as much.
    uneven = split or ((groups["change"] - change).abs() > SAME).any()
    by_group = bool(ours and uneven and not later and (groups["gap"] > SAME).any())
    correctable, differs = ours and not split, abs(filed - change) > SAME
    if differs:
        advice = (
            "Adopting replaces it." if correctable or by_group else "Correct it on the Data page."
        )
        told.append(
            f"The rate changes have {wording.change(filed)} for {state} on this date, and the "
            f"policies give {wording.change(change)}. {advice}"
        )
    coming = day > pricing.policies.latest and day in pricing.loss_costs.dates(state)
    return {
        "filed": filed,
        "open": correctable and (math.isnan(filed) or differs),
        "open_by_group": by_group,
        "adoptable": correctable and coming and not later,
    }, told


def _of_groups(groups: pd.DataFrame) -> list[str]:
    far = groups[groups["gap"] > _UNEVEN].sort_values("gap", ascending=False)
    if far.empty:
        return []
    most = far.iloc[0]
    where = "" if most["segment"] == ONLY_SEGMENT else f" in {most['segment']}"
    return [
        f"The change differs by industry group. {most['industry_group']}{where} changes by "
        f"{wording.change(most['change'])}, where the review would take "
        f"{wording.change(most['held'])}. Adopt it by industry group, or the groups' indicated "
        "changes will miss the difference."
    ]


def _doubts(pricing: Pricing, state: str, day: date) -> list[str]:
    found, filed = pricing.skipped(state, day), pricing.filed(state)["effective_date"]
    if pricing.segment_of(state) is None:
        found.append(f"The experience table has no segment {state}, so it takes no rate change.")
    elif pricing.book.has("experience") and not any(each < str(day) for each in filed):
        found.append(
            f"{state} has no earlier rate change. Once this one is adopted, the review takes its "
            "rates to have been level until this date. If they were not, add the earlier changes."
        )
    if earlier := [long_date(each) for each in pricing.unfiled(state) if each < day]:
        found.append(f"{state} has not adopted the rates of {some_of(earlier)}. Adopt those first.")
    elif near := [
        other
        for other in map(date.fromisoformat, filed)
        if abs((other - day).days) <= NEAR and other not in pricing.change_dates(state)
    ]:
        found.append(
            f"{state} has a rate change on {long_date(near[0])}, with no new loss costs or "
            "multipliers. If that is this circular, adopting it would count it twice."
        )
    return found


def _to_meet_the_indication(pricing: Pricing, state: str, day: date, filed: float) -> float:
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
    if not math.isnan(filed):  # the review weights changes by group on its own mix
        own = [each for each in changes if each.year == year and not each.in_force]
        before *= current_level(own) / (1 + filed)
    return (1 + indicated.rates.indicated_change) * current_level(collected) / before


def adopt_with_multipliers(
    uploads: Uploads, pricing: Pricing, circular: Circular, which: str, actor: str
) -> Receipt:
    """Save those multipliers from the circular's day, with what the two together come to."""
    day, before = circular.day, circular.rerated
    if not (chosen := {(name, day): own for name, own in circular.changing(which).items()}):
        raise InputError("No multiplier would change.")
    lcms = multipliers.with_changes(pricing, chosen)
    policies = PolicyBook(pricing.table("policies"), pricing.table("classes"), lcms)
    both = rerate(policies, before.start, day, before.in_force).by("segment")
    # However small the change, a rate change that is stored for that day is now out of date.
    names = [*circular.states.loc[circular.states["open"], "segment"], *(n for n, _ in chosen)]
    incoming = _rate_changes(pricing, circular, both[both["segment"].isin(names)])
    origin = f"{incoming.origin}, with {ALTERNATIVES[which]}"
    incoming = replace(incoming, origin=origin, beside={"multipliers": lcms})
    adopted = uploads.save(pricing.book, incoming, replace=True, actor=actor)
    if adopted.version is None:  # the rate change is the same, so nothing has been saved
        return multipliers.save(uploads, pricing, chosen, origin, actor)
    version = pricing.book.number("multipliers") + 1
    return replace(adopted, title=f"{adopted.title}, with multipliers version {version}")


def adopt(
    uploads: Uploads, pricing: Pricing, circular: Circular, actor: str, *, by_group: bool = False
) -> Receipt:
    """Give each open state its change, or `by_group` its groups theirs where those differ."""
    changes = circular.states[circular.states["open"]]
    if by_group:
        changes = pd.concat([changes[~changes["open_by_group"]], circular.groups])
    if changes.empty:
        raise InputError("The rate changes already have this circular.")
    incoming = _rate_changes(pricing, circular, changes)
    return uploads.save(pricing.book, incoming, replace=True, actor=actor)


def _rate_changes(pricing: Pricing, circular: Circular, changes: pd.DataFrame) -> Incoming:
    """The table with those changes, for new and renewal policies, in place of any of that day."""
    day = str(circular.day)
    rows = pricing.table("rate_changes").reindex(columns=[c.name for c in RATE_CHANGES.columns])
    named = bool(pricing.results.extent(pricing.book, "experience").segments)
    added = changes.reindex(columns=["industry_group"]).assign(
        segment=changes["segment"].map(pricing.segment_of) if named else None,
        effective_date=day,
        change=changes["change"].round(_PLACES).to_numpy(),
        applies_to="new_and_renewal",
    )
    whose = rows["segment"].isin(added["segment"]) | rows["segment"].isna()
    replaced = whose & (rows["effective_date"] == day) & (rows["applies_to"] != "in_force")
    rows = pd.concat([rows[~replaced], added]).sort_values(["segment", "effective_date"])
    texts = dict.fromkeys(("segment", "industry_group", "effective_date", "applies_to"), "str")
    rows = rows.astype(texts).dropna(axis="columns", how="all").reset_index(drop=True)
    name = f"The circular of {long_date(circular.day)}"
    origin = f"{name}, on the policies in force on {long_date(circular.rerated.in_force)}"
    return Incoming(RATE_CHANGES, rows, name, origin=origin)
