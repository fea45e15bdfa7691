"""Actual and projected results against the business plan, and the causes of the variance."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import pandas as pd

from forecasting.core.codes import Code
from forecasting.core.errors import some_of
from forecasting.core.periods import parse_period
from forecasting.outlook.business_plan import AgainstPlan, Unmatched
from forecasting.outlook.variance import CAUSES, Variance
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import ROUNDED, Column, Exhibit, Row
from reports.exhibits.formats import is_figure, shown
from reports.exhibits.waterfall import Step

_CAUSES = {
    "volume": "More or less business in all, at the plan's margin",
    "mix": "A shift between segments or industry groups",
    "price": "Rates, mods and credits, against those that the plan assumed",
    "losses": "The cost of claims on the business that was earned",
}
_UNMATCHED = {
    Unmatched.NOT_PLANNED: "Not in the plan",
    Unmatched.PART_PLANNED: "The plan has only part of the period",
    Unmatched.NOT_IN_BOOK: "The book has no such segment",
    Unmatched.NO_RESULT: "No actual or projected result for the whole period",
}
# Each warning on the causes, in few enough words for the brief.
_BRIEF_WARNINGS: dict[str | None, str] = {
    Code.PLAN_PRICE_NOT_MEASURED: "Price cannot be measured in full, so the split is rough.",
    Code.PLAN_PRICE_ASSUMED: "The plan lacks a price change, so the split is rough.",
    Code.PLAN_SIZE_HELD: "Premium still to come is held at its latest size.",
}
_PLANNED_PREMIUM = Column("planned_premium", "Planned premium", "dollars")
_PREMIUM = Column("premium", "Premium", "dollars")
_CAUSE_COLUMNS = tuple(Column(cause, cause.capitalize(), "dollars") for cause in CAUSES)
# One segment's growth is volume to that segment, and partly mix to the book.
VOLUME_AND_MIX = Column("volume_and_mix", "Volume and mix", "dollars")


class Scale(NamedTuple):
    """One unit for all of a page's dollars, so that they can be added by eye."""

    size: float
    suffix: str
    places: int

    @classmethod
    def for_premium(cls, dollars: float) -> "Scale":
        if dollars >= 1e7:
            return cls(1e6, "M", 1 if dollars >= 1e8 else 2)
        return cls(1e3, "K", 0) if dollars >= 1e6 else cls(1, "", 0)

    @property
    def step(self) -> float:
        """The dollars in the last digit."""
        return float(self.size / 10**self.places)

    def rounded(self, dollars: float) -> float:
        return round(dollars / self.step) * self.step

    def show(self, dollars: float) -> str:
        rounded = self.rounded(dollars)
        sign = "−" if rounded < 0 else ""
        return f"{sign}${abs(rounded) / self.size:,.{self.places}f}{self.suffix}"

    def signed(self, dollars: float) -> str:
        return f"+{self.show(dollars)}" if self.rounded(dollars) > 0 else self.show(dollars)


@dataclass(frozen=True)
class PlanReport:
    """A year against plan, for a `segment` or with no name the book. `unit` is the book's."""

    found: AgainstPlan
    segment: str
    unit: float
    last_period: str  # with losses

    @cached_property
    def cells(self) -> pd.DataFrame:
        return self.found.of(self.segment)

    @cached_property
    def total(self) -> Variance:
        return self.found.variance(self.cells)

    @cached_property
    def scale(self) -> Scale:
        return Scale.for_premium(self.total.result("premium") * self.unit)

    @property
    def outcome(self) -> str:
        """What stands against the plan: "Actual", "Projected", or "Actual and projected"."""
        return _basis(self.cells)

    @property
    def result_label(self) -> str:
        return "Underwriting result" if self.found.has_expenses else "Premium less losses"

    @property
    def ratios(self) -> dict[str, str]:
        combined = {"combined_ratio": "Combined ratio"} if self.found.has_expenses else {}
        return {"loss_ratio": fig.LOSS_RATIO.heading} | combined

    def span(self, cells: pd.DataFrame) -> str:
        """The year, or the periods if they are not all of it."""
        periods = sorted(cells["period"].unique())
        return str(self.found.year) if len(periods) == self.found.grain else _periods(periods)

    def _moved(self, variance: Variance, measure: str) -> float:
        """The dollars between the plan and the result, as those two are printed."""
        ends = (variance.result(measure), variance.planned(measure))
        result, planned = (self.scale.rounded(each * self.unit) for each in ends)
        return result - planned

    def _against(self, variance: Variance) -> str:
        if not (moved := self._moved(variance, "underwriting")):
            return "on plan"
        return f"{self.scale.show(abs(moved))} {'better' if moved > 0 else 'worse'} than plan"

    def headline(self) -> tuple[str, str, str]:
        """A sentence in three parts, the middle being its figure."""
        verb = "came in" if self.outcome == "Actual" else "is projected to come in"
        return f"{self.span(self.cells)} {verb} ", self._against(self.total), "."

    def lead(self) -> str:
        result, planned = (
            self.scale.show(each * self.unit)
            for each in (self.total.result("underwriting"), self.total.planned("underwriting"))
        )
        what = "The underwriting result" if self.found.has_expenses else self.result_label
        said = [f"{what} is {result}, against a plan of {planned}."]
        moves = wording.adding_up(*self._in_steps())
        cause, move = max(zip(CAUSES, moves, strict=True), key=lambda each: abs(each[1]))
        if move:
            said.append(f"The largest variance is in {cause}, at {self.step_text(move)}.")
        past = self.cells[self.cells.groupby("period")["share_projected"].transform("max") == 0]
        if 0 < len(past) < len(self.cells):
            to_date = self._against(self.found.variance(past))
            said.append(f"Actual results for {self.span(past)} are {to_date}.")
        elif past.empty and self.outcome != "Projected":
            said.append(self._to_date())
        if self.outcome != "Actual":
            said.append("The projection is at the rates already filed.")
        return " ".join(said)

    def _to_date(self) -> str:
        """Part of one of the plan's periods, which has no plan of its own."""
        premium, losses = self.cells[["premium_to_date", "losses_to_date"]].sum()
        if not (premium > 0 and (planned := self.total.planned("premium")) > 0):
            return f"It is actual through {self.last_period}, and projected after that."
        return (
            f"Through {self.last_period}, {self.scale.show(premium * self.unit)} is earned, which "
            f"is {premium / planned:.0%} of the plan for {self.span(self.cells)}, at a loss ratio "
            f"of {wording.percent(losses / premium)}."
        )

    def verdict(self) -> str:
        part = (
            "part of " if self._unmatched() or self.span(self.cells) != str(self.found.year) else ""
        )
        against = self._against(self.total).replace("on plan", "On plan")
        return f"{against.removesuffix(' than plan')} in {part}{self.found.year}"

    def summary(self) -> str:
        """The answer with its causes, for the brief."""
        measure, label = list(self.ratios.items())[-1]
        result, planned = self.total.result(measure), self.total.planned(measure)
        moves = map(self.step_text, wording.adding_up(*self._in_steps()))
        causes = [f"{cause} {move}" for cause, move in zip(CAUSES, moves, strict=True)]
        before, figure, _ = self.headline()
        basis = "" if self.found.has_expenses else ", before expenses"
        said = [f"{before}{figure}{basis}: {some_of(causes, len(causes))}."]
        if is_figure(result) and is_figure(planned):
            said.append(f"The {label.lower()} is {result:.1%}, against a plan of {planned:.1%}.")
        said += filter(None, (_BRIEF_WARNINGS.get(each.code) for each in self.found.caveats))
        if self.left_out().rows:
            said.append(f"{self.left_out_title()}.")
        return " ".join(said)

    def tiles(self) -> list[tuple[str, str, str]]:
        total, scale = self.total, self.scale

        def money(label: str, measure: str) -> tuple[str, str, str]:
            planned, moved = total.planned(measure) * self.unit, self._moved(total, measure)
            remark = f"Plan {scale.show(planned)}, {scale.signed(moved)}"
            return label, scale.show(total.result(measure) * self.unit), remark

        def ratio(label: str, measure: str) -> tuple[str, str, str]:
            planned, result = total.planned(measure), total.result(measure)
            if not (is_figure(planned) and is_figure(result)):
                return label, shown(result, "percent") or "None", "There is no premium to compare"
            moved = wording.points(wording.shown_change(planned, result))
            return label, wording.percent(result), f"Plan {planned:.1%}, {moved} points"

        return [
            money(fig.EARNED_PREMIUM.heading, "premium"),
            *(ratio(label, measure) for measure, label in self.ratios.items()),
            money(self.result_label, "underwriting"),
        ]

    def _in_steps(self) -> tuple[float, list[float], float]:
        """A waterfall rounds to thousandths, so its unit is a thousand of the scale's steps."""
        size, total = 1000 * self.scale.step / self.unit, self.total
        ends = (total.planned("underwriting"), total.result("underwriting"))
        start, end = (round(each / size * 1000) / 1000 for each in ends)
        return start, [each / size for each in total.causes("underwriting").values()], end

    def level_text(self, value: float) -> str:
        return self.scale.show(value * 1000 * self.scale.step)

    def step_text(self, value: float) -> str:
        return self.scale.signed(value * 1000 * self.scale.step)

    def steps(self) -> list[Step]:
        """For a waterfall that prints them with `level_text` and `step_text`."""
        start, moves, end = self._in_steps()
        causes = (
            Step(cause.capitalize(), move, about)
            for (cause, about), move in zip(_CAUSES.items(), moves, strict=True)
        )
        return [Step("Plan", start, level=True), *causes, Step(self.outcome, end, level=True)]

    def by_ratio(self) -> Exhibit:
        """The causes are rounded so that they add up as they are shown."""
        rows: list[Row] = [{"line": each.label} for each in self.steps()]
        for measure in self.ratios:
            start, end = self.total.planned(measure), self.total.result(measure)
            moves = list(self.total.causes(measure).values())
            if all(map(is_figure, (start, *moves, end))):
                moves = wording.adding_up(start, moves, end)
            for row, value in zip(rows, (start, *moves, end), strict=True):
                row[measure] = value
        return Exhibit(
            "The same variance, in points",
            rows,
            [Column("line", "Step"), *(Column(k, h, "percent") for k, h in self.ratios.items())],
            ["A rise is worse. Volume has little or no effect on a ratio."],
            numbered=False,
            strong_rows={0, len(rows) - 1},
            row_holds=dict.fromkeys(range(1, len(rows) - 1), "points"),
        )

    def by_segment(self) -> Exhibit:
        """The worst variance is first."""
        variances = self.found.variances(self.cells, "segment")
        order = sorted(variances, key=lambda name: variances[name].whole("underwriting"))
        rows = [{"segment": name} | _row(variances[name]) for name in order]
        return self._table("By segment", rows, fig.SEGMENT, (VOLUME_AND_MIX, *_CAUSE_COLUMNS[2:]))

    def by_period(self) -> Exhibit:
        bases = {period: _basis(own) for period, own in self.cells.groupby("period")}
        rows = [
            {"period": f"{period}, {bases[period].lower()}"} | _row(variance)
            for period, variance in self.found.variances(self.cells, "period").items()
        ]
        first = replace(fig.PERIOD, width=140)
        return self._table(f"By {self.found.grain.noun}", rows, first, _CAUSE_COLUMNS)

    def _table(
        self, title: str, rows: list[Row], first: Column, causes: Sequence[Column]
    ) -> Exhibit:
        ratios = [
            Column(f"{side}{measure}", heading, "percent")
            for measure, label in self.ratios.items()
            for side, heading in (("planned_", f"Planned {label.lower()}"), ("", label))
        ]
        columns = [
            first,
            Column("variance", "Variance", "dollars", strong=True),
            *causes,
            _PLANNED_PREMIUM.hidden(),
            _PREMIUM,
            *ratios,
            Column(
                "planned_underwriting", f"Planned {self.result_label.lower()}", "dollars"
            ).hidden(),
            Column("underwriting", self.result_label, "dollars"),
        ]
        total = {first.key: "Total", "printed": self._printed()} | _row(self.total)
        exhibit = Exhibit(title, rows, columns, [ROUNDED], numbered=False, unit=self.unit)
        return exhibit.with_total(total)

    def _printed(self) -> dict[str, str]:
        """The variance and its causes, rounded as the headline and the waterfall have them."""
        moves = _with_both(dict(zip(CAUSES, wording.adding_up(*self._in_steps()), strict=True)))
        causes = {cause: self.level_text(move) for cause, move in moves.items()}
        return {"variance": self.scale.show(self._moved(self.total, "underwriting"))} | causes

    def left_out(self) -> Exhibit:
        """Every segment and period that is in the plan or the book, but is not compared."""
        rows: list[Row] = [
            {
                "segment": name or fig.WHOLE_BOOK,
                "periods": _periods(sorted(own["period"])),
                "why": _UNMATCHED[Unmatched(why)],
                **{key: own[key].sum(min_count=1) for key in ("planned_premium", "premium")},
            }
            for (why, name), own in self._unmatched()
        ]
        columns = [fig.SEGMENT, Column("periods", "Periods"), Column("why", "Why")]
        columns += [_PLANNED_PREMIUM, _PREMIUM]
        return Exhibit("Left out of the comparison", rows, columns, numbered=False, unit=self.unit)

    def left_out_title(self) -> str:
        rows, amounts = self.left_out().in_dollars().rows, []
        for key, whose in (("premium", "book's"), ("planned_premium", "plan's")):
            if amount := sum(row[key] for row in rows if is_figure(row[key])):
                amounts.append(f"{wording.dollars(amount)} of the {whose} premium")
        return f"These figures leave out {' and '.join(amounts) or 'some periods'}"

    def left_out_lines(self) -> list[str]:
        """The same in a few sentences, grouping the segments that share a cause and periods."""
        names: dict[tuple[str, str], list[str]] = {}
        for row in self.left_out().rows:
            names.setdefault((row["why"], row["periods"]), []).append(row["segment"])
        return [
            f"{some_of(alike)}, {periods}: {why.lower()}."
            for (why, periods), alike in names.items()
        ]

    def _unmatched(self) -> list[tuple[tuple[str, str], pd.DataFrame]]:
        rows = self.found.left_out
        rows = rows[rows["segment"] == self.segment] if self.segment else rows
        return [
            ((str(why), str(name)), own) for (why, name), own in rows.groupby(["why", "segment"])
        ]

    def method(self) -> list[str]:
        found = self.found
        lines = [
            "Actual losses are the review's estimates at ultimate, so they can still change. "
            "Both they and the projected losses include any excess load."
        ]
        if self.outcome != "Actual":
            lines.append(
                "Projected losses are at the forecast's expected loss ratio. In a period that has "
                "no premium yet, a segment grows as planned, and stays as far above or below its "
                "plan as in the year's latest period. It is held at its latest size instead if "
                "part of the plan's period is already earned, or if its price is not both planned "
                "and measured."
            )
        if found.has_expenses:
            lines.append(
                "The plan and the result both take the review's LAE, expense ratios and other "
                "loads, so there is no expense variance. Investment income is not counted."
            )
        if found.has_groups:
            lines.append(
                "Mix includes any shift between industry groups since the plan's base year, apart "
                "from the shift that the plan gives in its column mix_change."
            )
        if not found.by_segment:
            lines.append("The plan is for the whole book, so it has no mix of segments.")
        if found.plan_grain != found.book_grain:
            lines.append(
                f"The plan is by {found.plan_grain.noun} and the book by {found.book_grain.noun}, "
                f"so they are compared by whole {found.grain.noun}s. A part of one is not "
                "compared, since that would need a guess at the seasons."
            )
        return lines


def _row(variance: Variance) -> Row:
    planned = {f"planned_{measure}": variance.planned(measure) for measure in variance.levels}
    results = {measure: variance.result(measure) for measure in variance.levels}
    whole = {"variance": variance.whole("underwriting")}
    return planned | results | whole | _with_both(variance.causes("underwriting"))


def _with_both(causes: dict[str, float]) -> dict[str, float]:
    return causes | {VOLUME_AND_MIX.key: causes["volume"] + causes["mix"]}


def _basis(cells: pd.DataFrame) -> str:
    shares = cells["share_projected"]
    if (shares == 0).all():
        return "Actual"
    return "Projected" if (shares == 1).all() else "Actual and projected"


def _periods(labels: list[str]) -> str:
    """Sorted periods, as a range if none is missing."""
    first, last = (parse_period(labels[place])[1] for place in (0, -1))
    if len(labels) > 2 and last - first + 1 == len(labels):
        return f"{labels[0]} to {labels[-1]}"
    return some_of(labels, len(labels))
