"""The chance of passing a target loss ratio. The target lives in the URL."""

from dataclasses import dataclass

from dash import html

from forecasting import Forecast, InputError
from forecasting.core.checks import require_ratio
from forecasting.review.targets import permissible_loss_ratio
from pages.components import forms, kinds, layout
from pages.components.layout import Node
from pages.view import View
from reports import wording


@dataclass(frozen=True)
class Target:
    """`value` is None where none is typed and the book has no expenses, or on an `error`."""

    value: float | None
    permissible: float | None
    typed: str
    error: str | None

    @property
    def name(self) -> str:
        kind = "the target of" if self.typed else "the permissible"
        return f"{kind} {wording.percent(self.value or 0)}"


def read(view: View, result: Forecast, segment: str) -> Target:
    typed, permissible = view.query.get("target", ""), None
    try:
        value = kinds.LOSS_RATIO.read(typed)
        if value is None:
            value = permissible = permissible_loss_ratio(result, view.overrides, segment)
        if value is not None:
            require_ratio("The target", value, 0.01, 3)
    except InputError as error:
        return Target(None, None, typed, str(error))
    return Target(value, permissible, typed, None)


def control(target: Target) -> Node:
    return forms.field(
        kinds.LOSS_RATIO,
        {"query": "target"},
        target.typed,
        sends="leaving",
        label="Target loss ratio",
        placeholder=wording.percent(target.permissible) if target.permissible else "None",
        error=target.error,
        className="query query-target",
    )


def line(view: View, result: Forecast, segment: str, period: str) -> Node:
    """The chance for one projected period as a sentence, beside the target's control."""
    target = read(view, result, segment)
    words: list[Node] = ["Type a target to see the chance that the loss ratio passes it."]
    if target.permissible and result.grain > 1:
        # A season's loss ratio says nothing about passing a figure that is meant for a year.
        words = [
            f"The permissible loss ratio is {wording.percent(target.permissible)} for a whole "
            f"year. Type a target for {period} alone to see the chance of passing it."
        ]
    elif target.value is not None:
        chances = result.chance_over(target.value, segment).set_index("period")["chance_over"]
        meaning = "" if target.typed else ", the most that leaves room for expenses and profit"
        words = [
            f"In {period} it is ",
            html.Strong(f"{wording.odds(chances[period])} ({wording.chance(chances[period])})"),
            f" to be above {target.name}{meaning}.",
        ]
    return layout.box("prompt target", html.P(words, id="chance"), control(target))
