"""The paper's appendix: what was used, assumed, selected and left out, and the limits."""

from collections import Counter
from dataclasses import fields

from forecasting import Assumptions
from forecasting.errors import some_of
from forecasting.overrides import SELECTABLE
from forecasting.periods import long_date
from reports import blocks, disclosures
from reports.blocks import Block
from reports.dossier import Dossier
from reports.model_wording import account, model_name
from reports.tables import Column, Table
from services import wording

_METHODS = (
    "Development. Losses and claim counts are taken to ultimate by chain ladder, or by the pattern "
    "or method selected. Immature periods count for less in a fit.",
    "Levels. Rate and benefit changes are earned by the parallelogram method. The collected level "
    "is the manual level times the merit factor, which is earned ÷ manual premium.",
    "fs. The loss ratio times the collected level, over the benefit level, leaves frequency × "
    "severity (Whitney and Outwater). Only fs is forecast.",
    "Projection. The projected fs goes back to a loss ratio at the known rate and benefit levels. "
    "It is a median. Its range takes in noise, drift, the cycle that segments share, and error in "
    "the fit, in development and in forecasting the indices.",
    "Indication. The change is (loss ratio × (1 + LAE) + fixed) ÷ (1 − variable − profit) − 1, "
    "weighted by credibility against the complement. The textbook method, from developed, "
    "trended and on-levelled years, is a cross-check.",
)
_POOLED = (
    "Log fs is the book's path, plus the segment's distance from it, plus the effect of any index "
    "that moves with it by more than chance or drift explains. Each segment borrows its level, "
    "trend, season and response to the indices from the others, by credibility."
)
_MODELS = {
    "auto": f"{_POOLED} That pooled model is blended with an exponential trend and the latest "
    "period, as far as they did better from this book's earlier dates.",
    "pooled": _POOLED,
    "latest": "fs stays at its last value, adjusted for season.",
    "level": "fs stays at a weighted average of its past, in which recent periods count for more.",
    "trend": "Log fs follows a line through the latest five years, or the window selected.",
    "economic": "Each segment's log fs is regressed on time, season and the selected indices.",
}
_LIMITS = (
    "The data is used as it was supplied. Ratelevel checks its form, and has not audited it.",
    "A range leaves out a missing tail, doubt about expenses and loads, and rate, merit or benefit "
    "changes that are not yet known. One outcome in five should fall outside an 80% range.",
    "A link with the economy that held in the past may not hold in the next cycle.",
    "A shift in reserving practice moves every open year at once, and is not foreseen.",
    disclosures.NO_OPINION,
)


def appendix(dossier: Dossier, backtest: list[Block]) -> list[Block]:
    result, basis = dossier.indication, dossier.indication.basis
    about = (
        f"{wording.data_dates(dossier.forecast)} Periods are {basis.periods} {result.grain.noun}s, "
        f"and policies run {basis.term_months} months. {disclosures.money(dossier)}"
    )
    if basis.as_of:
        about += f" Whatever was not known on {long_date(basis.as_of)} is hidden."
    selected = [each for each in dossier.overrides if not each.is_assumption]
    return [
        blocks.heading("Appendix", new_page=True),
        blocks.heading("Data", 2),
        blocks.text(about),
        blocks.table(disclosures.sources(dossier)),
        blocks.text(f"{dossier.credit} {disclosures.status(dossier)}".strip(), muted=True),
        blocks.heading("Methods", 2),
        blocks.bullets([*_METHODS[:3], *_models(dossier), *_METHODS[3:]]),
        *backtest,
        blocks.heading("Assumptions", 2),
        *map(blocks.table, _assumptions(dossier)),
        blocks.heading("Selections and their reasons", 2),
        blocks.table(disclosures.selections(selected)),
        blocks.heading("Exclusions", 2),
        blocks.bullets(_exclusions(dossier) or ["No period, link ratio or segment is left out."]),
        blocks.heading("Warnings and limits", 2),
        *blocks.listed("Warnings on this review", disclosures.warnings(dossier)),
        *blocks.listed("Notes", result.notes),
        *blocks.listed("Limits", _LIMITS),
    ]


def _models(dossier: Dossier) -> list[str]:
    members = [each for each in dossier.forecast.segments if not each.reason]
    if any(each.links is None for each in members):  # locked when auto picked a single model
        used = Counter(each.model for each in members).most_common()
        named = [f"{model} in {wording.count(n, 'segment')}" for model, n in used]
        return [f"Models, each fitted to one segment alone: {some_of(named, len(named))}."]
    return [
        *(
            f"{model_name(model)}, in {wording.count(n, 'segment')}. {_MODELS.get(model, '')}"
            for model, n in Counter(each.selections.model for each in members).most_common()
        ),
        f"In this review. {account(dossier.forecast)}",
    ]


def _assumptions(dossier: Dossier) -> list[Table]:
    """Every assumption, those left at their defaults too, and then the segments' own."""
    stated = [each for each in dossier.overrides if each.is_assumption]
    own = [each for each in stated if each.segment and dossier.several]
    book = {each.what: each for each in stated if each not in own}
    defaults = vars(Assumptions()) | {
        "effective_date": dossier.indication.default_date.isoformat(),
        "term_months": dossier.indication.basis.term_months,
    }
    rows = []
    for name in (field.name for field in fields(Assumptions)):
        value = book[name].value if name in book else defaults[name]
        rows.append(
            {
                "what": SELECTABLE[name].title,
                "value": "none" if value is None else wording.selected(SELECTABLE[name], value),
                "why": (book[name].why or "Stated.") if name in book else "The default.",
            }
        )
    columns = [Column("what", "Assumption"), Column("value", "Value"), Column("why", "Basis")]
    tables = [Table(columns, rows, numbered=False)]
    return [*tables, disclosures.selections(own, "Where a segment differs")] if own else tables


def _exclusions(dossier: Dossier) -> list[str]:
    touched: dict[tuple[str, str], list[str]] = {}
    for each in dossier.forecast.segments:
        unused = each.history[~each.history["used"] & each.history["losses"].notna()]
        for note, periods in unused.groupby("note")["period"]:
            touched.setdefault((some_of(list(periods), 8), str(note)), []).append(each.segment)
    every = len(dossier.forecast.segments)
    return [
        *(
            f"{periods} not fitted{f' in {some_of(names, 5)}' * (len(names) < every)}: {note}."
            for (periods, note), names in touched.items()
        ),
        *(
            f"{wording.subject(*each.key)}."
            for each in dossier.overrides
            if each.what == "exclude_link" and each.value
        ),
        *disclosures.left_out(dossier),
    ]
