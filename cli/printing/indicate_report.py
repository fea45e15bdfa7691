"""An indication as JSON, and as text."""

from collections.abc import Sequence
from dataclasses import fields
from datetime import date

import pandas as pd

from cli.printing import losses_report, output
from cli.printing.caveats import caveats_json
from forecasting import Forecast, Indication
from forecasting.indication.ranking import ranking
from forecasting.indication.results import Rates, SegmentIndication, Textbook
from reports import wording
from reports.exhibits.groups import by_group
from reports.exhibits.indicated_against_collected import indicated_against_collected
from reports.exhibits.investment_income import provision
from reports.exhibits.methods import methods, reconciliation
from reports.exhibits.trends import trends

_FIXED = ("projected_loss_ratio", "collected_rate", "indicated_rate", "indicated_change")


def as_json(result: Indication, forecast: Forecast, file_notes: Sequence[str]) -> dict[str, object]:
    refused = [
        {"segment": name, **dict.fromkeys(_FIXED), "reason": reason}
        for name, reason in result.reasons.items()
    ]
    segments = (
        _segment(x) | losses_report.as_json(forecast[n], forecast)
        for n, x in result.segments.items()
    )
    return {
        **caveats_json(result.caveats, file_notes),
        "unit": result.basis.unit,
        "segments": [*segments, *refused],
        "total": result.total and {**_fields(result.total), "segments": list(result.in_total)},
    }


def _segment(each: SegmentIndication) -> dict[str, object]:
    return {
        **_fields(each.rates),
        "reason": None,
        "claims": each.claims,
        "credibility": each.credibility,
        "complement": each.complement,
        "excess_load": each.assumptions.excess_load,
        "textbook": _fields(each.textbook),
        **{name: _plain(getattr(each, name)) for name in ("trend_points", "trend_fits", "payout")},
        **({} if each.groups is None else {"groups": _plain(each.groups)}),
    }


def _fields(result: Rates | Textbook) -> dict[str, object]:
    return {field.name: _plain(getattr(result, field.name)) for field in fields(result)}


def _plain(value: object) -> object:
    if isinstance(value, pd.DataFrame):
        return output.records(value)
    return value.isoformat() if isinstance(value, date) else value


def print_report(result: Indication, forecast: Forecast, file_notes: Sequence[str]) -> None:
    if result.total:
        if split := wording.both_ways(ranking(result), wording.segment_noun(result.segments)):
            output.say("".join(words for words, _ in split))
            output.say("".join(wording.scoped("Overall", result.total)))
        else:
            output.say(wording.verdict(result.total))
        output.say(wording.range_and_shortfall(result.total, result.basis.unit) + "\n")
    if result.segments:
        output.print_exhibit(indicated_against_collected(result), narrow=True)
    if groups := by_group(result):
        output.say("")
        output.print_exhibit(groups.without("credibility", "indicated_rate"), narrow=True)
    if result.total:
        exhibits = [methods(result.total), reconciliation(result.total)]
        if len(result.segments) == 1:
            exhibits.append(trends(result[result.in_total[0]], result.basis.unit))
        for exhibit in filter(None, exhibits):
            output.say("")
            output.print_exhibit(exhibit.without("about"))
        if said := provision(result.total):
            output.say(f"\n{said}")
    given = {name: each.assumptions for name, each in result.segments.items()}
    losses_report.print_report(forecast.segments, given)
    refused = [f"{name}: {reason}" for name, reason in result.reasons.items()]
    output.print_list("No indication", refused, most=len(refused))
    output.print_list("Warnings", result.warnings)
    output.print_list("Notes", [*result.notes, *file_notes])
