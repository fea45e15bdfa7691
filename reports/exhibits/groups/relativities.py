"""A row for each industry group: its share, its relativity, and its part of the result."""

from collections.abc import Sequence

from forecasting import Indication, SegmentForecast
from forecasting.inputs.columns import GROUP
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, Row, records

HOW_MIX_IS_TAKEN_OUT = (
    "The effect of industry mix has been taken out of the trend. Each period is restated as if its "
    "industry groups had the latest year's shares of on-level premium, and the result is projected "
    "at those shares or at planned ones."
)
_MIX = (
    fig.LATEST_SHARE.noting("Of the latest year's on-level premium"),
    fig.PLANNED_SHARE,
    fig.CREDIBILITY.noting("Of the group's own relativity. The rest goes to its segment's"),
    fig.RELATIVITY.noting("The group's on-level loss ratio ÷ its segment's, at the latest shares"),
)
_INDICATED = (
    fig.INDICATED_CHANGE.bold(),
    fig.SHORTFALL,
    fig.ANNUAL_PREMIUM,
    fig.LOADED_LOSS_RATIO,
    fig.COLLECTED_RATE,
    fig.INDICATED_RATE,
)
_BALANCED = (
    "A group takes its segment's trend, expenses and complement, so the groups' changes average to "
    "the segment's. Rates are per $100 of payroll."
)


def by_group(indication: Indication, segment: str = "") -> Exhibit | None:
    """The indication of one segment's groups, or of every segment's."""
    names = [name for name in indication.segments if segment in ("", name)]
    rows = [
        {"segment": name} | row
        for name in names
        if (groups := indication[name].groups) is not None
        for row in records(groups)
    ]
    if not rows:
        return None
    exhibit = Exhibit(
        "The indication by industry group",
        rows,
        _columns(rows, _INDICATED, several=len(names) > 1),
        [_BALANCED],
        grouped=len(names) > 1,
        unit=indication.basis.unit,
    ).without_blanks()
    if len(names) > 1:
        return exhibit
    rates = indication[names[0]].rates
    whole = {column.key: getattr(rates, column.key) for column in _INDICATED}
    return exhibit.with_total({GROUP: "All groups", "share": 1.0, "planned_share": 1.0} | whole)


def projected_by_group(segments: Sequence[SegmentForecast]) -> Exhibit | None:
    """With each group's loss ratio in the first projected period."""
    rows: list[Row] = []
    for each in segments:
        if each.groups is not None and each.group_projection is not None:
            first = each.group_projection.drop_duplicates(GROUP)
            rows += records(each.groups.merge(first, how="left").assign(segment=each.segment))
    if not rows:
        return None
    columns = _columns(rows, (fig.PERIOD, fig.PROJECTED_LOSS_RATIO), several=len(segments) > 1)
    title = "The projection by industry group"
    return Exhibit(title, rows, columns, grouped=len(segments) > 1).without_blanks()


def _columns(rows: Sequence[Row], results: Sequence[Column], *, several: bool) -> list[Column]:
    planned = any(abs(row["share"] - row["planned_share"]) > 1e-9 for row in rows)
    mix = [column for column in _MIX if planned or column is not fig.PLANNED_SHARE]
    return [*([fig.SEGMENT] if several else []), fig.INDUSTRY_GROUP, *results, *mix]
