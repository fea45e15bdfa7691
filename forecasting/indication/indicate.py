"""Each segment's indication and the book's, from one fit of the book."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pandas as pd

from forecasting.core.codes import Code
from forecasting.core.deferred import Columns, columns_of, table_of, unread
from forecasting.core.errors import Caveat, InputError
from forecasting.core.periods import Grain, long_date, months_on, parse_period, year_fraction
from forecasting.development.triangles import arrange
from forecasting.indication.assumptions import Assumptions
from forecasting.indication.excess_load import expected_loss_caveats, with_excess_loads
from forecasting.indication.experience_years import Years, experience_years
from forecasting.indication.groups import by_group
from forecasting.indication.investment_income import discounted, investment_caveats
from forecasting.indication.loss_ratio_method import loss_ratio_indication, with_complement
from forecasting.indication.methods import Estimate, estimates, method_caveats, selected_period
from forecasting.indication.rate_period import RatePeriod, rate_period
from forecasting.indication.rates import account, rates_of
from forecasting.indication.reconciliation import implied_trends, reconciliation
from forecasting.indication.results import Indication, SegmentIndication, Textbook
from forecasting.indication.trends import erosion_caveats, fits_table, points_table, selected_trends
from forecasting.indication.workings import workings
from forecasting.inputs.tables import read_tables
from forecasting.pipeline import run
from forecasting.projection.book import gathered, unmatched
from forecasting.projection.results import Forecast, SegmentForecast
from forecasting.projection.segment import Fitted
from forecasting.selections.options import Basis, Selections

_DEFAULT_LEAD = 6  # months from the end of the losses to new rates
_FURTHEST_YEARS = 5
_LOW_EXPENSES = 0.05
_HEAVY_LOADS = {"catastrophe": 1.1, "assessment": 1.3}  # above these, a percentage may be meant


@dataclass(frozen=True)
class _Worked:
    """A segment as far as the complement, which may need every other segment."""

    assumptions: Assumptions
    payout: "partial[pd.DataFrame] | None"
    forecast: RatePeriod
    years: Years
    by_years: Textbook
    methods: dict[str, Estimate]
    selected: RatePeriod
    caveats: tuple[Caveat, ...]


def indicate(
    experience: pd.DataFrame,
    assumptions: Assumptions,
    *,
    rate_changes: pd.DataFrame | None = None,
    benefit_changes: pd.DataFrame | None = None,
    indices: pd.DataFrame | None = None,
    pattern: pd.DataFrame | None = None,
    large_losses: pd.DataFrame | None = None,
    wages: pd.DataFrame | None = None,
    basis: Basis | None = None,
    selections: Selections | None = None,
    by_segment: Mapping[str, Selections] | None = None,
    assumptions_by_segment: Mapping[str, Assumptions] | None = None,
) -> Indication:
    """Indicated change = (ρ · (1 + LAE) · d + fixed) ÷ (1 − variable − profit) − 1.

    ρ is the loss ratio by the selected method, which by default is the expected one that `forecast`
    gives. It is for policies written in the twelve months from the effective date, at today's
    collected level: every rate change before that date, times the latest net pricing factor. d is
    the discount for investment income. With claim counts, the change is credibility-weighted
    against the complement.
    """
    basis, own = basis or Basis(), assumptions_by_segment or {}
    book = arrange(experience, basis)
    horizon = indication_horizon(
        book.segments, book.grain, book.last_period, basis, assumptions, own
    )
    given = rate_changes, benefit_changes, indices, pattern, selections, by_segment
    tables = read_tables(*given, large_losses=large_losses, wages=wages)
    fitted = run(book, tables, basis, horizon)
    return indication_of(fitted.forecast(horizon), fitted.segments(horizon), assumptions, own)


def indication_horizon(
    names: Sequence[str],
    grain: Grain,
    last_period: int,
    basis: Basis,
    assumptions: Assumptions,
    own: Mapping[str, Assumptions],
) -> int:
    """The periods to project, which run until the last policy written at new rates expires."""
    stated = {name: own.get(name, assumptions) for name in names}
    dates = _effective_dates(stated, grain, last_period)
    terms = {name: each.term_months or basis.term_months for name, each in stated.items()}
    end = max(year_fraction(dates[name]) + 1 + terms[name] / 12 for name in stated)
    return math.ceil(end * grain - 1e-9) - 1 - last_period


def indication_of(
    result: Forecast,
    fits: Mapping[str, Fitted],
    assumptions: Assumptions,
    own: Mapping[str, Assumptions],
) -> Indication:
    """The indication from a forecast to the `indication_horizon` or beyond. Nothing is fitted."""
    basis, grain, last_period = result.basis, result.grain, parse_period(result.last_period)[1]
    stated = {each.segment: own.get(each.segment, assumptions) for each in result.segments}
    stated, of_loads = with_excess_loads(stated, {n: f.inputs.limited for n, f in fits.items()})
    dates = _effective_dates(stated, grain, last_period)
    terms = {name: each.term_months or basis.term_months for name, each in stated.items()}
    horizon = indication_horizon(list(stated), grain, last_period, basis, assumptions, own)
    fits = {name: each.until(last_period + horizon) for name, each in fits.items()}
    worked = {
        name: _work(
            fitted,
            result[name],
            basis,
            replace(stated[name], effective_date=dates[name], term_months=terms[name]),
        )
        for name, fitted in fits.items()
    }
    members = result.total.segments
    complements = {"no_change": 0.0, "book": _book_change([worked[name] for name in members])}
    accounts, segments = {}, {}
    for name, fitted in fits.items():
        found, ahead = worked[name], len(fitted.future)
        projection = _first(columns_of(result[name], "projection"), ahead)
        given, period, by_years = found.assumptions, found.selected, found.by_years
        if (asked := given.complement) != "trended_present_rates":
            complement = complements[asked] if isinstance(asked, str) else asked
            by_years = with_complement(by_years, complement)
        steps = reconciliation(fitted, found.forecast, found.years, by_years, given)
        accounts[name] = account(fitted, projection, period, given, by_years, found.methods, steps)
        rates = rates_of(name, [accounts[name]], 1.0, projection, grain)
        segments[name] = SegmentIndication(
            rates=rates,
            assumptions=given,
            claims=period.claims,
            credibility=given.credibility(period.claims),
            complement=by_years.complement,
            textbook=by_years,
            rate_changes=tuple(fitted.inputs.rate_changes),
            caveats=(*_caveats(fitted, period, stated[name]), *of_loads[name], *found.caveats),
            workings=partial(workings, fitted, period),
            trend_points=table_of(_trend_points, fitted, period),
            trend_fits=table_of(_trend_fits, fitted, found),
            equation=partial(unread(result[name], "equation"), ahead),
            payout=found.payout,
            groups=by_group(result[name], fitted, rates, given, period.claims),
        )
    total = None
    if members:
        together = [accounts[name] for name in members]
        outlook = _first(columns_of(result.total, "projection"), horizon)
        total = rates_of("", together, result.total.correlation, outlook, grain)
    remarks = {name: each.caveats for name, each in segments.items()}
    return Indication(
        basis=basis,
        grain=grain,
        segments=segments,
        reasons={each.segment: each.reason for each in result.segments if each.reason},
        in_total=members,
        total=total,
        default_date=_default_date(grain, last_period),
        caveats=(
            *unmatched(list(stated), {"Assumptions": own}),
            *gathered(remarks, {name: each.selected.premium for name, each in worked.items()}),
            # The loads have their own warnings, so here the limit is only a note.
            *(
                replace(c, serious=False) if c.code == Code.LOSSES_LIMITED else c
                for c in result.caveats
            ),
        ),
    )


def _first(columns: Columns, rows: int) -> Columns:
    return {name: np.asarray(each)[:rows] for name, each in columns.items()}


def _work(fitted: Fitted, segment: SegmentForecast, basis: Basis, stated: Assumptions) -> _Worked:
    assert stated.effective_date is not None
    assert stated.term_months is not None
    given, payout = discounted(segment, basis, stated)
    chosen = fitted.inputs.selections.textbook
    forecast = rate_period(fitted, basis, stated.effective_date, stated.term_months)
    years = experience_years(fitted, forecast, chosen.years)
    trends = selected_trends(years, chosen)
    by_years = loss_ratio_indication(fitted, forecast, years, trends, basis, given)
    methods = estimates(fitted.inputs, forecast, years, by_years, given.load)
    selected = selected_period(forecast, methods)
    caveats = (
        *trends.caveats,
        *(erosion_caveats(chosen) if fitted.inputs.erosion else ()),
        *expected_loss_caveats(fitted.inputs),
        *method_caveats(forecast, selected),
        *investment_caveats(segment, stated),
    )
    return _Worked(given, payout, forecast, years, by_years, methods, selected, caveats)


def _trend_points(fitted: Fitted, period: RatePeriod) -> Columns:
    return points_table(experience_years(fitted, period))


def _trend_fits(fitted: Fitted, found: _Worked) -> Columns:
    implied = implied_trends(fitted, found.forecast, found.years, found.by_years)
    every_year = experience_years(fitted, found.forecast)
    return fits_table(every_year, fitted.inputs.selections.textbook, implied)


def _book_change(segments: list[_Worked]) -> float:
    """The segments' changes before credibility, weighted by premium."""
    shortfall = sum(
        each.selected.premium
        * each.assumptions.change(each.selected.loss_ratio * each.assumptions.load)
        for each in segments
    )
    return shortfall / sum(each.selected.premium for each in segments) if segments else 0.0


def _default_date(grain: Grain, last_period: int) -> date:
    return months_on(grain.last_day(last_period) + timedelta(days=1), _DEFAULT_LEAD)


def _effective_dates(
    stated: Mapping[str, Assumptions], grain: Grain, last_period: int
) -> dict[str, date]:
    """Each segment's effective date. Raises InputError for one that cannot be projected to."""
    default = _default_date(grain, last_period)
    dates = {name: each.effective_date or default for name, each in stated.items()}
    first_day = grain.last_day(last_period) + timedelta(days=1)
    last = grain.label(last_period)
    for name, day in dates.items():
        whose = "The" if len(set(dates.values())) == 1 else f"{name}'s"
        if day < first_day:
            raise InputError(
                f"{whose} effective date, {long_date(day)}, is before the end of the losses "
                f"({last}). New rates can start on {long_date(first_day)} at the earliest."
            )
        if day > months_on(first_day, 12 * _FURTHEST_YEARS):
            raise InputError(
                f"{whose} effective date, {long_date(day)}, is over {_FURTHEST_YEARS} years after "
                f"the losses ({last}), too far to project."
            )
    return dates


def _caveats(fitted: Fitted, period: RatePeriod, given: Assumptions) -> list[Caveat]:
    start, caveats = year_fraction(period.effective), []
    if (expenses := given.fixed_expense_ratio + given.variable_expense_ratio) < _LOW_EXPENSES:
        assumed = (
            f"Expenses are only {expenses:.1%} of premium"
            if expenses
            else "No expenses are assumed"
        )
        caveats.append(
            Caveat(f"{assumed}, so the indicated rate is probably too low.", code=Code.LOW_EXPENSES)
        )
    loads = {"catastrophe": given.catastrophe_load, "assessment": given.assessment_load}
    for name, load in loads.items():
        if load > _HEAVY_LOADS[name]:
            text = (
                f"The {name} load is a factor, so {load:g} adds {load - 1:.0%} to losses. For a "
                f"load of {load:g}%, give {1 + load / 100:g}."
            )
            caveats.append(Caveat(text, code=Code.HEAVY_LOAD))
    if any(change.year >= start for change in fitted.inputs.rate_changes):
        caveats.append(
            Caveat(
                "A rate change is already filed for the effective date or later. It is not in "
                "today's collected rate, so it counts toward the indicated change.",
                code=Code.RATE_CHANGE_ALREADY_FILED,
            )
        )
    if given.effective_date is None:
        text = f"No effective date is set, so it is {long_date(period.effective)}."
        caveats.append(Caveat(text, serious=False, code=Code.EFFECTIVE_DATE_ASSUMED))
    if period.claims is None:
        text = "There are no claim counts, so the experience is given full credibility."
        caveats.append(Caveat(text, serious=False, code=Code.FULL_CREDIBILITY_ASSUMED))
    return caveats
