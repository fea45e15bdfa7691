"""Exhibits 7 and 8: the indicated change, and the indicated rate against the collected one."""

from collections.abc import Sequence
from dataclasses import replace

from forecasting import Indication
from forecasting.core.uncertainty import LEVELS
from forecasting.indication.results import Rates, SegmentIndication
from forecasting.review.overrides import selections_for
from forecasting.selections.options import FORECAST, INDICATION_METHODS, LOSS_RATIO, PURE_PREMIUM
from reports import disclosures, wording
from reports.exhibits import Column, Row, in_lines
from reports.exhibits import figures as fig
from reports.exhibits import indication as formula
from reports.exhibits.indicated_against_collected import indicated_against_collected
from reports.exhibits.methods import reconciliation_by_segment
from reports.exhibits.trends import trends
from reports.render import formulas as f
from reports.render import palette
from reports.render.formulas import BLANK, Cell, Term, held, if_nil, if_number, if_text, tied, total
from reports.render.sheet_charts import Chart, Series
from reports.render.xlsx import Sheet
from reports.review import Review
from reports.workbook import groups, investment_income, loss_ratio_method, pricing
from reports.workbook.assumptions import method_weight
from reports.workbook.periods import Past
from reports.workbook.projection import Future
from reports.workbook.sheets import at_benefits, live, of_part, parts_of, with_spreads

_END_OF_RANGE = "= {indicated_change} + {at_risk} × ({to_median} SPREAD − 1)"
_BOOK_CHANGE = Column("book_change", "The whole book's change before credibility", "change")
_PLANNED_MIX = fig.MIX_FACTOR.noting("Exhibit 8.2's relativities, at planned ÷ at latest shares")
_LOSS_RATIOS = {
    FORECAST: "= {unloaded} × {load}",
    LOSS_RATIO: "Exhibit 7.1",
    PURE_PREMIUM: "Exhibit 7.1's loss cost ÷ {collected_rate}",
}


def sheets(
    review: Review, pasts: list[Past], futures: dict[str, Future], inputs: dict[str, Row]
) -> tuple[Row, dict[str, Row], list[Sheet]]:
    """The book's row of Exhibit 8, each segment's, and Exhibits 7 and 8."""
    result, rates = review.indication, review.total
    columns, worked, payouts = {}, {}, []
    by_group = {past.name: groups.rows_of(result[past.name]) for past in pasts}
    for past in pasts:
        name, own, given = past.name, result[past.name], inputs[past.name]
        column = columns[name] = _by_forecast(past, futures[name], result, given, by_group[name])
        payouts += (payout := investment_income.payout(past, own, given, result.grain))
        column["discount_factor"] = investment_income.discount(
            payout, given, own.rates.discount_factor
        )
        chosen = selections_for(review.overrides, name).textbook
        worked[name] = loss_ratio_method.work(past, result, given, column, chosen)
        _select(column, worked[name].lines, given, own)
    members = [columns[name] for name in result.in_total]
    book = _book_on_experience(members, rates) if review.several else members[0]
    if review.others:
        book = _book_of_filing(members[0], result[review.segment])
    rows = {}
    for name, column in columns.items():
        own, lines = result[name], worked[name].lines
        column["complement"] = _complement(column, book, inputs[name], lines, own.complement)
        _with_ranges(column, pricing.blended(column, own.rates.indicated_change), own.rates)
        _forecast_alone(column, inputs[name], own.rates)
        lines["complement"] = Cell(column["complement"])
        lines["indicated_change"] = pricing.blended(lines, own.textbook.indicated_change)
        rows[name] = _segment_compared(column, lines, inputs[name], own.rates)
    subjects, whole = list(columns.items()), None
    if review.several:
        change = tied(_mean(members, book, "indicated_change"), rates.indicated_change)
        _with_ranges(book, change, rates)
        book["forecast_change"] = Cell(_mean(members, book, "forecast_change"))
        whole = _book_compared(book, [rows[name] for name in result.in_total], rates)
        subjects.insert(0, (fig.WHOLE_BOOK, book))
    made = [
        _sheet(subjects, parts_of(pasts)),
        *loss_ratio_method.sheets(worked, parts_of(pasts)),
        *investment_income.sheets(payouts),
        *_evidence(result),
        *_comparison(result, list(rows.values()), whole),
        *groups.indicated(result, by_group, columns),
    ]
    return whole or rows[pasts[0].name], rows, made


def _by_forecast(
    past: Past, future: Future, result: Indication, inputs: Row, by_group: list[Row]
) -> Row:
    """A segment's column as far as the forecast's loss ratio, with what the methods share."""
    own, worked = result[past.name], past.workings
    rates, shares = own.rates, [row["share"] for row in future.rows]
    latest = [p.on_level["on_level_premium"] for p in past.periods if p.given.get("latest_year")]
    premium = f.average(latest) * int(result.grain)
    row: Row = {"premium": tied(premium, rates.premium, hold=worked is None)}
    row["level"] = Cell(past.periods[-1].on_level["level"])
    to_expected = [each["to_expected"] for each in future.rows]
    for part in past.parts:
        costs = (each[f"cost_{part}"] for each in future.rows)
        row[f"cost_{part}"] = Cell(f.sumproduct(shares, costs, to_expected))
        row[f"benefit_{part}"] = held(worked.benefits[part] if worked else None)
    losses = f.added(row[f"cost_{part}"] * row[f"benefit_{part}"] for part in past.parts)
    if worked and worked.mix is not None:
        row["mix_factor"] = groups.planned_factor(by_group, worked.mix)
        losses *= row["mix_factor"]
    forecast = rates.unloaded_loss_ratio / rates.over_forecast
    row["unloaded"] = tied(losses / row["level"], forecast, hold=worked is None)
    row["load"] = Cell(pricing.load(inputs))
    row[FORECAST] = Cell(row["unloaded"] * row["load"])
    row |= {each.key: Cell(inputs[each.key]) for each in fig.EXPENSES}
    fitted = {each["period"] for each in future.weights}
    counts = [p.development["claim_count"] for p in past.used if p.label in fitted or not fitted]
    row["fitted_claims"] = Cell(None if all(each.blank for each in counts) else total(counts))
    row["collected_rate"] = held(rates.collected_rate)
    row["since"] = held(worked.years_since_change if worked else None)
    return row


def _select(row: Row, by_years: Row, inputs: Row, own: SegmentIndication) -> None:
    """From the methods to the credibility. Weights that cannot be worked give #N/A."""
    on_years, on_payroll = (Cell(inputs[f"{m}_weight"]) for m in (LOSS_RATIO, PURE_PREMIUM))
    on_forecast = Cell(if_nil(on_years + on_payroll - (1 + 1e-9), 1 - on_years - on_payroll, BLANK))
    weights = on_forecast, on_years, on_payroll
    row |= {f"{m}_weight": weight for m, weight in zip(INDICATION_METHODS, weights, strict=True)}
    row[LOSS_RATIO] = Cell(by_years["loss_ratio"])
    pure = if_nil(on_payroll, 0, BLANK)
    if not by_years["loss_cost"].blank:
        row[PURE_PREMIUM] = Cell(by_years["loss_cost"] / row["collected_rate"])
        pure = on_payroll * row[PURE_PREMIUM]
    selected = on_forecast * row[FORECAST] + on_years * row[LOSS_RATIO] + pure
    loss_ratio = row["projected_loss_ratio"] = tied(selected, own.rates.projected_loss_ratio)
    needed = pricing.rate(loss_ratio, row["fixed_expense_ratio"], row)
    change = row["experience_change"] = tied(needed - 1, own.rates.experience_change)
    income = loss_ratio * (1 + row["lae_ratio"]) * (1 - row["discount_factor"])
    provision = own.rates.underwriting_profit
    row["underwriting_profit"] = tied(
        row["profit_ratio"] - income / (1 + change),
        own.assumptions.profit_ratio if provision is None else provision,
    )
    counted = [(on_forecast, row["fitted_claims"]), (1 - on_forecast, by_years["claims"])]
    terms = [weight * claims for weight, claims in counted if not claims.blank]
    row["claims"] = tied(f.added(terms) if terms else BLANK, own.claims)
    row["credibility"] = pricing.credibility(row["claims"], inputs, own.credibility)
    row["at_risk"] = Cell(pricing.rate(loss_ratio, 0, row))


def _forecast_alone(row: Row, inputs: Row, rates: Rates) -> None:
    change = pricing.rate(row[FORECAST], row["fixed_expense_ratio"], row) - 1
    if not row["fitted_claims"].blank:
        weight = pricing.weight_of(row["fitted_claims"], inputs)
        change = row["complement"] + weight * (change - row["complement"])
    older = rates.forecast_change is None
    row["forecast_change"] = tied(
        change, rates.indicated_change if older else rates.forecast_change
    )


def _mean(members: Sequence[Row], book: Row, key: str) -> Term:
    weighted = f.sumproduct((m["premium"] for m in members), (m[key] for m in members))
    mean: Term = weighted / book["premium"]
    return mean


def _book_on_experience(members: Sequence[Row], rates: Rates) -> Row:
    book: Row = {"premium": tied(total(m["premium"] for m in members), rates.premium)}
    for key in ("projected_loss_ratio", "experience_change"):
        book[key] = tied(_mean(members, book, key), getattr(rates, key))
    return book | {"at_risk": Cell(_mean(members, book, "at_risk"))}


def _book_of_filing(column: Row, own: SegmentIndication) -> Row:
    """The other segments are not here, so the book's change is held, and only if it is used."""
    if own.assumptions.complement != "book":
        return {"experience_change": BLANK}
    column["book_change"] = held(own.complement)
    return {"experience_change": column["book_change"]}


def _complement(row: Row, book: Row, inputs: Row, trends: Row, figure: float) -> Cell:
    asked = inputs["complement"]
    left = (1 + inputs["last_indicated_change"]) / (1 + inputs["last_taken_change"])
    net = (1 + trends["future_loss_trend"]) / (1 + trends["future_premium_trend"])
    present = left * net ** row["since"] - 1 if row["since"].value > 0 else BLANK
    # A misspelled word gives #N/A, never a quiet default.
    named = if_text(asked, "no change", 0, BLANK)
    named = if_text(asked, "trended present rates", present, named)
    return tied(
        if_number(asked, asked, if_text(asked, "book", book["experience_change"], named)), figure
    )


def _with_ranges(row: Row, change: Cell, rates: Rates) -> None:
    row["indicated_change"] = change
    median = row["to_median"] = held(rates.to_median)
    for level, spread in zip(LEVELS, rates.loss_ratio_spread, strict=True):
        top = row[f"spread_{level}"] = held(spread)
        for side, multiple in (("lower", median / top), ("upper", median * top)):
            key = f"{side}_{level}"
            row[key] = tied(change + row["at_risk"] * (multiple - 1), getattr(rates, key))


def _sheet(columns: Sequence[tuple[str, Row]], parts: Sequence[str]) -> Sheet:
    cost = fig.COST.called("Expected cost")
    by_weight = "Exhibit 6: cost × expected ÷ median, by earning weight"
    mix = [_PLANNED_MIX] if any("mix_factor" in column for _, column in columns) else []
    losses = at_benefits(parts) + (" × {mix_factor}" if mix else "")
    lines = [
        fig.ANNUAL_PREMIUM.noting("Exhibit 1.2, the latest year on level"),
        *(of_part(cost, p, by_weight) for p in parts),
        *(of_part(fig.BENEFIT_LEVEL.at("benefit"), p, "On the new policies") for p in parts),
        *mix,
        fig.TODAYS_LEVEL.noting("Exhibit 1.2"),
        Column("unloaded", "Forecast loss ratio before loads", "percent").noting(
            f"= {losses} ÷ {{level}}"
        ),
        Column("load", "Loads", "factor", how="Excess × catastrophe × assessment"),
        *(
            Column(
                method,
                f"Loss ratio by the {wording.INDICATION_METHODS[method].lower()}",
                "percent",
                how=how,
            )
            for method, how in _LOSS_RATIOS.items()
        ),
        method_weight(FORECAST, "= 1 − {loss_ratio_weight} − {pure_premium_weight}"),
        *(method_weight(method, "Assumptions") for method in (LOSS_RATIO, PURE_PREMIUM)),
        fig.LOADED_LOSS_RATIO.noting("The methods' loss ratios, weighted").bold(),
        *(each.noting("Assumptions") for each in fig.EXPENSES),
        fig.DISCOUNT.noting("Typed, or from a yield in Exhibit 7.4, or else 1"),
        formula.DISCOUNTED,
        fig.UNDERWRITING_PROFIT.noting("It gives the same change with no discount, before tax"),
        Column("fitted_claims", "Claims in the periods fitted", "amount", how="Exhibit 2"),
        fig.ULTIMATE_CLAIMS.at("claims").noting("{fitted_claims} and Exhibit 7.1's, weighted"),
        fig.CREDIBILITY.noting("From {claims}, or 100% if there are no claim counts"),
        fig.YEARS_SINCE_CHANGE.noting("For trended present rates"),
        *([_BOOK_CHANGE] if "book_change" in columns[0][1] else []),
        fig.COMPLEMENT.noting("Assumptions"),
        fig.INDICATED_CHANGE.noting(formula.CREDIBILITY_FORMULA).bold(),
        fig.FORECAST_INDICATION.noting("The same, with all of the weight on the forecast"),
        Column("at_risk", "Premium that moves with losses", "percent").noting(
            "= {projected_loss_ratio} × (1 + {lae_ratio}) × {discount_factor} ÷ "
            + formula.PERMISSIBLE
        ),
        fig.TO_MEDIAN.noting("Ranges lie about the median"),
        *with_spreads(fig.CHANGE_RANGES, _END_OF_RANGE),
        fig.COLLECTED_RATE.noting("The latest, at today's level"),
    ]
    notes = [formula.WEIGHTED_BY_PREMIUM] if len(columns) > 1 else []
    return Sheet("7 Indication", "Exhibit 7. Indication", [in_lines(lines, columns, "", notes)], 2)


def _evidence(result: Indication) -> list[Sheet]:
    """Held figures. A review that was locked before they were kept has none."""
    found = {name: trends(own, result.basis.unit) for name, own in result.segments.items()}
    tables = [live(replace(each, title=name)) for name, each in found.items() if each]
    if not tables:
        return []
    steps = reconciliation_by_segment(result)
    return [
        Sheet("7.5 Trends", "Exhibit 7.5. Loss trends", tables, 1),
        Sheet("7.6 Reconciliation", f"Exhibit 7.6. {steps.title}", [live(steps.untitled())], 1),
    ]


def _segment_compared(column: Row, lines: Row, inputs: Row, rates: Rates) -> Row:
    """A segment's cells in Exhibit 8, from its column of Exhibit 7 and of Exhibit 7.1."""
    row = _compared(column, rates) | {"segment": Cell(rates.segment)}
    selected = if_number(inputs["filed_change"], inputs["filed_change"], row["indicated_change"])
    row["filed_change"] = tied(selected, rates.filed_change)
    row["textbook_change"] = Cell(lines["indicated_change"])
    return row


def _book_compared(column: Row, members: Sequence[Row], rates: Rates) -> Row:
    row = _compared(column, rates)
    row["filed_change"] = tied(_mean(members, row, "filed_change"), rates.filed_change)
    row["textbook_change"] = tied(_mean(members, row, "textbook_change"), rates.textbook_change)
    return row


def _compared(column: Row, rates: Rates) -> Row:
    """Any figure that Exhibit 7 also has refers to it."""
    row: Row = {"collected_rate": held(rates.collected_rate)}
    row |= {key: Cell(cell) for key, cell in column.items()}
    collected, change = row["collected_rate"], row["indicated_change"]
    row["merit_factor"] = held(rates.merit_factor)
    row["manual_rate"] = tied(collected / row["merit_factor"], rates.manual_rate)
    row["indicated_rate"] = tied(collected * (1 + change), rates.indicated_rate)
    row["adequacy"] = tied(collected / row["indicated_rate"] - 1, rates.adequacy)
    row["gap"] = tied(row["premium"] * change, rates.gap, scale=rates.premium)
    return row


def _comparison(result: Indication, rows: Sequence[Row], book: Row | None) -> list[Sheet]:
    exhibit = indicated_against_collected(result)
    notes = [disclosures.money(result), *disclosures.left_out(result)]
    table = live(exhibit.untitled().with_notes(*notes), [*rows, book] if book else rows)
    sheets = [Sheet(f"8 {exhibit.title}", f"Exhibit 8. {exhibit.title}", [table], 1)]
    if book:
        changes = [row["indicated_change"] for row in rows]
        bars = [Series(fig.INDICATED_CHANGE.heading, changes, palette.INDICATED)]
        labels = [row["segment"] for row in rows]
        chart = Chart("bar", "The indicated change by segment", "Change", "0%", labels, bars)
        sheets.append(Sheet("8.1 Chart", "Exhibit 8.1. The segments side by side", [chart]))
    return sheets
