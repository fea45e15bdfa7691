"""`ratelevel price` and `ratelevel rerate`."""

from collections.abc import Sequence
from datetime import datetime
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from cli.flags import AsJson, Reading
from cli.printing import output

if TYPE_CHECKING:
    import pandas as pd

    from reports.exhibits import Exhibit

Policies = Annotated[Path, "A row for each class of each policy."]
Classes = Annotated[Path, "Loss costs by class and effective date."]
Multipliers = Annotated[Path, "Loss cost multipliers by tier and effective date."]
_DAY = ["%Y-%m-%d", "%m/%d/%Y"]


class Slice(StrEnum):
    industry_group = "industry_group"
    tier = "tier"
    size = "size"


class Detail(StrEnum):
    industry_group = "industry_group"
    class_code = "class_code"
    tier = "tier"
    risk = "risk"


def price(
    policies: Policies,
    classes: Classes,
    multipliers: Multipliers,
    monthly: Annotated[bool, "By month, in place of by quarter."] = False,
    by: Annotated[Slice | None, "Split each period by this."] = None,
    loss_trend: Annotated[float | None, "Compare with this annual trend, such as 0.02."] = None,
    as_json: AsJson = False,
    reading: Reading = None,
) -> None:
    """Measure the change in price at renewal, in its four parts."""
    from forecasting.core.checks import require_ratio
    from rating.pricing.renewals import against_trend, monitor_prices
    from reports.exhibits.rating import pricing
    from services.intake.files import read_policy_files

    if loss_trend is not None:
        require_ratio("The loss trend", loss_trend, -0.5, 0.5)
    book, warnings, notes = read_policy_files(policies, classes, multipliers, reading)
    found = monitor_prices(book)
    rows = found.by("segment", "period", *([by.value] if by else []), months=1 if monthly else 3)
    rows = rows if loss_trend is None else against_trend(rows, loss_trend)
    warnings += found.warnings
    if not rows["renewals"].any():
        warnings.append(
            "No policy renews another. The table needs each risk's expiring policy too."
        )
    if as_json:
        periods = rows.drop(columns="segment")
        segments = [
            {"segment": name, "periods": output.records(periods[rows["segment"] == name])}
            for name in book.segments
        ]
        _print_json({"segments": segments}, found.unpriced, warnings, notes)
    else:
        _print([pricing.price_change(rows), pricing.retention(rows)], warnings, notes)


def rerate(
    policies: Policies,
    classes: Classes,
    multipliers: Multipliers,
    start: Annotated[datetime, Option("--from", formats=_DAY, help="The date of the old rates.")],
    end: Annotated[datetime, Option("--to", formats=_DAY, help="The date of the new rates.")],
    in_force: Annotated[
        datetime | None,
        Option(formats=_DAY, help="Take the policies in force on this date, not on --from."),
    ] = None,
    by: Annotated[Detail | None, "Also give the effect by this."] = None,
    indicated_change: Annotated[
        float | None, "Also give the multipliers that meet this change, such as 0.05."
    ] = None,
    as_json: AsJson = False,
    reading: Reading = None,
) -> None:
    """Price the policies in force at the loss costs and multipliers of two dates."""
    from forecasting.core.checks import require_ratio
    from forecasting.core.periods import long_date
    from rating.pricing import rerating
    from reports.exhibits.rating import class_rates, pricing
    from services.intake.files import read_policy_files

    if indicated_change is not None:
        require_ratio("The indicated change", indicated_change, -0.9, 1)
    book, warnings, notes = read_policy_files(policies, classes, multipliers, reading)
    found = rerating.rerate(book, start.date(), end.date(), in_force.date() if in_force else None)
    tables = {"segments": found.by("segment")}
    if by:
        tables["details"] = found.risks() if by is Detail.risk else found.by("segment", by.value)
    warnings += found.warnings
    total = output.records(found.by())[0]
    wanted = dict.fromkeys(book.segments, indicated_change) if indicated_change is not None else {}
    offsets = rerating.offsets(book, found, wanted)
    if as_json:
        listed = {name: output.records(rows) for name, rows in tables.items()}
        _print_json(
            {**listed, "multipliers": output.records(offsets), "total": total},
            found.unpriced,
            warnings,
            notes,
        )
        return
    title = (
        f"Policies in force on {long_date(found.in_force)}, from the rates of "
        f"{long_date(found.start)} to those of {long_date(found.end)}"
    )
    whole = pricing.effect(rows := tables.pop("segments"), title)
    if len(rows) > 1:
        whole = whole.with_total({"segment": "Whole book", **total})
    _print(
        [whole, *map(pricing.effect, tables.values()), class_rates.offsets(offsets)],
        warnings,
        notes,
    )


def _print_json(
    results: dict[str, object], unpriced: "pd.DataFrame", warnings: list[str], notes: list[str]
) -> None:
    remarks = {"unpriced": output.records(unpriced), "warnings": warnings, "notes": notes}
    output.print_json({**results, **remarks})


def _print(exhibits: Sequence["Exhibit"], warnings: list[str], notes: list[str]) -> None:
    for exhibit in (each for each in exhibits if each.rows):
        output.print_exhibit(exhibit, narrow=True)
        output.say()
    output.print_list("Warnings", warnings)
    output.print_list("Notes", notes)
