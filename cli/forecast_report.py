"""A forecast as JSON, and as text."""

from collections.abc import Iterator, Sequence

import pandas as pd

from cli import output
from forecasting import Forecast, SegmentForecast
from services import wording


def as_json(result: Forecast, file_notes: Sequence[str]) -> dict[str, object]:
    return {
        "warnings": result.warnings,
        "notes": _notes(result, file_notes),
        "valued": result.valued.isoformat(),
        "last_period": result.last_period,
        "indices_to": result.indices_to and result.indices_to.isoformat(),
        "unit": result.basis.unit,
        "segments": [_segment(segment) for segment in result.segments],
        "total": {
            "segments": list(result.total.segments),
            "history": output.records(result.total.history),
            "projection": output.records(result.total.projection),
        },
    }


def _segment(segment: SegmentForecast) -> dict[str, object]:
    history, regression = segment.history, segment.regression
    left_out = history.loc[~history["used"], ["period", "note"]].rename(columns={"note": "reason"})
    return {
        "segment": segment.segment,
        "model": segment.model,
        "why": segment.why,
        "reason": segment.reason,
        "warnings": [caveat.text for caveat in segment.caveats if caveat.serious],
        "history": output.records(history.dropna(subset="loss_ratio")),
        "left_out": output.records(left_out),
        "projection": output.records(segment.projection),
        "coefficients": output.records(regression.coefficients) if regression else [],
    }


def _notes(result: Forecast, file_notes: Sequence[str]) -> list[str]:
    return [*filter(None, [wording.old_data(result)]), *result.notes, *file_notes]


def print_report(result: Forecast, file_notes: Sequence[str]) -> None:
    output.say(wording.data_dates(result) + "\n")
    rows = [row for s in result.segments for row in _rows(s.segment, s.model, s.projection)]
    if len(result.total.segments) > 1:
        rows += _rows("Whole book", "", result.total.projection)
    if rows:
        headings = ["Segment", "Model", "Period", "Loss ratio", "80% range", "95% range"]
        output.print_table(headings, rows, left=(0, 1, 2))
    refused = [f"{each.segment}: {each.reason}" for each in result.segments if each.reason]
    output.print_list("Not projected", refused, most=len(refused))
    output.print_list("Warnings", result.warnings)
    output.print_list("Notes", _notes(result, file_notes))


def _rows(name: str, model: str, projection: pd.DataFrame) -> Iterator[list[str]]:
    for place, row in enumerate(projection.to_dict("records")):
        yield [
            *(["", ""] if place else [name, model]),
            row["period"],
            wording.percent(row["loss_ratio"]),
            wording.between(row["lower_80"], row["upper_80"]),
            wording.between(row["lower_95"], row["upper_95"]),
        ]
