"""How fs was projected, and how well that has done, in the same words in the workbook and paper."""

from collections import Counter
from collections.abc import Sequence

from forecasting import Backtest, SegmentForecast, Term
from forecasting.backtesting import BASELINE, WITHOUT_INDICES
from forecasting.errors import some_of
from forecasting.models.economic import term_name
from reports.dossier import Dossier
from reports.formulas import held
from reports.tables import Column, Row, Table, records
from services import wording

_MODELS = {
    "auto": "the pooled model, blended with a plain trend and the latest value as far as those "
    "have done better from earlier dates of this book",
    "pooled": "log fs is the effect of any index, plus the book's path, plus the segment's "
    "distance from it. A segment borrows its level, trend, season and response to an index from "
    "the book, by credibility. An index counts as far as a link is likelier than chance and drift",
    "latest": "fs stays at its last value, adjusted for season",
    "level": "fs stays at a weighted average of its past",
    "trend": "an exponential trend through the latest periods, with seasons",
    "economic": "a regression of the segment's log fs on time, season and the indices",
}
_EARLIER_RELEASE = (
    "An earlier release locked this review. It fitted each segment alone, and its auto chose one "
    "of economic, trend and level by tests of significance."
)


def from_first_release(dossier: Dossier) -> bool:
    return any(each.links is None for each in dossier.forecast.segments)


def model_of(segment: SegmentForecast) -> str:
    """A blend goes by its own name. Its `model` is only the kind that it most resembles."""
    return segment.model if segment.links is None else segment.selections.model


def pools(segment: SegmentForecast) -> bool:
    return model_of(segment) in ("auto", "pooled")


def models(dossier: Dossier) -> list[str]:
    """Those in use, and what each is."""
    used = Counter(model_of(each) for each in dossier.forecast.segments if not each.reason)
    counted = [f"{name} in {wording.count(n, 'segment')}" for name, n in used.most_common()]
    named = some_of(counted, len(counted)) if len(used) > 1 else next(iter(used))
    told = dict.fromkeys([*used, *["pooled"] * ("auto" in used)])
    return [
        f"The model is {named}.",
        *[_EARLIER_RELEASE] * from_first_release(dossier),
        *(f"{name.capitalize()}: {_MODELS[name]}." for name in told if name in _MODELS),
    ]


def regression_role(segments: Sequence[SegmentForecast]) -> str:
    """A reader must not take these coefficients for the projection's unless they are."""
    fitted = {model_of(each) == "economic" for each in segments if each.regression}
    if fitted == {True}:
        return "This fit makes the projection."
    check = "a cross-check on the segment alone: the projection does not use these coefficients."
    return (
        f"This fit is {check}"
        if fitted == {False}
        else f"Unless its model is economic, this is {check}"
    )


def links(dossier: Dossier, segment: SegmentForecast) -> list[Row]:
    """The indices that the pooled model follows. Those of `economic` are its regression's."""
    if segment.links is None or not pools(segment):
        return []
    rows = []
    for each in records(segment.links):
        values = segment.indices.loc[segment.indices["index"] == each["index"], "value"]
        term = Term(each["index"], each["form"], int(each["lag"]))
        name = term_name(term, dossier.forecast.grain, logged=not (values <= 0).any())
        rows.append({"segment": segment.segment, "term": name} | each)
    return rows


def blend(segment: SegmentForecast) -> dict[str, float]:
    """Each member's weight in `auto`."""
    rows = [] if segment.blend is None else records(segment.blend)
    return {row["model"]: row["weight"] for row in rows}


def track_record(dossier: Dossier) -> str:
    """For the first page, in plain words, and of the whole book."""
    tested = dossier.backtest
    if tested is None or not tested.origins:
        return _verdict(dossier)
    scores = tested.summary("")
    if scores.empty:
        return "No earlier projection of the whole book could be scored."
    first = records(scores)[0]
    error, ratio, outcomes = 100 * first["error"], first["against_trend"], first["forecasts"]
    compared = first["model"] != BASELINE and ratio > 0
    rival = f", and a plain trend by {error / ratio:.1f}" if compared else ""
    return (
        f"From {wording.count(len(tested.origins), 'earlier date')}, up to "
        f"{tested.grain.count(tested.horizon)} ahead, {_method(dossier, first['model'])} missed "
        f"the book's loss ratio by {error:.1f} points on average{rival}. Its 80% range held "
        f"{round(first['in_80'] * outcomes)} of {wording.count(outcomes, 'outcome')}."
        + " The appendix qualifies this."
        * bool(tested.warnings)
    )


def _method(dossier: Dossier, model: str) -> str:
    if from_first_release(dossier):
        return f"today's {model} model"
    same = all(model_of(each) == model for each in dossier.forecast.segments if not each.reason)
    return "this method" if same else f"the {model} model"


def _verdict(dossier: Dossier) -> str:
    if dossier.backtest is None:
        return f"There is no backtest. {dossier.no_backtest}".strip()
    return f"{dossier.backtest.verdict} {dossier.backtest.indices}".strip()


def backtest_remarks(dossier: Dossier) -> list[str]:
    """The verdict, how it was reached, and what it does not show."""
    tested = dossier.backtest
    if tested is None or not tested.origins:
        return [_verdict(dossier)]
    ahead, grain = len(dossier.total.outlook), tested.grain
    origins = some_of(tested.origins, len(tested.origins))
    remarks = [
        _verdict(dossier),
        f"Each model was fitted through {origins} in turn, on the valuations and index values "
        f"known by then, and projected {grain.count(tested.horizon)}. The outcome is the ultimate "
        "loss ratio in this review.",
    ]
    if ahead > tested.horizon:
        remarks.append(
            f"The indication looks up to {grain.count(ahead)} ahead, so expect more error."
        )
    if dossier.locked:
        other = ", whose models are not those that made the review" * from_first_release(dossier)
        remarks.append(f"A lock keeps no backtest. This one was run by today's release{other}.")
    return [*remarks, *tested.warnings, *tested.notes]


def backtest_tables(dossier: Dossier) -> list[Table]:
    tested = dossier.backtest
    if tested is None or not tested.origins:
        return []
    each = "Each segment's projections" if dossier.several else "Every model"
    tables = [_scores(tested, records(tested.summary()), each, first=True)]
    if dossier.several:
        tables.append(_scores(tested, records(tested.summary("")), "The whole book's"))
    if tested.horizon > 1:
        rows = records(tested.by_horizon())
        own = [row for row in rows if row["model"] == rows[0]["model"]]
        tables.append(_scores(tested, own, "By how far ahead"))
    return [table for table in tables if table.rows]


def _scores(tested: Backtest, scores: list[Row], title: str, *, first: bool = False) -> Table:
    """The `first` table has the footnotes."""
    by_horizon = any("horizon" in row for row in scores)
    columns = [
        Column("model", "Model"),
        *[Column("horizon", f"{tested.grain.noun.capitalize()}s ahead", "whole")] * by_horizon,
        Column("forecasts", "Forecasts", "money"),
        Column("error", "Error, points", "rate", "The mean absolute miss" * first),
        Column("bias", "Bias, points", "rate", "Projected less actual" * first),
        Column(
            "against_trend",
            "Against trend",
            "rate",
            "= {error} ÷ the trend's, on the same forecasts" * first,
        ),
        Column("in_80", "In 80% range", "percent"),
        Column("in_95", "In 95% range", "percent"),
    ]
    rows = []
    for row in scores:
        figures = row | {key: 100 * row[key] for key in ("error", "bias")}
        name = "auto, without indices" if row["model"] == WITHOUT_INDICES else row["model"]
        rows.append({c.key: held(figures[c.key]) for c in columns[1:]} | {"model": name})
    return Table(columns, rows, title, strong_rows=() if by_horizon else {0})
