"""Exhibits 5 and 6: the fits, and the projection as weights on each period's log cost."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from forecasting.core.uncertainty import LEVELS
from forecasting.projection.results import BOUNDS
from reports import evidence
from reports.exhibits import Column, Exhibit, Row, records
from reports.exhibits import figures as fig
from reports.exhibits import regression as regression_exhibit
from reports.model_wording import model_name
from reports.render import formulas as f
from reports.render import palette
from reports.render.formulas import BLANK, Cell, Term, added, exp, held, ln, tied
from reports.render.sheet_charts import Chart, Series
from reports.render.xlsx import Sheet, Text
from reports.review import Review
from reports.workbook.periods import ALL, Past
from reports.workbook.sheets import at_benefits, live, long_sheet, of_part, parts_of, with_spreads

_WEIGHTED_LOG_COST = Column("own", "Weighted log cost", "coefficient")
_RANGES = with_spreads(fig.LOSS_RATIO_RANGES, "= {loss_ratio} SPREAD")
_REST_OF_FIT = Column("rest", "Rest of the fit", "coefficient")
_CREDIBILITY_ADJUSTMENT = [
    Column("adjustment", "Credibility adjustment", "coefficient").noting(
        "What Exhibit 4's credibility-weighted index adds, in logs"
    ),
    Column("in_use", "In use", "whole").noting(
        "1 until one of the segment's loss or count factors, other than a tail, is selected"
    ),
]


@dataclass(frozen=True)
class Future:
    """`weights` has a row for each period fitted, and `rows` one for each projected."""

    weights: list[Row]
    rows: list[Row]


def future_of(past: Past, outlook: pd.DataFrame) -> Future:
    weights = _weights(past)
    figures = records(outlook)
    known = past.workings.future.to_dict("records") if past.workings else [{}] * len(figures)
    rows: list[Row] = []
    adjusted = bool(past.departures) and any(each.get("steadying") for each in known)
    for given, worked in zip(figures, known, strict=True):
        row: Row = {"segment": past.name, "period": given["period"]}
        row |= {"level": held(worked.get("collected_level")), "share": held(worked.get("share"))}
        extra: list[Term] = []
        if adjusted:
            # A segment's development is credibility-weighted only until a factor is selected.
            in_use = rows[0]["in_use"] if rows else f.if_nil(added(past.departures), 1, 0)
            row |= {"adjustment": held(worked["steadying"]), "in_use": Cell(in_use)}
            extra.append(row["adjustment"] * row["in_use"])
        for part in past.parts:
            logs = (each[f"log_{part}"] for each in weights)
            # The rest is found without the formulas, or it would make up for a wrong one.
            weighed = sum(w[given["period"]].value * w[f"log_{part}"].value for w in weights)
            own = f.sumproduct((each[given["period"]] for each in weights), logs)
            own = tied(own, weighed if worked else None, hold=not weights)
            cost = held(worked.get(f"cost_{part}"))
            adjustment = worked["steadying"] if adjusted else 0
            rest = held(round(ln(cost).value - own.value - adjustment, 14))
            row |= {f"own_{part}": own, f"rest_{part}": rest}
            row[f"cost_{part}"] = tied(exp(added([own, *extra, rest])), cost.value)
            row[f"benefit_{part}"] = held(worked.get(f"benefit_{part}"))
        losses = added(row[f"cost_{part}"] * row[f"benefit_{part}"] for part in past.parts)
        if "mix_factor" in worked:
            row["mix_factor"] = held(worked["mix_factor"])
            losses *= row["mix_factor"]
        row["loss_ratio"] = tied(losses / row["level"], given["loss_ratio"], hold=not worked)
        row["premium"] = held(given["premium"])
        row["to_expected"] = held(worked.get("to_expected", 1.0))
        row["expected"] = tied(row["loss_ratio"] * row["to_expected"], _expected(given))
        row["losses"] = tied(row["premium"] * row["expected"], given["premium"] * _expected(given))
        rows.append(row | _ranges(row, given))
    return Future(weights, rows)


def _expected(projected: Row) -> float:
    """A review that was locked before expected values were kept rests on its medians."""
    column = "expected_loss_ratio" if "expected_loss_ratio" in projected else "loss_ratio"
    return float(projected[column])


def _ranges(row: Row, given: Row) -> Row:
    """A range keeps its width, in logs, as the loss ratio moves."""
    found: Row = {}
    for level in LEVELS:
        spread = found[f"spread_{level}"] = held(given[f"upper_{level}"] / given["loss_ratio"])
        found[f"lower_{level}"] = tied(row["loss_ratio"] / spread, given[f"lower_{level}"])
        found[f"upper_{level}"] = tied(row["loss_ratio"] * spread, given[f"upper_{level}"])
    return found


def _weights(past: Past) -> list[Row]:
    if past.workings is None:
        return []
    costs = {period.label: period.fs for period in past.periods}
    table = past.workings.weights.to_dict("index")
    # A part that is ever nil has no log, and then every part follows the whole.
    apart = all(costs[str(p)][f"cost_{part}"].value > 0 for p in table for part in past.parts)
    rows = []
    for label, weights in table.items():
        row: Row = {"segment": past.name, "period": label}
        for part in past.parts:
            cost = costs[str(label)][f"cost_{part if apart else ALL}"]
            row[f"log_{part}"] = tied(ln(cost), math.log(cost.value) if cost.value > 0 else None)
        rows.append(row | {str(ahead): held(weight) for ahead, weight in weights.items()})
    return rows


def regression(review: Review) -> Sheet:
    columns = [
        *regression_exhibit.COLUMNS,
        Column("periods", "Periods", "whole"),
        Column("r_squared", "R²", "factor"),
        Column("durbin_watson", "Durbin-Watson", "hundredths"),
    ]
    rows = []
    for each in review.forecast.segments:
        if (fit := each.regression) is None:
            continue
        whole = {key: getattr(fit, key) for key in ("periods", "r_squared", "durbin_watson")}
        for at, given in enumerate(fit.coefficients.to_dict("records")):
            figures = given | (whole if at == 0 else {})
            row: Row = {c.key: held(figures.get(c.key)) for c in columns[1:]}
            row["t"] = tied(row["coefficient"] / row["standard_error"], given["t"])
            rows.append(row | {"segment": each.segment, "term": given["term"]})
    note = f"{evidence.regression_role(review.forecast.segments)} Exhibit 5.1 has the model."
    if not rows:
        note = "No segment has a fit on the indices. Exhibit 5.1 says why."
    return long_sheet("5", "Regression", columns, rows, [note])


def models(review: Review) -> Sheet:
    rows: list[Row] = []
    members: Row = {}
    for each in review.forecast.segments:
        row: Row = {"segment": each.segment, "why": each.reason or each.why}
        row["model"] = "None" if each.reason else model_name(evidence.model_of(each))
        row["fit"] = " ".join(each.regression.meaning) if each.regression else each.no_regression
        for member in [] if each.blend is None else records(each.blend):
            row[member["model"]] = members[member["model"]] = held(member["weight"])
        rows.append(row)
    columns = [
        fig.MODEL,
        *(Column(name, f"Weight: {model_name(name)}", "percent") for name in members),
        Column("why", "Why"),
        Column("fit", "What Exhibit 5 shows"),
    ]
    return long_sheet("5.1", "Models", columns, rows, evidence.models(review))


def links(review: Review) -> list[Sheet]:
    figures = ("chance", "response", *(each.key for each in regression_exhibit.BORROWED))
    rows = [
        row | {key: held(row[key]) for key in figures if key in row}
        for each in review.forecast.segments
        for row in evidence.links(review, each)
    ]
    columns = [
        Column("term", "Index, in its likeliest form"),
        regression_exhibit.CHANCE_OF_LINK,
        regression_exhibit.RESPONSE,
    ]
    if any(len(each.borrowed) for each in review.forecast.segments):
        columns += regression_exhibit.BORROWED
    return [long_sheet("5.3", "Indices followed", columns, rows)] if rows else []


def backtest(review: Review) -> Sheet:
    remarks = [*map(Text, evidence.backtest_remarks(review)), Text("")]
    tables = map(live, evidence.backtest_tables(review))
    return Sheet("6.2 Backtest", "Exhibit 6.2. Backtest", [*remarks, *tables])


def weights(pasts: Sequence[Past], futures: Sequence[Future]) -> Sheet:
    ahead = sorted({row["period"] for each in futures if each.weights for row in each.rows})
    log_cost = Column("log", "Log cost", "coefficient")
    columns = [
        fig.PERIOD,
        *(of_part(log_cost, part, "From Exhibit 4") for part in parts_of(pasts)),
        *(Column(period, f"Weight for {period}", "coefficient") for period in ahead),
    ]
    note = (
        "Each weight is how far the log of a projected cost moves with the log of a past one. "
        "They are the fit's own, and are held: Ratelevel would weigh the periods again."
    )
    if any(past.workings and past.workings.weights.empty for past in pasts):
        note += (
            " A segment whose model is not a weighted sum of past periods has no rows here. Its "
            "projected cost is held, and does not follow a change in its history."
        )
    rows = [row for each in futures for row in each.weights]
    return long_sheet("5.2", "Weights", columns, rows, [note])


def projection(pasts: Sequence[Past], futures: Sequence[Future]) -> Sheet:
    parts, columns, extra = parts_of(pasts), [fig.PERIOD], ""
    rows = [row for each in futures for row in each.rows]
    if any("adjustment" in row for row in rows):
        extra = " + {adjustment} × {in_use}"
        columns += _CREDIBILITY_ADJUSTMENT
    for part in parts:
        columns += [
            of_part(_WEIGHTED_LOG_COST, part, "Exhibit 5.2's weights × log costs"),
            of_part(_REST_OF_FIT, part, "What the indices and the other segments add"),
            of_part(fig.COST, part, f"= exp({{own_PART}}{extra} + {{rest_PART}})"),
            of_part(fig.BENEFIT_LEVEL.at("benefit"), part),
        ]
    losses = at_benefits(parts)
    if any("mix_factor" in row for row in rows):
        columns.append(fig.MIX_FACTOR)
        losses += " × {mix_factor}"
    columns += [
        fig.COLLECTED_LEVEL.at("level"),
        fig.PROJECTED_LOSS_RATIO.noting(f"= {losses} ÷ {{level}}, the median").bold(),
        *_RANGES,
        fig.TO_EXPECTED,
        fig.EXPECTED_LOSS_RATIO.at("expected").noting("= {loss_ratio} × {to_expected}"),
        fig.PREMIUM,
        fig.EXPECTED_LOSSES.at("losses").noting("= {premium} × {expected}"),
        fig.EARNING_WEIGHT.noting("The share of the new policies' exposure earned in the period"),
    ]
    return long_sheet("6", "Projection", columns, rows)


def _across(segments: Sequence[Row], key: str, figure: float) -> Cell:
    """A sum of cells that lie apart. Each takes an argument, and a function has only so many."""
    cells = [each[key] for each in segments]
    return tied(f.total(cells), figure, hold=len(cells) > f.MOST_ARGUMENTS)


def book(review: Review, pasts: Sequence[Past], futures: dict[str, Future]) -> tuple[Sheet, Chart]:
    """The book's loss ratio, past and projected, and its chart."""
    by_period: dict[str, list[Row]] = {}
    for period in (period for past in pasts for period in past.periods):
        if not (period.fs["earned_premium"].blank or period.fs["ultimate_losses"].blank):
            by_period.setdefault(period.label, []).append(period.fs)
    rows = []
    for given in review.forecast.total.history.dropna(subset="loss_ratio").to_dict("records"):
        own = by_period.get(given["period"], [])
        premium = _across(own, "earned_premium", given["earned_premium"])
        losses = _across(own, "ultimate_losses", given["ultimate_losses"])
        ratio = tied(losses / premium, given["loss_ratio"])
        rows.append({"period": given["period"], "premium": premium, "losses": losses})
        rows[-1] |= {"past": ratio} if given["used"] else {"left_out": ratio}
    members = [{r["period"]: r for r in futures[n].rows} for n in review.indication.in_total]
    for ahead in records(review.total.outlook):
        own = [each[ahead["period"]] for each in members if ahead["period"] in each]
        premium = _across(own, "premium", ahead["premium"])
        losses = _across(own, "losses", ahead["premium"] * _expected(ahead))
        row: Row = {"period": ahead["period"], "premium": premium, "losses": losses}
        row["expected"] = tied(losses / premium, _expected(ahead))
        row["to_median"] = held(ahead["loss_ratio"] / _expected(ahead))
        row["loss_ratio"] = tied(row["expected"] * row["to_median"], ahead["loss_ratio"])
        rows.append(row | _ranges(row, ahead))
    columns = [
        fig.PERIOD,
        fig.PREMIUM,
        Column("losses", "Losses", "amount", how="At ultimate, and then expected"),
        fig.LOSS_RATIO.at("past").noting("= {losses} ÷ {premium}"),
        Column("left_out", "Loss ratio, not fitted", "percent", how="= {losses} ÷ {premium}"),
        fig.EXPECTED_LOSS_RATIO.at("expected").noting("= {losses} ÷ {premium}"),
        fig.TO_MEDIAN.noting("For the sum of the segments"),
        fig.PROJECTED_LOSS_RATIO.noting("= {expected} × {to_median}"),
        *_RANGES,
    ]
    for row in rows:
        row["period"] = Cell(row["period"])
        row |= {key: Cell(BLANK) for key in ("past", "loss_ratio", *BOUNDS) if key not in row}
    series = [
        Series("At ultimate", [row["past"] for row in rows], palette.INK),
        Series("Projected", [row["loss_ratio"] for row in rows], palette.PROJECTED),
    ]
    for end in fig.LOSS_RATIO_RANGES[:2]:
        cells = [row[end.key] for row in rows]
        series.append(Series(end.heading, cells, palette.PROJECTED, "round_dot"))
    title, labels = "The loss ratio at filed rates, past and projected", [r["period"] for r in rows]
    name = "6.1 Loss ratio" if review.segment else "6.1 Book"
    sheet = Sheet(name, "Exhibit 6.1. The loss ratio by period", [Exhibit("", rows, columns)], 1)
    return sheet, Chart("line", title, "Losses, % of premium", "0%", labels, series)
