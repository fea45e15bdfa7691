"""Exhibits 7.1 to 7.3: the loss ratio indication, wholly in formulas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from forecasting import Indication
from forecasting.core.periods import parse_period, year_fraction
from forecasting.indication.results import SegmentIndication
from forecasting.selections.options import TextbookSelections, for_part
from reports.exhibits import Column, Row, in_lines, records
from reports.exhibits import figures as fig
from reports.exhibits.indication import CREDIBILITY_FORMULA
from reports.render import formulas as f
from reports.render.formulas import Cell, Span, held, if_number, tied, total
from reports.render.xlsx import Sheet
from reports.workbook import pricing, trends
from reports.workbook.periods import ALL, Past
from reports.workbook.sheets import long_sheet, of_part


@dataclass(frozen=True)
class Worked:
    """`lines` lacks the complement and what follows, which wait for Exhibit 7."""

    lines: Row
    years: list[Row]
    periods: list[Row]
    has_groups: bool


def work(
    past: Past, result: Indication, inputs: Row, indicated: Row, chosen: TextbookSelections
) -> Worked:
    """`indicated` is the segment's column of Exhibit 7, for benefits, its discount and its rate."""
    own, grain = result[past.name], int(result.grain)
    stated = records(own.textbook.years)
    last = parse_period(stated[-1]["year"])[1]
    spans = _by_year(past, [parse_period(row["year"])[1] for row in stated], grain, indicated)
    years: list[Row] = []
    older = past.workings is None  # such a review kept neither today's level nor its benefits
    for given, periods in zip(stated, spans, strict=True):
        row: Row = {"segment": past.name, "year": given["year"]}
        row["premium"] = tied(total(p["premium"] for p in periods), given["earned_premium"])
        leveled = given["earned_premium"] * given["on_level_factor"] * given["merit_adjustment"]
        row["on_level"] = tied(total(p["on_level"] for p in periods), leveled, hold=older)
        row["ultimate"] = Cell(total(p["ultimate"] for p in periods))
        restated = (
            row["ultimate"].value * given["benefit_adjustment"] * given.get("mix_adjustment", 1)
        )
        for part in past.parts:
            row[f"restated_{part}"] = Cell(total(p[f"restated_{part}"] for p in periods))
        row["restated_all"] = _all_parts(row, "restated", past.parts, restated, hold=older)
        row["claims"] = Cell(total(p.get("claims_at_mix") or p["claims"] for p in periods))
        whole = len(periods) == grain
        row["time"] = Cell((parse_period(given["year"])[1] - last) / grain if whole else None)
        paid = all(p["payroll"].value >= 0 for p in periods)
        row["payroll"] = Cell(total(p["payroll"] for p in periods) if paid else None)
        row["typed"] = Cell(chosen.weight.get(given["year"]), "input")
        row["wage_change"] = Cell(chosen.wage_change.get(given["year"]), "input")
        years.append(row)

    lines = _trend_years(own, result, last) | trends.premium_trends(years, inputs)
    lines |= trends.loss_trends(years, past.parts, inputs, lines["premium_trend"], own.textbook)
    for given, row, periods in zip(stated, years, spans, strict=True):
        for each in periods:
            growth = (1 + lines["premium_trend"]) ** each["past"]
            each["on_level_trended"] = Cell(each["on_level"] * growth)
        for part in past.parts:
            _trend_losses(row, periods, part, lines)
        unloaded = row["restated_all"].value * given["loss_trend"]
        row["trended_all"] = _all_parts(row, "trended", past.parts, unloaded, hold=older)
        _project(row, periods, given, lines, inputs, hold=older)
    _weigh(years, [row["weight"] for row in stated])

    weights, figures = [row["weight"] for row in years], own.textbook
    ratios = (row["loss_ratio"] for row in years)
    lines["loss_ratio"] = tied(f.sumproduct(weights, ratios), figures.loss_ratio)
    needed = pricing.rate(lines["loss_ratio"], inputs["fixed_expense_ratio"], indicated)
    lines["experience_change"] = tied(needed - 1, figures.experience_change)
    periods = [each for span in spans for each in span]
    lines["claims"] = tied(total(each["claims"] for each in periods), figures.claims)
    lines["credibility"] = pricing.credibility(lines["claims"], inputs, figures.credibility)
    costs = (row["loss_cost"] for row in years)
    lines["loss_cost"] = tied(f.sumproduct(weights, costs), figures.loss_cost)
    fixed = inputs["fixed_expense_ratio"] * indicated["collected_rate"]
    pure = pricing.rate(lines["loss_cost"], fixed, indicated)
    lines["pure_rate"] = tied(pure, figures.pure_premium_rate)
    pure_change = lines["pure_rate"] / indicated["collected_rate"] - 1
    lines["pure"] = tied(pure_change, figures.pure_premium_change)
    return Worked(lines, years, periods, past.has_groups)


def _by_year(past: Past, ends: Sequence[int], grain: int, indicated: Row) -> list[list[Row]]:
    spans: list[list[Row]] = [[] for _ in ends]
    for period in past.used:
        ordinal = parse_period(period.label)[1]
        if not (within := [at for at, end in enumerate(ends) if 0 <= end - ordinal < grain]):
            continue
        row: Row = {"segment": past.name, "period": period.label}
        for part in past.parts:
            at_new = period.development[f"ultimate_{part}"] * indicated[f"benefit_{part}"]
            if past.has_groups:
                at_new = at_new * indicated["mix_factor"] / period.on_level[f"mix_{part}"]
            row[f"restated_{part}"] = Cell(at_new / period.on_level[f"benefit_{part}"])
        row["premium"] = Cell(period.audited["earned_premium"])
        row["on_level"] = Cell(period.on_level["on_level_premium"])
        row["payroll"] = Cell(period.audited["payroll"])
        row["claims"] = Cell(period.development["claim_count"])
        if "mix_payroll" in period.on_level:
            row["payroll"] = Cell(period.audited["payroll"] * period.on_level["mix_payroll"])
        if "mix_claims" in period.on_level:
            row["claims_at_mix"] = Cell(row["claims"] / period.on_level["mix_claims"])
        row["ultimate"] = Cell(period.development["ultimate_all"])
        row["past"] = Cell((ends[-1] - (grain - 1) / 2 - ordinal) / grain)
        spans[within[0]].append(row)
    return spans


def _trend_years(own: SegmentIndication, result: Indication, last: int) -> Row:
    length, assumed = own.textbook.loss_trend_years, own.assumptions
    assert assumed.effective_date is not None
    longer = ((assumed.term_months or 0) - result.basis.term_months) / 24
    written = year_fraction(assumed.effective_date) + 1 - (last + 1) / result.grain
    return {
        "loss_years": held(length),
        "premium_years": held(length - longer),
        "written_years": held(written),
    }


def _all_parts(row: Row, key: str, parts: Sequence[str], figure: float, *, hold: bool) -> Cell:
    if ALL in parts:
        return tied(row[f"{key}_all"].formula, figure, hold=hold)
    return tied(f.added(row[f"{key}_{part}"] for part in parts), figure, hold=hold)


def _trend_losses(row: Row, periods: Sequence[Row], part: str, lines: Row) -> None:
    past, future = (1 + lines[for_part(f"{when}loss_trend", part)] for when in ("", "future_"))
    for each in periods:
        each[f"trended_{part}"] = Cell(each[f"restated_{part}"] * past ** each["past"])
    to_latest = total(each[f"trended_{part}"] for each in periods)
    row[f"trended_{part}"] = Cell(to_latest * future ** lines["loss_years"])


def _project(
    row: Row, periods: Sequence[Row], given: Row, lines: Row, inputs: Row, *, hold: bool
) -> None:
    growing = 1 + lines["future_premium_trend"]
    grown = total(p["on_level_trended"] for p in periods) * row["wage_factor"]
    grown *= growing ** lines["premium_years"]
    written, hundreds = inputs["written_rate"], row["payroll"] / 100
    if hundreds.value > 0:
        grown = if_number(written, written * hundreds * growing ** lines["written_years"], grown)
    premium = row["projected_premium"] = tied(grown, given["projected_premium"], hold=hold)
    loaded = row["trended_all"] * pricing.load(inputs)
    losses = row["losses"] = tied(loaded, given["projected_losses"])
    row["loss_ratio"] = tied(losses / premium, given["loss_ratio"])
    exposure = hundreds * if_number(written, 1, premium / row["on_level"])
    row["loss_cost"] = tied(losses / exposure, given["loss_cost"])


def _weigh(years: Sequence[Row], figures: Sequence[float]) -> None:
    """Years with no typed weight share what is left, by premium."""
    typed, premium = (Span(row[key] for row in years) for key in ("typed", "projected_premium"))
    of_typed = float(premium.values @ ~np.isnan(typed.values))
    taken = f.call("SUMIF", of_typed, typed, '">=0"', premium)
    left = f.most(1 - total(typed.cells), 0) / (total(premium.cells) - taken)
    for row in years:
        row["share"] = Cell(if_number(row["typed"], row["typed"], left * row["projected_premium"]))
    for row, figure in zip(years, figures, strict=True):
        row["weight"] = tied(row["share"] / total(each["share"] for each in years), figure)


_ON_LEVEL = fig.ON_LEVEL_PREMIUM.at("on_level")
_ULTIMATE = fig.ULTIMATE_LOSSES.at("ultimate")
_CLAIMS = fig.ULTIMATE_CLAIMS.at("claims")
_CLAIMS_AT_MIX = Column("claims_at_mix", "Claims at the latest mix", "amount")
_RESTATED = Column("restated", "Losses at the new policies' benefits", "amount")
_TREND = "(1 + trend)^{past}"
_LINES = (
    Column("premium_years", "Years of future premium trend", "factor"),
    Column("written_years", "The same, from a written rate", "factor"),
    Column("loss_years", "Years of future loss trend", "factor"),
    fig.LOADED_LOSS_RATIO.at("loss_ratio").noting("Exhibit 7.2, weighted"),
    fig.EXPERIENCE_CHANGE.noting("As in Exhibit 7, from {loss_ratio}"),
    _CLAIMS.noting("Exhibit 7.3"),
    fig.CREDIBILITY.noting("As in Exhibit 7, from {claims}"),
    fig.COMPLEMENT.noting("Exhibit 7"),
    fig.LOSS_RATIO_INDICATION.at("indicated_change").noting(CREDIBILITY_FORMULA).bold(),
    fig.LOSS_COST.noting("Exhibit 7.2, weighted"),
    fig.PURE_PREMIUM_RATE.at("pure_rate").noting("{loss_cost} with LAE, expenses and profit"),
    fig.PURE_PREMIUM_INDICATION.at("pure").noting("= {pure_rate} ÷ the collected rate − 1"),
)


def _year_columns(parts: Sequence[str]) -> list[Column]:
    every = list(dict.fromkeys([*parts, ALL]))
    log = Column("log_restated", "Log loss ratio", "coefficient")
    over_premium = "÷ {on_level} ÷ {wage_factor})"
    return [
        fig.YEAR,
        fig.EARNED_PREMIUM.at("premium").noting("Exhibit 7.3"),
        _ON_LEVEL,
        fig.PAYROLL,
        Column("wage_change", "Typed wage level change", "change"),
        Column("wage_factor", "Wage level factor", "coefficient").noting(
            "The later years' {wage_change}, each in place of the past premium trend"
        ),
        fig.PROJECTED_PREMIUM.noting(
            "Exhibit 7.3's trended premium × {wage_factor}, or a written rate × {payroll}, with "
            "the future trend"
        ),
        _CLAIMS,
        _ULTIMATE,
        *(of_part(_RESTATED, part) for part in every),
        Column("time", "Years from the latest", "whole"),
        *(of_part(log, part, "= ln({restated_PART} " + over_premium) for part in every),
        Column("log_claims", "Log frequency", "coefficient", how="= ln({claims} " + over_premium),
        *(of_part(fig.TRENDED_LOSSES, p, "Exhibit 7.3's, with the future trend") for p in every),
        fig.PROJECTED_LOSSES.at("losses").noting("= {trended_all} × loads"),
        fig.LOSS_RATIO.noting("= {losses} ÷ {projected_premium}").bold(),
        fig.LOSS_COST.noting("{losses} over {payroll}, which is trended as premium is"),
        Column("typed", "Typed weight", "percent"),
        Column("share", "Share", "percent", how="{typed}, or else the rest by {projected_premium}"),
        fig.WEIGHT.noting("= {share} ÷ its total"),
    ]


def _period_columns(parts: Sequence[str], *, mixed: bool) -> list[Column]:
    restated = "Exhibit 2's ultimate × Exhibit 7's benefit level ÷ Exhibit 3's"
    payroll, claims = fig.PAYROLL, [_CLAIMS]
    if mixed:
        restated += ", × Exhibit 7's mix factor ÷ Exhibit 3.3's"
        payroll = payroll.noting("At the latest mix, by Exhibit 3.3's factor")
        claims.append(_CLAIMS_AT_MIX.noting("{claims} ÷ Exhibit 3.3's factor, for Exhibit 7.2"))
    return [
        fig.PERIOD,
        fig.EARNED_PREMIUM.at("premium"),
        _ON_LEVEL.noting("Exhibit 1.2"),
        payroll,
        *claims,
        _ULTIMATE.noting("Exhibit 2"),
        *(of_part(_RESTATED, part, restated) for part in parts),
        Column("past", "Years to the middle of the latest", "factor"),
        Column("on_level_trended", "Trended premium", "amount", how="= {on_level} × " + _TREND),
        *(of_part(fig.TRENDED_LOSSES, part, "= {restated_PART} × " + _TREND) for part in parts),
    ]


def sheets(worked: Mapping[str, Worked], parts: Sequence[str]) -> list[Sheet]:
    subjects = [(name, each.lines) for name, each in worked.items()]
    lines = in_lines([*trends.lines_for(parts), *_LINES], subjects)
    years = [row for each in worked.values() for row in each.years]
    periods = [row for each in worked.values() for row in each.periods]
    mixed = any(each.has_groups for each in worked.values())
    return [
        Sheet("7.1 Loss ratio indication", "Exhibit 7.1. The loss ratio indication", [lines], 2),
        long_sheet("7.2", "Experience years", _year_columns(parts), years),
        long_sheet("7.3", "Experience periods", _period_columns(parts, mixed=mixed), periods),
    ]
