"""Small made-up books whose answers can be worked by hand."""

import numpy as np
import pandas as pd

from forecasting import Selections, forecast
from forecasting.core.periods import Grain
from forecasting.models.base import Panel

BOUNDS = ["lower_95", "lower_80", "loss_ratio", "upper_80", "upper_95"]
DRIVERS = ["from_fs", "from_benefits", "from_rates", "from_merit"]


def labels(count, start="2012Q1"):
    frequency = "Q" if "Q" in start else "M" if "-" in start else "Y"
    return list(pd.period_range(start, periods=count, freq=frequency).astype(str))


def book(loss_ratios, start="2012Q1", premium=1e6, **columns):
    loss_ratios = np.asarray(loss_ratios, dtype=float)
    return pd.DataFrame(
        {
            "period": labels(len(loss_ratios), start),
            "earned_premium": premium,
            "ultimate_losses": loss_ratios * premium,
            **columns,
        }
    )


def noisy(count, seed=0, sd=0.03):
    return 0.7 * np.exp(np.random.default_rng(seed).normal(0, sd, count))


def walk(rng, count, sd, drift=0.0):
    return np.cumsum(rng.normal(drift, sd, count))


def index(values, start="2012-01-01", freq="QS", name="Jobs"):
    return pd.DataFrame(
        {"date": pd.date_range(start, periods=len(values), freq=freq), name: values}
    )


def changes(*rows):
    """Rows of date, change and, if wanted, applies_to and component."""
    names = ["effective_date", "change", "applies_to", "component"]
    return pd.DataFrame([dict(zip(names, row, strict=False)) for row in rows])


def triangle_rows(cumulative, first=2015, premium=1000.0, segment="All", months=12):
    """Yearly periods, valued every `months` from the end of each."""
    return pd.DataFrame(
        {
            "segment": segment,
            "period": first + row,
            "valuation_date": pd.Timestamp(first + row, 12, 31) + pd.offsets.MonthEnd(months * age),
            "earned_premium": premium,
            "reported_losses": float(value),
        }
        for row, values in enumerate(cumulative)
        for age, value in enumerate(values)
    )


def only(experience, model="auto", exclude=(), selections=None, **tables):
    """The result for a book of one segment."""
    selections = selections or Selections(model=model, exclude=exclude)
    (segment,) = forecast(experience, selections=selections, **tables).segments
    return segment


def panel(logs, horizon, development=0.0):
    """What a model is given for yearly log fs, a row a segment. NaN is a period not used."""
    rows = ~np.isnan(logs)
    (segments, count), zeros = rows.shape, np.zeros(rows.shape)
    return Panel(
        grain=Grain.YEAR,
        periods=np.arange(count),
        future=np.arange(count, count + horizon),
        rows=rows,
        windowed=np.zeros(segments, dtype=bool),
        log_fs=np.nan_to_num(logs),
        log_base=np.zeros(segments),
        development=development * rows,
        credibility_shift=zeros,
        weighted_variance=development * rows,
        shares=np.array([zeros, zeros]),
        indices=[{}] * segments,
        terms=None,
        segments=[str(row) for row in range(segments)],
    )


def said(result, words):
    """The caveats that contain some words."""
    return [caveat for caveat in result.caveats if words in caveat.text]


def assert_sound(projection):
    assert len(projection)
    assert np.isfinite(projection.select_dtypes("number")).all(axis=None)
    bounds = projection[BOUNDS].to_numpy()
    assert (bounds > 0).all()
    assert (np.diff(bounds) >= 0).all()


def by_group(shares, loss_ratios, start="2014", premium=1e8, **columns):
    """`shares` of premium and `loss_ratios` have a number or a value a period for each group."""
    count = max(np.size(each) for each in (*shares.values(), *loss_ratios.values()))
    groups = (
        book(np.broadcast_to(loss_ratios[name], count), start, premium * np.asarray(share)).assign(
            industry_group=name, **{column: each[name] for column, each in columns.items()}
        )
        for name, share in shares.items()
    )
    return pd.concat(groups, ignore_index=True)


def shifting(count=12, start="2014", **columns):
    """Contracting, at a loss ratio of 80%, grows from 30% of premium to 60%. Office is at 50%."""
    share = np.linspace(0.3, 0.6, count)
    shares = {"Contracting": share, "Office": 1 - share}
    return by_group(shares, {"Contracting": 0.8, "Office": 0.5}, start, **columns)
