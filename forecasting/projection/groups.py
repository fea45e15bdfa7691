"""A segment's results, shared among its industry groups so that they add back up to it."""

from functools import partial
from typing import Any

import numpy as np

from forecasting.core.arrays import Floats, Ints, ratio
from forecasting.core.deferred import Columns, table_of
from forecasting.inputs.columns import GROUP
from forecasting.mix.factors import Mix, latest_rates
from forecasting.mix.relativities import over, shares_of
from forecasting.projection.history import Histories
from forecasting.projection.loss_ratio import Projections


def group_tables(histories: Histories, found: Projections, row: int) -> dict[str, Any]:
    """The fields of a `SegmentForecast` that hold its groups."""
    mix = histories.mix
    if mix is None or not mix.has_groups(row):
        return {}
    return {
        "groups": table_of(summary, mix, row),
        "group_history": table_of(_history, histories, mix, row),
        "group_projection": table_of(partial(_projection, found), mix, row),
    }


def _present(mix: Mix, row: int) -> Ints:
    """A group may have nothing but rows that are hidden, or that are all zero."""
    amounts = mix.amounts.exposure["earned_premium"][row], mix.amounts.losses[0, row]
    return np.flatnonzero((np.abs(amounts) > 0).any(axis=(0, 1)) | (mix.planned[row, 0] > 0))


def summary(mix: Mix, row: int) -> Columns:
    """Each group's `rate` is its on-level premium per $100 of payroll."""
    own, slots = slice(row, row + 1), _present(mix, row)
    payroll = mix.amounts.exposure["payroll"][own]
    rates = 100 * latest_rates(payroll, mix.levels.premium[own], mix.trusted[own])[0, 0]
    return {
        GROUP: [mix.amounts.names[row][slot] for slot in slots],
        "share": mix.levels.latest[row, 0, slots],
        "planned_share": mix.planned[row, 0, slots],
        "credibility": mix.credibility[row, 0, slots],
        "relativity": mix.current[row, 0, slots],
        "rate": np.where(rates > 0, rates, np.nan)[slots],
    }


def _by_group(mix: Mix, row: int, places: Ints, columns: dict[str, Floats]) -> Columns:
    """A row for each group and period, from arrays of (periods, groups)."""
    slots = _present(mix, row)
    names = [mix.amounts.names[row][slot] for slot in slots]
    return {
        GROUP: [name for name in names for _ in places],
        "period": mix.grain.labels(mix.periods[places]) * len(names),
        **{name: values[:, slots].T.ravel() for name, values in columns.items()},
    }


def _shared(total: Floats, parts: Floats) -> Floats:
    whole = parts.sum(axis=1, keepdims=True)
    return np.asarray(total[:, None] * over(parts * np.sign(whole), np.abs(whole)))


def _history(histories: Histories, mix: Mix, row: int) -> Columns:
    places = np.flatnonzero(histories.given[row])
    amounts = mix.amounts.exposure["earned_premium"][row, places]
    premium = _shared(histories.premium[row, places], amounts)
    losses = _shared(histories.ultimate[row, places], mix.amounts.losses[0, row, places])
    columns = {
        "earned_premium": premium,
        "share": shares_of(mix.levels.premium[row, places]),
        "ultimate_losses": losses,
        "loss_ratio": ratio(losses, premium),
    }
    return _by_group(mix, row, places, columns)


def _projection(found: Projections, mix: Mix, row: int) -> Columns:
    """Group's losses = the segment's × share × relativity ÷ Σ share × relativity."""
    shown = np.flatnonzero(found.shown[row])
    places = found.future[shown] - mix.periods[0]
    whole = {name: values[row, shown] for name, values in found.columns.items()}
    shares = mix.shares[row, places]
    stated = mix.trusted[row, places, None]
    amounts = mix.amounts.exposure["earned_premium"][row, places]
    earned = np.where(stated, amounts, shares * mix.levels.earned[row, places])
    premium = _shared(whole["premium"], earned)
    losses = _shared(whole["losses"], shares * mix.current[row])
    expected = ratio(losses, premium)
    columns = {
        "premium": premium,
        "loss_ratio": expected * (whole["loss_ratio"] / whole["expected_loss_ratio"])[:, None],
        "expected_loss_ratio": expected,
        "losses": losses,
    }
    return _by_group(mix, row, places, columns)
