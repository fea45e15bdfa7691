"""The rules that each kind of table must meet. The frame's index is the file's row number."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import islice

import numpy as np
import pandas as pd

from data.reading.problems import MOST_SHOWN, Problem, first_of, in_rows
from data.reading.values.names import Coded
from data.tables import DURATIONS, EXPERIENCE, LOSS_RUN, POLICIES, SCHEDULE, WAGES, TableKind
from forecasting.core.periods import Grain, parse_period
from forecasting.inputs.columns import GROUP, words
from forecasting.inputs.experience import MEASURES, MOST_GROUPS
from forecasting.inputs.large_losses import large_loss_faults
from rating.core.threads import both
from rating.experience.inputs import POLICY_DATE, RATES

NAMES = ("segment", "series", "risk", "class_code", "tier", "industry_group")
_ROUNDING = 1.5  # steps: each of two parts and their total may be rounded
_PLAUSIBLE_MEAN_RATIO = (0.5, 2)
_LIKE_A_CREDIT, _LIKE_A_PERCENTAGE = 0.25, 20
_CLASS_RATES = (*RATES, "loss_cost")
_MOST_PLANNED = 5  # as a loss ratio
_LONGEST_POLICY = 36  # months

_Rule = Callable[[pd.DataFrame], Iterable[Problem]]


def adds_up(
    parts: "pd.Series[float]", total: "pd.Series[float]", step: float = 1
) -> "pd.Series[bool]":
    return (parts - total).abs() <= _ROUNDING * step + 1e-4 * total.abs()


def with_defaults(rows: pd.DataFrame, kind: TableKind) -> pd.DataFrame:
    return rows.fillna({c.name: c.default for c in kind.columns if c.default and c.name in rows})


def _where(rows: pd.DataFrame, bad: "pd.Series[bool]", column: str, cause: str) -> list[Problem]:
    return in_rows(rows.index[bad.to_numpy()], cause, column)


def _rule(wrong: "Callable[[pd.Series[float]], pd.Series[bool]]", cause: str, *names: str) -> _Rule:
    """One test of each of these columns that the table has."""
    return lambda rows: [
        problem for n in names if n in rows for problem in _where(rows, wrong(rows[n]), n, cause)
    ]


_given = partial(_rule, pd.isna, "It is blank.")
_positive = partial(_rule, lambda x: x <= 0, "It must be above zero.")
_not_negative = partial(_rule, lambda x: x < 0, "It cannot be negative.")


def _segments_given(rows: pd.DataFrame) -> Iterator[Problem]:
    if "segment" in rows and rows["segment"].notna().any():
        yield from _where(rows, rows["segment"].isna(), "segment", "It is blank.")


def _groups_given(rows: pd.DataFrame) -> Iterator[Problem]:
    """A segment may have no industry groups. Beside its groups, a blank could be their total."""
    if GROUP not in rows:
        return
    named, segments = rows[GROUP].notna(), Coded(rows).together(["segment"])
    if not named.all():
        mixed = ~named & named.groupby(segments).transform("any")
        cause = "It is blank, but other rows of the segment have one. If it is a total, remove it."
        yield from _where(rows, mixed, GROUP, cause)
    if rows[GROUP].nunique() > MOST_GROUPS < rows[GROUP].groupby(segments).nunique().max():
        cause = f"A segment can have up to {MOST_GROUPS} industry groups. Add classes together."
        yield Problem(cause, column=GROUP)


def _experience(rows: pd.DataFrame) -> Iterator[Problem]:
    losses = [column for column in rows.columns if column.startswith(MEASURES)]
    if not losses:
        yield Problem(f"The experience table needs one of the columns {', '.join(MEASURES)}.")
        return
    for measure in MEASURES:
        parts = [f"{measure}_indemnity", f"{measure}_medical"]
        for part, other in (each for each in (parts, parts[::-1]) if each[0] in rows):
            alone = rows[part].notna() & rows.filter([other, measure]).isna().all(axis="columns")
            yield from _where(rows, alone, other, f"It is blank, but {part} is given.")
    if "valuation_date" in rows and rows["valuation_date"].notna().any():
        valued = rows["valuation_date"]
        undated = valued.isna() & rows[losses].notna().any(axis="columns")
        yield from _where(rows, undated, "valuation_date", "It is blank, but there are losses.")


def _valued_too_early(rows: pd.DataFrame, coded: Coded) -> list[Problem]:
    (periods, labels), (days, dates) = map(coded.column, ("period", "valuation_date"))
    eves = [grain.last_day(n - 1) for grain, n in map(parse_period, labels)]
    known = np.array([None, *dates], "datetime64[D]")[days]
    early = pd.Series(known <= np.array([None, *eves], "datetime64[D]")[periods])
    return _where(rows, early, "valuation_date", "It is before the period starts.")


def wrong_totals(rows: pd.DataFrame, step: float) -> Iterator[Problem]:
    """`step` is what the file's amounts may be rounded to: 1000 if they were in thousands."""
    for measure in (name for name in MEASURES if {name, f"{name}_medical"} <= set(rows)):
        split = rows.reindex(columns=[f"{measure}_indemnity", f"{measure}_medical"])
        both = split.sum(axis="columns", skipna=False)
        wrong = both.notna() & rows[measure].notna() & ~adds_up(both, rows[measure], step)
        yield from _where(rows, wrong, measure, "It is not indemnity plus medical.")


def _indices(rows: pd.DataFrame) -> Iterator[Problem]:
    """Refuse a series that mixes years and months, since a year would be read as January."""
    if "spelled_as" in rows and rows["spelled_as"].nunique() > 1:
        series = Coded(rows).together(["segment", "series"])
        first = rows["spelled_as"].groupby(series).transform("first")
        mixed = rows["spelled_as"] != first
        cause = (
            "Write all the dates of a series in the same way: as days, months, quarters or years."
        )
        yield from _where(rows, mixed, "date", cause)


def _distribution(kind: TableKind, rows: pd.DataFrame) -> Iterator[Problem]:
    value, weight = kind.key[-1], kind.columns[-1].name
    faults = [*_positive(value)(rows), *_not_negative(weight)(rows)]
    yield from faults
    for segment, own in () if faults else rows.groupby(words(rows, "segment", "")):
        whose = f" for {segment}" if segment else ""
        weights = own.sort_values(value)[weight]
        if not weights.any():
            yield Problem(f"Every value{whose} is zero.", column=weight)
        elif _looks_cumulative(weights):
            cause = (
                f"The values{whose} look cumulative. Give each row's own {weight}. If they are "
                "not cumulative, write them as shares that add up to 100%."
            )
            yield Problem(cause, column=weight)
        elif kind is WAGES:
            mean = (own[value] * (own[weight] / own[weight].sum())).sum()
            if not _PLAUSIBLE_MEAN_RATIO[0] <= mean <= _PLAUSIBLE_MEAN_RATIO[1]:
                cause = (
                    f"The mean{whose} is {mean:,.4g}, and should be near 1. Give each wage ÷ the "
                    "average weekly wage, as 0.75 or 75%."
                )
                yield Problem(cause, column=value)


def _looks_cumulative(weights: "pd.Series[float]") -> bool:
    """Printed tables often run up to, or down from, 100%, or a radix of 100,000."""
    one_way = weights.is_monotonic_increasing or weights.is_monotonic_decreasing
    return one_way and weights[weights > 0].nunique() > 2 and weights.max() in (1, 100, 100_000)


def _has_a_rate(rows: pd.DataFrame) -> Iterator[Problem]:
    if not set(_CLASS_RATES) & set(rows.columns):
        yield Problem(f"The classes table needs one of the columns {', '.join(_CLASS_RATES)}.")


def _factors(rows: pd.DataFrame) -> Iterator[Problem]:
    for column in rows.filter(["schedule_factor", "prior_mod", "mod", "lcm"]).columns:
        least = 0 if column == "prior_mod" else _LIKE_A_CREDIT
        wrong = (rows[column] <= least) | (rows[column] >= _LIKE_A_PERCENTAGE)
        usual = 1.35 if column == "lcm" else 0.95
        yield from _where(rows, wrong, str(column), f"It must be a factor, such as {usual}.")


def _policy_terms(rows: pd.DataFrame, coded: Coded) -> Iterator[Problem]:
    """A mod on only one of a policy's rows would otherwise be 1 on the others."""
    policy, policies = pd.factorize(coded.together(["segment", "risk", "effective_date"]))
    first = np.empty(len(policies), np.intp)
    first[policy[::-1]] = np.arange(len(policy))[::-1]
    for name in (n for n in ("tier", "mod", "schedule_factor", "expiration_date") if n in rows):
        values = (
            rows[name].fillna(1).to_numpy() if rows[name].dtype == float else coded.column(name)[0]
        )
        cause = "It differs from the policy's first row. Give it on every row of the policy."
        yield from _where(rows, pd.Series(values != values[first[policy]]), name, cause)
    if "expiration_date" in rows:
        early = rows["expiration_date"] <= rows["effective_date"]
        yield from _where(rows, early, "expiration_date", "It must be after the effective date.")


def _exposure(rows: pd.DataFrame) -> Iterator[Problem]:
    if POLICY_DATE in rows and (dated := rows[POLICY_DATE].notna()).any() and not dated.all():
        mixed = ~dated & dated.groupby([rows["risk"], rows["policy_year"]]).transform("any")
        cause = (
            "It is missing, but another row for that risk and year has a date, so this row may "
            "be a duplicate."
        )
        yield from _where(rows, mixed, POLICY_DATE, cause)
    yield from _factors(rows)
    if "months" in rows:
        wrong = (rows["months"] <= 0) | (rows["months"] > _LONGEST_POLICY)
        yield from _where(rows, wrong, "months", f"It must be from 1 to {_LONGEST_POLICY}.")
    if "prior_mod" in rows:
        first = rows.groupby(["risk", "policy_year"])["prior_mod"].transform("first")
        differs = rows["prior_mod"].notna() & (rows["prior_mod"] != first)
        cause = "It differs from another row of that risk and year."
        yield from _where(rows, differs, "prior_mod", cause)


def _schedule(rows: pd.DataFrame) -> Iterable[Problem]:
    """Check what holds under every plan. The rest is checked against the plan when it is rated."""
    signed = ("departure", "modification")
    return _not_negative(*(c for c in rows.select_dtypes(float).columns if c not in signed))(rows)


def _loss_run(rows: pd.DataFrame) -> Iterator[Problem]:
    amounts = [name for name in rows.columns if name.startswith(("paid", "reserve", "incurred"))]
    if all(name.startswith("reserve") for name in amounts):
        yield Problem("A loss run needs a column paid or incurred.", remap=True)
    for name in amounts:
        whole, _, part = name.partition("_")
        other = f"{whole}_{'medical' if part == 'indemnity' else 'indemnity'}"
        if other not in rows and whole not in rows:
            yield Problem(f"The table has {name}, but neither {other} nor their total.", remap=True)
    early = rows["valuation_date"] < rows["accident_date"]
    yield from _where(rows, early, "valuation_date", "It is before the accident.")


def _business_plan(rows: pd.DataFrame) -> Iterator[Problem]:
    cause = f"It cannot be above {_MOST_PLANNED:.0%}. Write a loss ratio as 0.65 or 65%."
    yield from _where(rows, rows["planned_loss_ratio"] > _MOST_PLANNED, "planned_loss_ratio", cause)
    if "base_year" in rows:
        late = rows["base_year"] >= rows["period"].str[:4]
        yield from _where(rows, late, "base_year", "It must be before the period's year.")


_CHANGE_COLUMNS = "change", "price_change", "mix_change"
_CHANGES = (
    _rule(lambda x: x <= -1, "A decrease must be less than 100%.", *_CHANGE_COLUMNS),
    _rule(lambda x: x > 1, "An increase cannot be more than 100%.", *_CHANGE_COLUMNS),
)
_SCHEDULE = (_schedule, _rule(lambda x: x > 1, "It cannot be above 1.", "charged"))
_share = partial(_rule, lambda x: x > 1, "It cannot be above 1. Write a share as 0.35 or 35%.")
_count = partial(_rule, lambda x: (x < 1) | (x % 1 > 0), "It must be a whole number from 1 up.")
_RULES: dict[str, tuple[_Rule, ...]] = {
    **dict.fromkeys((kind.name for kind in SCHEDULE), _SCHEDULE),
    "loss_run": (_segments_given, _given("claim_id", "valuation_date"), _loss_run),
    "premium": (_segments_given,),
    "classes": (_has_a_rate, _not_negative(*_CLASS_RATES), _share("d_ratio", "serious_share")),
    "exposure": (_segments_given, _not_negative("payroll"), _exposure),
    "multipliers": (_factors,),
    "policies": (_segments_given, _not_negative("payroll"), _factors),
    "claims": (_not_negative("incurred", "paid"), _count("claim_count")),
    "experience": (_experience, _segments_given, _groups_given, _not_negative("claim_count")),
    "rate_changes": _CHANGES,
    "benefit_changes": _CHANGES,
    "development_pattern": (_positive("age_months", "to_ultimate"),),
    "large_losses": (
        lambda rows: [p for each in large_loss_faults(rows) for p in _where(rows, *each)],
    ),
    "business_plan": (
        _segments_given,
        _not_negative("planned_premium", "planned_loss_ratio"),
        _business_plan,
        *_CHANGES,
    ),
    "indices": (_indices,),
    "notices": (
        _segments_given,
        _positive("premium_in_force", "payroll_index"),
        _not_negative("notices"),
    ),
    "wages": (partial(_distribution, WAGES),),
    "durations": (partial(_distribution, DURATIONS),),
}


def _one_grain(rows: pd.DataFrame, coded: Coded) -> list[Problem]:
    codes, labels = coded.column("period")
    grains = np.array([parse_period(label)[0] for label in labels], int)[codes - 1]
    usual = Grain(int(np.bincount(grains, minlength=2)[1:].argmax()) + 1)
    odd = np.flatnonzero(grains != usual).tolist()
    others = f"but other periods are {usual.noun}s."
    causes = ((p, f"{labels[codes[p] - 1]} is a {Grain(grains[p]).noun}, {others}") for p in odd)
    return first_of((Problem(cause, int(rows.index[p]), "period") for p, cause in causes), len(odd))


def _repeats(rows: pd.DataFrame, kind: TableKind, coded: Coded) -> list[Problem]:
    """Two changes may share a date, but the same change twice would silently compound."""
    if kind is LOSS_RUN and "claim_id" not in rows:
        return []
    key = list(rows.columns) if "change" in rows else [c for c in kind.key if c in rows]
    again, first = coded.repeats(key)
    same = "change" if "change" in rows else " and ".join(key)
    undated = "valuation_date" in kind.key and "valuation_date" not in rows
    hint = " A triangle needs a valuation_date column." if undated else ""
    cause = f"which has the same {same}.{hint}"
    problems = (
        Problem(f"It conflicts with row {earlier}, {cause}", int(row), repeats=int(earlier))
        for row, earlier in zip(rows.index[again], rows.index[first], strict=True)
    )
    return first_of(problems, len(again))


def _lookalikes(rows: pd.DataFrame, coded: Coded) -> Iterator[Problem]:
    for column in (column for column in NAMES if column in rows):
        for place, name, first in islice(coded.lookalikes(column), MOST_SHOWN):
            cause = f"'{name}' and '{first}' look like one name. Spell them the same way."
            yield Problem(cause, int(rows.index[place]), column)


def problems_in(rows: pd.DataFrame, kind: TableKind, coded: Coded | None = None) -> list[Problem]:
    """Every fault in the rows. Pass `coded` to share its work with later checks."""
    coded = coded or Coded(with_defaults(rows, kind))
    found = _one_grain(rows, coded) if "period" in rows else []
    found += [problem for rule in _RULES.get(kind.name, ()) for problem in rule(rows)]
    if kind is EXPERIENCE and "valuation_date" in rows:
        found += _valued_too_early(rows, coded)
    coded.prepare([*NAMES, *kind.key])
    if kind is POLICIES:
        found += _policy_terms(rows, coded)
    lookalikes, repeats = both(
        lambda: [*_lookalikes(rows, coded)], lambda: _repeats(rows, kind, coded), len(rows)
    )
    return list(dict.fromkeys([*found, *lookalikes, *repeats]))
