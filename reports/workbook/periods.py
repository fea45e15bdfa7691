"""A segment's past periods in formulas: data, development, on-leveling and fs."""

import math
from dataclasses import dataclass
from typing import Any

import pandas as pd

from forecasting import SegmentForecast
from forecasting.core.periods import parse_period, periods_in
from forecasting.indication.workings import Workings
from forecasting.inputs.columns import COMPONENTS
from forecasting.inputs.experience import EXPOSURE_COLUMNS
from reports import evidence
from reports.exhibits import Row
from reports.render.formulas import BLANK, Cell, Term, added, held, tied
from reports.workbook.triangles import Triangle
from reports.workbook.ultimates import Ultimates

ALL = "all"
_PREMIUM = "earned_premium"


@dataclass(frozen=True)
class Period:
    """One period's row in each exhibit, and `given`, Ratelevel's figures for it.

    `audited` has its premium and payroll at ultimate, which are the data's unless developed.
    """

    label: str
    given: dict[Any, Any]
    data: Row
    audited: Row
    development: Row
    on_level: Row
    fs: Row


@dataclass(frozen=True)
class Past:
    """`workings` is None for a segment that has no projection, and in an older locked review."""

    name: str
    parts: tuple[str, ...]
    periods: list[Period]
    workings: Workings | None
    departures: list[Term]  # of the selected loss and count factors from their defaults
    triangles: dict[str, Triangle]
    ultimates: Ultimates

    @property
    def has_groups(self) -> bool:
        return f"mix_{self.parts[0]}" in self.periods[0].on_level

    @property
    def used(self) -> list[Period]:
        return [period for period in self.periods if period.given["used"]]


def past_of(
    segment: SegmentForecast, workings: Workings | None, triangles: dict[str, Triangle]
) -> Past:
    history, parts = segment.history, tuple(workings.benefits) if workings else (ALL,)
    own = {"ultimate_all": history["ultimate_losses"], "benefit_all": history["benefit_level"]}
    if segment.groups is not None:
        own["mix_all"] = history["mix_factor"]
    tables = [history, workings.past.drop(columns="period") if workings else pd.DataFrame(own)]
    if segment.reserving:
        methods = segment.reserving.methods
        tables.append(methods[methods.columns.difference(history.columns)])
    indices: dict[str, Row] = {}
    for each in segment.indices.to_dict("records"):
        indices.setdefault(each["period"], {})[f"index {each['index']}"] = held(each["value"])
    periods = []
    excluded = segment.selections.exclude
    for given in pd.concat(tables, axis="columns").to_dict("records"):
        grain, ordinal = parse_period(given["period"])
        given["excluded"] = any(ordinal in periods_in(label, grain) for label in excluded)
        selected = segment.selections.past_merit
        given["merit_selected"] = any(ordinal in periods_in(label, grain) for label in selected)
        key = {"segment": segment.segment, "period": given["period"]}
        amounts = (*EXPOSURE_COLUMNS, "age_months", "losses")
        data: Row = key | {n: Cell(given.get(f"{n}_to_date", given[n])) for n in amounts}
        data |= indices.get(given["period"], {})
        development = key | _claims(given, triangles)
        development |= {
            "age_months": Cell(data["age_months"]),
            "error": held(given["development_error"]),
        }
        audited = key | _audited(given, data, triangles)
        on_level = key | _on_level(given, audited, parts, workings)
        periods.append(Period(given["period"], given, data, audited, development, on_level, key))
    ultimates = Ultimates(segment, parts, triangles)
    ultimates.fill([(p.given, p.data, p.on_level, p.development) for p in periods])
    for p in periods:
        p.fs.update(_costs(p.given, p.audited, p.development, p.on_level, parts))
    departures = [t.departure for name, t in triangles.items() if name not in EXPOSURE_COLUMNS]
    past = Past(segment.segment, parts, periods, workings, departures, triangles, ultimates)
    bases = [period.fs["cost_all"] for period in past.used if period.fs["cost_all"].value > 0]
    for period in periods:
        row, given = period.fs, period.given
        row["fs"] = tied(row["cost_all"] / (bases[0] if bases else BLANK), given["fs"])
        row["fs_steadied"] = held(given.get("fs_steadied") if evidence.pools(segment) else None)
        row["f"] = held(given.get("f"))
        row["s"] = tied(row["fs"] / row["f"], given.get("s"))
    return past


def _audited(given: dict[Any, Any], data: Row, triangles: dict[str, Triangle]) -> Row:
    row: Row = {}
    for name in EXPOSURE_COLUMNS:
        row[name] = data[name]
        if (figure := given.get(f"{name}_to_ultimate")) is None:
            continue
        diagonal = triangles[name].diagonal if name in triangles else {}
        factor = held(figure)
        if given["period"] in diagonal:
            own = diagonal[given["period"]][1]
            factor = tied(own, figure, hold=own.blank)  # with no factor, it is taken as final
        elif name != _PREMIUM and figure == given.get(f"{_PREMIUM}_to_ultimate"):
            factor = tied(row[f"{_PREMIUM}_to_ultimate"], figure)
        to_date = Cell(None if data[name].blank else data[name])
        row |= {f"{name}_to_date": to_date, f"{name}_to_ultimate": factor}
        row[name] = tied(to_date * factor, given[name])
    return row


def _claims(given: dict[Any, Any], triangles: dict[str, Triangle]) -> Row:
    counts = triangles["claim_count"].diagonal if "claim_count" in triangles else {}
    row: Row = {"claim_count": Cell(given.get("claim_count"))}
    if given["period"] in counts:
        latest, factor = map(Cell, counts[given["period"]])
        row |= {"claims_latest": latest, "claims_factor": factor}
        row["claim_count"] = tied(latest * factor, given.get("claim_count"))
    return row


def _on_level(
    given: dict[Any, Any], audited: Row, parts: tuple[str, ...], workings: Workings | None
) -> Row:
    premium, manual = Cell(audited["earned_premium"]), held(given["manual_level"])
    # Without both premiums, or excluded before it has losses, a period repeats an earlier factor.
    measured = given["earned_premium"] > 0 and given["manual_premium"] > 0
    repeated = not measured or (given["excluded"] and math.isnan(given["losses"]))
    repeated |= given["merit_selected"]
    merit = audited["earned_premium"] / audited["manual_premium"]
    merit = tied(merit, given["merit_factor"], hold=repeated)
    level = tied(manual * merit, given["collected_level"])
    today = held(workings.level if workings else None)
    return {
        "earned_premium": premium,
        "manual_level": manual,
        "on_level_factor": held(given["on_level_factor"]),
        "merit_factor": merit,
        "collected_level": level,
        "level": today,
        "on_level_premium": Cell(premium * today / level),
        **{f"benefit_{part}": held(given[f"benefit_{part}"]) for part in parts},
        **{key: held(given[key]) for key in _mix_keys(given, parts)},
    }


def _mix_keys(given: dict[Any, Any], parts: tuple[str, ...]) -> list[str]:
    """Claim counts and payroll have a mix factor to show only where they are given."""
    amounts = {"claims": given.get("claim_count", math.nan), "payroll": given["payroll"]}
    names = [*parts, *(name for name, amount in amounts.items() if not math.isnan(amount))]
    return [key for name in names if (key := f"mix_{name}") in given]


def _costs(
    given: dict[Any, Any], audited: Row, development: Row, on_level: Row, parts: tuple[str, ...]
) -> Row:
    premium, level = Cell(audited["earned_premium"]), Cell(on_level["collected_level"])
    ultimate = Cell(development["ultimate_all"])
    row: Row = {"earned_premium": premium, "ultimate_losses": ultimate, "collected_level": level}
    row["loss_ratio"] = tied(ultimate / premium, given["loss_ratio"])
    for part in parts:
        benefit = row[f"benefit_{part}"] = Cell(on_level[f"benefit_{part}"])
        own = row["loss_ratio"] if part == ALL else development[f"ultimate_{part}"] / premium
        cost = own * level / benefit
        if (key := f"mix_{part}") in on_level:
            row[key] = Cell(on_level[key])
            cost /= row[key]
        row[f"cost_{part}"] = tied(cost, cost_of(given, part))
    if ALL not in parts:
        row["cost_all"] = tied(added(row[f"cost_{part}"] for part in parts), cost_of(given, ALL))
    return row | {"note": given["note"]}


def cost_of(given: dict[Any, Any], part: str) -> float:
    """ρ · R ÷ (r · M) from Ratelevel's own figures, so that it owes nothing to a formula."""
    if f"ultimate_{part}" not in given:
        return sum(cost_of(given, each) for each in COMPONENTS)
    if not given["earned_premium"] > 0:
        return math.nan
    loss_ratio = given[f"ultimate_{part}"] / given["earned_premium"] / given.get(f"mix_{part}", 1)
    return float(loss_ratio * given["collected_level"] / given[f"benefit_{part}"])
