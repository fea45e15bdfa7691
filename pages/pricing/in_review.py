"""Letting the policies drive the review: on-leveling, and the pricing now being written."""

from dash import ALL, Dash, State, ctx, dcc, html

from forecasting import InputError
from forecasting.core.errors import some_of
from forecasting.review.overrides import Override
from forecasting.selections.from_policies import EXTENSION, WRITTEN_PRICING
from forecasting.selections.merit import RATED_MERIT
from pages.components import forms, grids, kinds, layout, selecting
from pages.components.layout import Node
from pages.pricing import shared
from pages.rating import place
from pages.view import View
from pages.wiring import on_click, redraw
from reports.exhibits.rating import pricing as exhibits
from server import workspace
from server.access import Role, actor
from services.rating import policy_levels, rated_merit
from services.rating.policy_levels import MONTHS, PolicyLevels
from services.rating.pricing import Pricing

_FEW = 30  # policies, under which their mods and credits are mostly chance
_DRIFTED = 0.02  # in the average multiplier
_BUTTONS = {EXTENSION: "On-level by extension", WRITTEN_PRICING: "Use the pricing now written"}


def draw(view: View, pricing: Pricing, state: str) -> list[Node]:
    levels, segment = PolicyLevels(pricing), pricing.require_segment(state) if state else ""
    extension = levels.extension()
    extension = extension[extension["segment"] == segment] if segment else extension
    about = (
        "Each period's policies are priced again at the latest loss costs and multipliers. Unlike "
        "the parallelogram, this follows your own renewal dates and mix of classes."
    )
    every = None
    if extension["segment"].nunique() > 1:
        every = grids.draw("extension-by-period", exhibits.extension(extension))
        extension = extension.loc[
            extension["difference"].abs().groupby(extension["segment"], sort=False).idxmax()
        ]
        about += " Each state shows the period in which the two differ most."
    return [
        selecting.subject(view, "", ""),
        layout.listed("warning", levels.earning.warnings),
        html.Div(id="policies-message"),
        layout.card(
            "The pricing on business now being written",
            "The review can take new business to be written at this net pricing factor. It then "
            "sees a change in mods, credits and tiers before earned premium shows it.",
            *_written(view, levels, segment),
        ),
        layout.card(
            "On-level factors by extension of exposures",
            about,
            grids.draw("extension", shared.linked(view, exhibits.extension(extension))),
            *_selection(view, EXTENSION),
            figures=every,
        ),
    ]


def _made(view: View, what: str) -> Override | None:
    return next((each for each in view.overrides if each.what == what), None)


def _written(view: View, levels: PolicyLevels, segment: str) -> list[Node]:
    made, options = (
        _made(view, WRITTEN_PRICING),
        {str(n): f"Last {n} months" for n in sorted(MONTHS)},
    )
    used = str(made.value.get("months")) if made else ""
    months = view.pick("months", list(options), used if used in options else str(MONTHS[0]))
    try:
        rows = levels.written(int(months))
    except InputError as error:
        return [layout.notice("note", str(error)), made and selecting.listing(view, [made])]
    cautions = []
    if few := list(rows.loc[rows["policies"] < _FEW, "segment"]):
        cautions.append(
            f"Under {_FEW} policies stand for {some_of(few)}, so the factor may be chance."
        )
    if drifted := list(rows.loc[rows["tier_drift"].abs() > _DRIFTED, "segment"]):
        cautions.append(
            f"In {some_of(drifted)}, the mix of tiers moved the average multiplier by over "
            f"{_DRIFTED:.0%} in past periods. The forecast reads that part as loss trend."
        )
    if _made(view, "written_merit") or _made(view, RATED_MERIT):
        cautions.append(
            "A typed net pricing factor prevails over this one."
            if made
            else "It would replace the typed net pricing factors, and the rated book's."
        )
    rows = rows[rows["segment"] == segment] if segment else rows
    return [
        layout.box("controls", layout.query_select("months", "Recent policies", options, months)),
        layout.listed("warning", cautions),
        grids.draw(
            "written-pricing", shared.linked(view, exhibits.written_pricing(rows)), footnotes=True
        ),
        *_selection(view, WRITTEN_PRICING, int(months)),
    ]


def _selection(view: View, what: str, months: int = 0) -> list[Node]:
    def button(text: str) -> Node:
        pressed = layout.button(text, {"from_policies": what, "months": months})
        return forms.why_no_save(view, "select it") or layout.box("actions", pressed)

    if (made := _made(view, what)) is None:
        why = forms.field(kinds.TEXT, {"policies_why": what}, label="Reason", placeholder="Why?")
        hint = layout.hint("It is selected for every segment that has policies.")
        asked = [forms.form(what, why), hint] if view.editable else []
        return [*asked, button(_BUTTONS[what])]
    parts = [selecting.listing(view, [made])]
    if not view.locked and (stale := rated_merit.priced_out_of_date(view.book, made)):
        parts += [layout.notice("warning", stale), button("Update it")]
    elif made.value.get("months", 0) != months:
        parts.append(button(f"Use the last {months} months instead"))
    return [*parts, dcc.Link("See the indication", href=view.same_review("review"))]


def register(app: Dash) -> None:
    reasons = [State({"policies_why": ALL}, name) for name in ("id", "value")]

    @on_click(app, Role.ACTUARY, {"from_policies": ALL, "months": ALL}, *reasons, place.PLACE)
    def select(fields: list[dict[str, str]], typed: list[str], here: place.Place) -> None:
        space, (what, months) = workspace(), map(ctx.triggered_id.get, ("from_policies", "months"))
        why = dict(zip((each["policies_why"] for each in fields), typed, strict=True)).get(what)
        if why is not None and not why.strip():
            forms.Reading().refuse(
                {"policies_why": what}, "Give a reason. It is kept with the review."
            )
            return
        with place.refusing("policies-message", "Not saved. "):
            given = here["book"], what, months, why or "", actor().name
            policy_levels.select(space.selecting, space.results, *given)
            if why:
                forms.saved(what)
            redraw(saved=True)
