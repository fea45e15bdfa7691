"""The loss ratio indication's years of experience: on-leveled, developed, trended and weighted."""

from forecasting.indication.results import SegmentIndication, Textbook
from forecasting.inputs.columns import COMPONENTS
from forecasting.selections.options import for_part
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, records

PREMIUM_FACTORS = (
    fig.ON_LEVEL_FACTOR,
    Column("merit_adjustment", "Factor to latest net pricing", "coefficient", 100),
    Column("premium_trend", "Premium trend factor", "coefficient"),
)
PREMIUM = (
    fig.EARNED_PREMIUM,
    *PREMIUM_FACTORS,
    fig.PROJECTED_PREMIUM.noting(
        "= {earned_premium} × {on_level_factor} × {merit_adjustment} × {premium_trend}"
    ),
)
LOSSES = (
    fig.LOSSES,
    fig.TO_ULTIMATE,
    Column("benefit_adjustment", "Benefit factor", "coefficient"),
    Column("loss_trend", "Loss trend factor", "coefficient"),
    fig.PROJECTED_LOSSES.noting(
        "= {losses} × {to_ultimate} × {benefit_adjustment} × {loss_trend} × loads"
    ),
    fig.LOSS_RATIO.noting("= {projected_losses} ÷ {projected_premium}"),
    fig.LOSS_COST,
    fig.WEIGHT,
)


MIX_ADJUSTMENT = Column(
    "mix_adjustment",
    "Mix adjustment",
    "coefficient",
    how="From the year's mix of industry groups to that of the new policies",
)


def _losses(own: SegmentIndication) -> list[Column]:
    """With industry groups, the mix adjustment follows the benefit factor."""
    if MIX_ADJUSTMENT.key not in own.textbook.years:
        return [*LOSSES]
    benefits, mix = "{benefit_adjustment}", "{benefit_adjustment} × {mix_adjustment}"
    later = (column.noting(column.how.replace(benefits, mix)) for column in LOSSES[3:])
    return [*LOSSES[:3], MIX_ADJUSTMENT, *later]


def loss_ratio_indication(own: SegmentIndication) -> Exhibit:
    found = own.textbook
    parts = [part for part in COMPONENTS if for_part("loss_trend", part) in found.trends]
    losses = [_trend_sentence(found, "loss", part) for part in parts or [""]]
    note = " ".join([*losses, _trend_sentence(found, "premium")])
    columns = [fig.YEAR, *PREMIUM, *_losses(own)]
    exhibit = Exhibit("The loss ratio indication", records(found.years), columns, [note])
    return exhibit.with_total({"year": "Weighted", "loss_ratio": found.loss_ratio})


def _trend_sentence(found: Textbook, of: str, part: str = "") -> str:
    past, future = (
        wording.change(found.trends[for_part(f"{when}{of}_trend", part)])
        for when in ("", "future_")
    )
    return f"The annual {part or of} trend is {past} in the past and {future} in the future."


def losses_by_part(own: SegmentIndication) -> Exhibit | None:
    """Indemnity and medical, which add to the projected losses of the loss ratio indication."""
    years = own.textbook.years
    if "medical_ultimate" not in years:
        return None
    columns, factors = [fig.YEAR], _losses(own)[2:-4]
    for part in COMPONENTS:
        keys = [f"{part}_{key}" for key in ("ultimate", *(each.key for each in factors))]
        product = " × ".join(f"{{{key}}}" for key in keys)
        columns += [
            Column(keys[0], f"Ultimate {part}", "amount"),
            *(column.at(key).noting("") for column, key in zip(factors, keys[1:], strict=True)),
            Column(f"{part}_projected_losses", f"Projected {part}", "amount").noting(
                f"= {product} × loads"
            ),
        ]
    return Exhibit("Indemnity and medical", records(years), columns)
