"""The projected loss ratio by period, with its ranges."""

from collections.abc import Sequence

import numpy as np

from forecasting import SegmentForecast
from forecasting.indication.results import SegmentIndication
from reports import wording
from reports.exhibits import figures as fig
from reports.exhibits.exhibit import Column, Exhibit, Row, records
from reports.exhibits.history import mix_factor


def projection(rows: Sequence[Row], target: float | None = None) -> Exhibit:
    """Rows may name their segment and model. With a `target` they have a `chance_over`."""
    columns = [
        fig.SEGMENT,
        fig.MODEL,
        fig.PERIOD,
        fig.PREMIUM,
        fig.PROJECTED_LOSS_RATIO.noting("The median").bold(),
        *fig.LOSS_RATIO_RANGES,
        fig.EXPECTED_LOSS_RATIO.noting("The mean, on which rates and dollars rest"),
    ]
    if target is not None:
        columns.append(Column("chance_over", f"Chance over {wording.percent(target)}", "percent"))
    return Exhibit("The projected loss ratio", rows, columns).without_blanks()


def projection_to_new_policies(segment: SegmentForecast, own: SegmentIndication) -> Exhibit:
    """It runs until the new policies expire, and ends in the forecast's loss ratio on them."""
    rows, worked = records(segment.projection), own.workings
    first = rows[0]
    base = first["loss_ratio"] * first["collected_level"] / first["benefit_level"] / first["fs"]
    mix = mix_factor(segment)
    base /= first["mix_factor"] if mix else 1
    factors = " × ".join(
        f"{{{each.key}}}" for each in (fig.LOSS_COST_INDEX, fig.BENEFIT_LEVEL, *mix)
    )
    formula = f"= {base:.4f} × {factors} ÷ {{collected_level}}"
    columns = [
        fig.PERIOD,
        fig.LOSS_COST_INDEX,
        fig.BENEFIT_LEVEL,
        *mix,
        fig.COLLECTED_LEVEL,
        fig.PROJECTED_LOSS_RATIO.noting(formula),
        *fig.LOSS_RATIO_RANGES,
    ]
    note = f"{base:.4f} is the first fitted period's loss ratio × collected level ÷ benefit level"
    note += " ÷ mix factor." if mix else "."
    if worked is None:
        return Exhibit("Projection", rows, columns, [note])
    future, parts = worked.future, list(worked.benefits)
    costs = future[[f"cost_{part}" for part in parts]].to_numpy()
    benefits = future[[f"benefit_{part}" for part in parts]].to_numpy()
    future = future.assign(benefit_level=(costs * benefits).sum(axis=1) / costs.sum(axis=1))
    rows = records(future.merge(own.rates.outlook, on="period"))
    shares, fs = future["share"].to_numpy(), future["fs"].to_numpy()
    lifted = shares * np.asarray(future.get("to_expected", 1.0))
    to_expected = float(lifted @ fs / (shares @ fs))
    expected = own.rates.unloaded_loss_ratio / own.rates.over_forecast
    policies = {
        "period": "New policies",
        "fs": float(shares @ fs),
        "benefit_level": float(np.average(list(worked.benefits.values()), weights=lifted @ costs)),
        "mix_factor": worked.mix,
        "collected_level": worked.level,
        "loss_ratio": expected / to_expected,
        "to_expected": to_expected,
        "expected_loss_ratio": expected,
        "share": float(shares.sum()),
    }
    if "to_expected" in future:
        columns.append(fig.TO_EXPECTED)
        columns.append(fig.EXPECTED_LOSS_RATIO.noting("= {loss_ratio} × {to_expected}"))
    note += (
        " For the new policies, the index is averaged by the earning weights. They take their own "
        "benefit level and today's collected level."
    )
    return Exhibit("Projection", rows, [*columns, fig.EARNING_WEIGHT], [note]).with_total(policies)
