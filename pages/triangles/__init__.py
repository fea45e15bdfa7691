"""The Triangles page: factors and tails, ultimates, large losses, and the parallelogram."""

from dataclasses import replace

from dash import Dash, html

from data.tables import EXPERIENCE
from forecasting import Forecast, InputError, SegmentForecast
from forecasting.selections.development import DevelopmentSelections
from pages.components import layout, projection, selecting
from pages.components.layout import Node
from pages.shell import add_page
from pages.triangles import factors, large_losses, levels, methods, picking
from pages.view import View
from reports import evidence, wording
from server.access import Role

_NOTABLE = 0.01
_STEPS = {
    "factors": ("Factors", factors.draw),
    "ultimates": ("Ultimates", methods.draw),
    "large": ("Large losses", large_losses.draw),
    "parallelogram": ("Parallelogram", levels.draw),
}


def register(app: Dash) -> None:
    add_page(__name__, "triangles", "Triangles", Role.VIEWER, draw)
    picking.register(app)


def draw(view: View) -> list[Node]:
    if not view.has_experience:
        return [layout.needs_table(view, EXPERIENCE)]
    try:
        result = view.forecast()
    except InputError as error:
        # A saved method may not suit a table that has since been replaced.
        data = layout.link_button("Go to Data", view.link("data"))
        return [
            selecting.subject(view, "", ""),
            layout.state("This book cannot be developed", str(error), data),
            selecting.reasons(view, None, picking.CHOSEN_HERE),
        ]
    segment, top = projection.one_segment(view, result, "Triangles")
    name, step = segment.segment, view.pick("step", list(_STEPS), "factors")
    titles = {key: title for key, (title, _) in _STEPS.items()}
    warnings = [caveat.text for caveat in segment.caveats if caveat.serious]
    return [
        *picking.stores(view, name, len(result.segments)),
        *top,
        _effect(view, segment),
        layout.listed("warning", warnings, 2),
        layout.tabs("step", titles, step, _STEPS[step][1](view, result, segment)),
        selecting.reasons(view, name, picking.CHOSEN_HERE),
    ]


def _effect(view: View, segment: SegmentForecast) -> Node:
    """It stays in view, so that each pick is seen to move the projection, or to be refused."""
    refused = view.outcome.get("error") if view.outcome.get("what") in picking.CLICKED else None
    remark = segment.reason or _against_defaults(view, segment)
    return layout.panel(
        "answer effect",
        projection.headline(segment),
        html.P(remark, id="effect", role="status", className="muted"),
        layout.notice("error", refused) if refused else None,
    )


def _against_defaults(view: View, segment: SegmentForecast) -> str:
    if segment.selections.development == DevelopmentSelections():
        text = "Projected loss ratio, with default development."
        if departure := _credibility_effect(segment):
            text += (
                f" The forecast's own ultimate for {departure} the chain ladder's, because it "
                "also weighs the whole book's factors and any paid losses. Once you select a "
                "factor, an average, a method or the losses to develop, it uses your ultimates."
            )
        return text
    plain = _without_selections(view)[segment.segment] if view.editable else None
    if plain is None or plain.reason:
        return "Projected loss ratio, with the selections below."
    before, after = (each.projection["loss_ratio"].iloc[0] for each in (plain, segment))
    moved = wording.points(wording.shown_change(before, after))
    text = f"{moved} points from {wording.percent(before)} with default development."
    if (departure := _credibility_effect(plain)) and not _credibility_effect(segment):
        text += (
            " Part of that comes from using your ultimates. Without a selection the model "
            f"estimates its own, and its ultimate for {departure} the chain ladder's."
        )
    return text


def _credibility_effect(segment: SegmentForecast) -> str | None:
    """Where the pooled model departs most from the chain ladder, if it does by enough to say."""
    if "fs_steadied" not in segment.history or segment.reason or not evidence.pools(segment):
        return None
    used = segment.history[segment.history["used"]].set_index("period")
    apart = (used["fs_steadied"] / used["fs"] - 1).fillna(0)
    period = str(apart.abs().idxmax())
    size, side = abs(apart[period]), "above" if apart[period] > 0 else "below"
    return f"{period} is {size:.0%} {side}" if size >= _NOTABLE else None


def _without_selections(view: View) -> Forecast:
    others = tuple(each for each in view.overrides if each.what not in picking.CHOSEN_HERE)
    return view.workspace.results.forecast(view.book, replace(view.book.choices, overrides=others))
