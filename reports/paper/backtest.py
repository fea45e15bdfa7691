"""The paper's evidence: how each model would have done on the book's own history."""

import pandas as pd

from forecasting import InputError
from forecasting.backtesting import Backtest
from forecasting.overrides import selections_for
from reports import blocks
from reports.blocks import Block
from reports.dossier import Dossier, Progress
from reports.model_wording import model_name
from reports.tables import Column, Table

_SCORES = (
    Column("forecasts", "Forecasts", "money"),
    Column("error", "Average miss, points", "decimal"),
    Column("against_trend", "Miss ÷ the trend's", "factor"),
    Column("bias", "Bias, points", "decimal"),
    Column("in_80", "Inside 80% range", "percent"),
    Column("in_95", "Inside 95% range", "percent"),
)


def section(dossier: Dossier, progress: Progress) -> list[Block]:
    if dossier.backtest is None:
        return []
    heading = blocks.heading("Backtest", 2)
    try:
        tested = dossier.backtest(progress)
    except InputError as error:  # a locked review must print, whatever today's checks refuse
        return [heading, blocks.text(f"The backtest could not be run. {error}")]
    if not tested.origins:
        return [heading, blocks.text(tested.verdict)]
    first, last = tested.origins[0], tested.origins[-1]
    dates = first if first == last else f"each year from {first} to {last}"
    how = (
        f"Each model projected each segment up to {tested.grain.count(tested.horizon)} ahead, on "
        f"only what was known at the end of {dates}, and is scored against the losses as now "
        "developed. A point is one percent of premium, and a positive bias ran high."
    )
    if dossier.locked:
        how += " It was run for this paper, on the review's own data and selections."
    return [
        heading,
        blocks.text(f"{tested.verdict} {tested.indices}"),
        blocks.text(how),
        *map(blocks.table, _tables(tested, selections_for(dossier.overrides).model)),
        *blocks.listed("Limits of the test", [each.text for each in tested.caveats]),
    ]


def _tables(tested: Backtest, selected: str) -> list[Table]:
    models = tested.summary().sort_values("error")
    names = [model_name(each) + " (in use)" * (each == selected) for each in models["model"]]
    tables = [_table(models.assign(name=names), "Model", "Every model, best first")]
    ahead = tested.by_horizon()
    ahead = ahead[ahead["model"] == selected]
    if len(ahead) > 1:
        ahead = ahead.assign(name=ahead["horizon"].map(tested.grain.count))
        tables.append(_table(ahead, "Ahead", f"{model_name(selected)}, by how far ahead"))
    return tables


def _table(scores: pd.DataFrame, heading: str, title: str) -> Table:
    points = scores.assign(error=scores["error"] * 100, bias=scores["bias"] * 100)
    rows = [{str(k): v for k, v in row.items()} for row in points.to_dict("records")]
    return Table([Column("name", heading), *_SCORES], rows, title, numbered=False)
