"""A segment's past periods, with a column for each industry group."""

from forecasting import SegmentForecast
from forecasting.inputs.columns import GROUP
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, records


def shares_by_period(segment: SegmentForecast) -> Exhibit | None:
    return _by_period(segment, "Shares of on-level premium", "share", fig.MIX_FACTOR)


def loss_ratios_by_period(segment: SegmentForecast) -> Exhibit | None:
    whole = fig.LOSS_RATIO.called("All groups")
    return _by_period(segment, "Loss ratios by industry group", "loss_ratio", whole)


def _by_period(segment: SegmentForecast, title: str, key: str, whole: Column) -> Exhibit | None:
    """A group's column is keyed by its place, since its name could be that of another column."""
    if (past := segment.group_history) is None or past.empty:
        return None
    place, names = past[GROUP].factorize()
    wide = past.assign(place=place).pivot(index="period", columns="place", values=key)
    rows = segment.history[["period", whole.key]].join(wide.add_prefix("group "), on="period")
    columns = [Column(f"group {at}", name, "percent", 120) for at, name in enumerate(names)]
    return Exhibit(title, records(rows), [fig.PERIOD, *columns, whole])
