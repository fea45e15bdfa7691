"""The trends of the loss ratio indication: the evidence for them, and those that are used."""

from dataclasses import dataclass

import numpy as np

from forecasting.core.arrays import Floats, ratio
from forecasting.core.codes import Code
from forecasting.core.deferred import Columns, by_column
from forecasting.core.errors import Caveat, some_of
from forecasting.core.periods import Grain
from forecasting.indication.experience_years import Years
from forecasting.inputs.columns import COMPONENTS
from forecasting.projection.trend import exponential_trend, trend_rows
from forecasting.selections.options import TextbookSelections, for_part

IMPLIED = "Implied by the forecast"
_LOSS, _FUTURE, _SEVERITY = "loss_trend", "future_loss_trend", "severity_trend"
_FREQUENCY, _WAGES = "frequency_trend", "wage_trend"


@dataclass(frozen=True)
class Trends:
    """Annual trends by the name of their selection, such as medical_loss_trend."""

    used: dict[str, float]
    defaults: dict[str, float]
    caveats: tuple[Caveat, ...]


def net_trend(frequency: float, severity: float, wages: float) -> float:
    """Loss ratio trend = (1 + frequency) × (1 + severity) ÷ (1 + wages) − 1.

    >>> round(net_trend(frequency=-0.04, severity=0.05, wages=0.03), 4)
    -0.0214
    """
    return (1 + frequency) * (1 + severity) / (1 + wages) - 1


def trend_points(years: Years) -> dict[str, Floats]:
    """Each series over the whole years, by the name of the trend that is fitted to it.

    Loss ratio = frequency × severity ÷ wages, with wages 1 in the latest year. Frequency is claims
    per unit of on-level premium at those wages. A series that is ever nil has no exponential fit.
    """
    premium = years.total(years.on_level) * years.wage_factor
    claims, wages = years.total(years.claims), np.ones(len(premium))
    losses = {part: years.total(each) for part, each in years.restated.items()}
    losses = {"all": np.sum(list(losses.values()), axis=0)} | losses
    series = {for_part(_LOSS, part): each / premium for part, each in losses.items()}
    if years.wages is not None:
        wages = years.total(years.on_level) / years.total(years.on_level / years.wages)
        wages = series[_WAGES] = wages / wages[-1]
    series[_FREQUENCY] = claims / premium * wages
    series |= {for_part(_SEVERITY, part): ratio(each, claims) for part, each in losses.items()}
    return {name: each[years.whole] for name, each in series.items() if (each > 0).all()}


def _as_selected(name: str, fitted: float, chosen: TextbookSelections, *, indexed: bool) -> float:
    """A fit to the points, on the footing of the other selections.

    The points are net of the premium trend. With no wage index, frequency is net of wages too.
    """
    if name == _FREQUENCY and not indexed:
        fitted = (1 + fitted) * (1 + (chosen.wage_trend or 0)) - 1
    if name == _FREQUENCY or name.endswith(_LOSS):
        fitted = (1 + fitted) * (1 + chosen.premium_trend) - 1
    return fitted


def selected_trends(years: Years, chosen: TextbookSelections) -> Trends:
    """Each part takes the first of these that is selected, and otherwise the fit.

    1. Its own loss trend.
    2. Its own severity trend, with frequency and wages.
    3. The loss trend of all losses.
    4. Frequency, severity or wages for all losses.

    The fit is that of all losses, until either part has a past trend of its own.
    """
    points, times = trend_points(years), years.ends[years.whole] / years.grain
    fits = {
        name: _as_selected(
            name,
            exponential_trend(values, times) if len(times) > 1 else 0.0,
            chosen,
            indexed=_WAGES in points,
        )
        for name, values in points.items()
    }
    typed = chosen.loss_trends
    known = {_FREQUENCY: 0.0, _SEVERITY: 0.0, _WAGES: 0.0} | fits | typed
    apart = any(for_part(name, part) in typed for name in (_LOSS, _SEVERITY) for part in COMPONENTS)
    used: dict[str, float] = {}
    defaults = {"premium_trend": 0.0, "future_premium_trend": chosen.premium_trend} | fits
    taken: set[str] = set()  # the selections and fits that some part's trend rests on

    def source(name: str, part: str) -> str:
        own = for_part(name, part)
        return own if own in typed or (apart and name not in typed and own in fits) else name

    for part in years.restated:
        loss, severity = source(_LOSS, part), source(_SEVERITY, part)
        components = _FREQUENCY, severity, _WAGES
        own_severity = severity != _SEVERITY and severity in typed and loss == _LOSS
        if own_severity or (loss not in typed and typed.keys() & components):
            past = net_trend(*(known[name] for name in components))
            used |= {name: known[name] for name in (_FREQUENCY, _WAGES)}
            used[for_part(_SEVERITY, part)] = known[severity]
            taken |= set(components)
        else:
            past = known[loss]
            taken.add(loss)
        taken.add(future := source(_FUTURE, part))
        used[for_part(_LOSS, part)] = defaults[for_part(_FUTURE, part)] = past
        used[for_part(_FUTURE, part)] = typed.get(future, past)

    sizes = {part: years.total(each).sum() for part, each in years.restated.items()}
    for name in (_LOSS, _FUTURE):
        by_part = [used[for_part(name, part)] for part in sizes]
        mean = float(np.average(by_part, weights=list(sizes.values())))
        used[name] = by_part[0] if len(set(by_part)) == 1 else mean
    defaults[_FUTURE] = used[_LOSS]
    used["premium_trend"] = used["future_premium_trend"] = chosen.premium_trend
    if chosen.future_premium_trend is not None:
        used["future_premium_trend"] = chosen.future_premium_trend
    return Trends(used, defaults, tuple(_caveats(years, chosen, used, taken, set(fits))))


def displaced_by(name: str) -> list[str]:
    """The past trends that would override this one, or that it would leave with no use."""
    part = name.partition("_")[0]
    if part in COMPONENTS:
        return [for_part(_SEVERITY if name.endswith(_LOSS) else _LOSS, part)]
    losses, severities = ([for_part(n, p) for p in ("", *COMPONENTS)] for n in (_LOSS, _SEVERITY))
    rivals = {_LOSS: [*severities, _FREQUENCY, _WAGES], _SEVERITY: severities}.get(name, [])
    return [each for each in (*losses, *rivals) if each != name]


def _caveats(
    years: Years,
    chosen: TextbookSelections,
    used: dict[str, float],
    taken: set[str],
    fits: set[str],
) -> list[Caveat]:
    found, typed = [], chosen.loss_trends
    if idle := [name.replace("_", " ") for name in typed if name not in taken]:
        why = "a more specific trend is selected"
        if "all" in years.restated and any(name.startswith(COMPONENTS) for name in idle):
            why = "the losses are not split into indemnity and medical"
        text = f"The selection of {some_of(idle, 6)} is not used, because {why}."
        found.append(Caveat(text, code=Code.SELECTION_NOT_USED))
    if strays := sorted(chosen.wage_change.keys() - set(years.labels)):
        text = f"The wage level change in {some_of(strays)} is outside the years of experience."
        found.append(Caveat(text, code=Code.SELECTION_NOT_USED))
    guessed = (taken & {_FREQUENCY, _SEVERITY, _WAGES}) - fits - typed.keys()
    if missing := sorted(name.removesuffix("_trend") for name in guessed):
        text = (
            f"There is nothing to fit a trend in {some_of(missing)} to, so it is taken as 0%. "
            "Select it, even if it is 0%."
        )
        found.append(Caveat(text, code=Code.TREND_INCOMPLETE))
    if chosen.wage_change and chosen.future_premium_trend is None and not chosen.premium_trend:
        text = (
            "Premium is brought to the latest wage level, but is not trended beyond it. Select a "
            "future premium trend, even if it is 0%."
        )
        found.append(Caveat(text, code=Code.TREND_INCOMPLETE))
    return found + _wage_caveats(years, chosen, used, taken)


def _wage_caveats(
    years: Years, chosen: TextbookSelections, used: dict[str, float], taken: set[str]
) -> list[Caveat]:
    """Wage growth belongs in the premium trend or in the loss trend, once.

    A fitted loss ratio or frequency already allows for the past premium trend. It does not allow
    for a future one that stands alone.
    """
    typed = chosen.loss_trends
    in_past = bool(chosen.premium_trend or chosen.wage_change)
    fitted = any(name.endswith(_LOSS) and _FUTURE not in name for name in taken - typed.keys())
    net_of_wages = bool(used.get(_WAGES))
    # Some part's future loss trend is its past one.
    carried_on = any(name.endswith(_FUTURE) for name in taken - typed.keys())
    if (in_past and net_of_wages and _FREQUENCY in typed) or (
        not in_past and chosen.future_premium_trend and carried_on and (fitted or net_of_wages)
    ):
        text = (
            "The loss trend is net of wages, and premium is trended too. If that premium trend is "
            "wage growth, it is counted twice and the indication is too low."
        )
        return [Caveat(text, code=Code.WAGES_COUNTED_TWICE)]
    if in_past and years.wages is not None and used.get(_WAGES) == 0 and _FREQUENCY not in typed:
        text = (
            "The fitted frequency trend includes the premium trend, and no wage trend takes it out "
            "again. If that premium trend is wage growth, the indication is too high. Select the "
            "frequency trend, or clear the wage trend."
        )
        return [Caveat(text, code=Code.TREND_INCOMPLETE)]
    return []


def erosion_caveats(chosen: TextbookSelections) -> list[Caveat]:
    """For a segment whose r follows wages. A trend from elsewhere may hold the same erosion."""
    parts = "all", "indemnity"
    names = {for_part(name, part) for name in (_LOSS, _FUTURE, _SEVERITY) for part in parts}
    if not names & chosen.loss_trends.keys():
        return []
    text = (
        "The benefit level follows wages, so the selected indemnity trend must leave out the "
        "effect of fixed weekly limits, as the trend exhibit's fits do. A trend from outside the "
        "book may count that effect twice."
    )
    return [Caveat(text, serious=False, code=Code.TREND_BESIDE_EROSION)]


def points_table(years: Years) -> Columns:
    return {"year": np.array(years.labels)[years.whole], **trend_points(years)}


def fits_table(years: Years, chosen: TextbookSelections, implied: dict[str, float]) -> Columns:
    """A row for each span of years, and then one for the trends that the forecast implies."""
    points = trend_points(years)
    places = (years.ends[years.whole] - years.ends[0]) // years.grain
    consecutive = {name: np.full(places.max(initial=0) + 1, np.nan) for name in points}
    for name, values in points.items():
        consecutive[name][places] = values
    table = trend_rows(consecutive, np.arange(places.max(initial=0) + 1.0), Grain.YEAR)
    rows = [
        row
        | {n: _as_selected(n, row[n], chosen, indexed=_WAGES in points) for n in points if n in row}
        for row in table
    ]
    return by_column([*rows, {"span": IMPLIED, **implied}])
