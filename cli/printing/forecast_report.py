"""A forecast as JSON, and as text."""

from collections.abc import Sequence

from cli.printing import losses_report, output
from cli.printing.caveats import caveats_json
from forecasting import Forecast, SegmentForecast
from forecasting.core.codes import Code
from forecasting.core.deferred import columns_of
from forecasting.core.errors import Caveat, some_of
from forecasting.inputs.columns import GROUP
from reports import wording
from reports.exhibits import Row
from reports.exhibits.figures import WHOLE_BOOK
from reports.exhibits.groups import projected_by_group
from reports.exhibits.projection import projection

_ONE_BY_ONE = 12  # refused segments; more are listed under their reasons


def as_json(result: Forecast, file_notes: Sequence[str], target: float | None = None) -> Row:
    return {
        **caveats_json([*_old_data(result), *result.caveats], file_notes),
        "valued": result.valued.isoformat(),
        "last_period": result.last_period,
        "indices_to": result.indices_to and result.indices_to.isoformat(),
        "unit": result.basis.unit,
        "segments": [
            _segment(s, _projection(result, s.segment, target)) | losses_report.as_json(s, result)
            for s in result.segments
        ],
        "total": {
            "segments": list(result.total.segments),
            "history": output.records(result.total.history),
            "projection": _projection(result, "", target),
        },
    }


def _projection(result: Forecast, segment: str, target: float | None) -> list[Row]:
    ahead = columns_of(result[segment] if segment else result.total, "projection")
    if target is not None:
        ahead["chance_over"] = result.chance_over(target, segment)["chance_over"]
    return output.column_records(ahead)


def _segment(segment: SegmentForecast, ahead: list[Row]) -> Row:
    history, coefficients, links, blend = (
        output.column_records(columns_of(segment, name))
        for name in ("history", "coefficients", "links", "blend")
    )
    return {
        "segment": segment.segment,
        "model": segment.model,
        "why": segment.why,
        "reason": segment.reason,
        **caveats_json(segment.caveats),
        "history": [row for row in history if row["loss_ratio"] is not None],
        "left_out": [
            {"period": x["period"], "reason": x["note"]} for x in history if not x["used"]
        ],
        "projection": ahead,
        "coefficients": coefficients,
        "links": links,
        "blend": blend,
        **({} if segment.groups is None else {"groups": _groups(segment)}),
    }


def _groups(segment: SegmentForecast) -> list[Row]:
    groups, past, ahead = (
        output.column_records(columns_of(segment, name))
        for name in ("groups", "group_history", "group_projection")
    )
    by_name: dict[object, Row] = {
        each[GROUP]: each | {"history": [], "projection": []} for each in groups
    }
    for name, rows in (("history", past), ("projection", ahead)):
        for row in rows:
            by_name[row.pop(GROUP)][name].append(row)
    return list(by_name.values())


def _old_data(result: Forecast) -> list[Caveat]:
    text = wording.old_data(result)
    return [Caveat(text, serious=False, code=Code.OLD_DATA)] if text else []


def print_report(result: Forecast, file_notes: Sequence[str], target: float | None = None) -> None:
    output.say(wording.data_dates(result) + "\n")
    named = {s.segment: {"segment": s.segment, "model": s.model} for s in result.segments}
    if len(result.total.segments) > 1:
        named[""] = {"segment": WHOLE_BOOK}
    rows = [
        row | names if place == 0 else row
        for segment, names in named.items()
        for place, row in enumerate(_projection(result, segment, target))
    ]
    if rows:
        output.print_exhibit(projection(rows, target).untitled().without("premium"), narrow=True)
    if by_group := projected_by_group(result.segments):
        output.say("")
        output.print_exhibit(by_group, narrow=True)
    losses_report.print_report(result.segments, {})
    output.print_list("Why", _whys(result.segments))
    refused = _refusals(result.segments)
    output.print_list("Not projected", refused, most=len(refused))
    output.print_list("Warnings", result.warnings)
    old_data = [each.text for each in _old_data(result)]
    output.print_list("Notes", [*old_data, *result.notes, *file_notes])


def _whys(segments: Sequence[SegmentForecast]) -> list[str]:
    """One segment speaks for those that have the same models and indices."""
    alike: dict[object, list[SegmentForecast]] = {}
    for each in (each for each in segments if each.why):
        followed = tuple(columns_of(each, "links")["index"])
        kind = each.selections.model, each.selections.apart, each.model, followed, each.tested
        alike.setdefault(kind, []).append(each)
    lines = []
    for group in alike.values():
        why = group[0].why
        line = f"{some_of([each.segment for each in group if each.why == why], 2)}: {why}"
        if others := [each.segment for each in group if each.why != why]:
            line += f" The same model projects {some_of(others, 2)}; --json has the figures."
        lines.append(line)
    return lines


def _refusals(segments: Sequence[SegmentForecast]) -> list[str]:
    refused = [(each.segment, each.reason) for each in segments if each.reason]
    if len(refused) <= _ONE_BY_ONE:
        return [f"{name}: {reason}" for name, reason in refused]
    by_reason: dict[str, list[str]] = {}
    for name, reason in refused:
        by_reason.setdefault(reason, []).append(name)
    ordered = sorted(by_reason.items(), key=lambda item: -len(item[1]))
    return [f"{reason} ({', '.join(names)})" for reason, names in ordered]
