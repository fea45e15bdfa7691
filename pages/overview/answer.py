"""The first screen: which segments need what change, what has moved, and how sure it is.

It has no chart and no grid, so that the browser fetches neither of their scripts.
"""

from dash import dcc, html

from forecasting.core.periods import long_date
from forecasting.indication.ranking import Ranking, ranking
from forecasting.indication.results import Rates
from forecasting.review.overrides import applying
from pages.components import exhibits, layout, rates
from pages.components.layout import Node
from pages.overview import cautions, movement, ranked, sentences, tile_map
from pages.overview.subject import LOSS_RATIO, RATES, Subject
from reports import wording
from reports.exhibits.exhibit import ROUNDED

_SURPLUS = "A negative shortfall is a surplus."
_Tile = tuple[str, Node, Node]


def draw(subject: Subject, shown: Rates) -> Node:
    view, was = subject.view, movement.last_changes(subject.view)
    segments = _segments(subject)
    now = {} if segments is None else segments.changes
    tiles = layout.tiles(
        _dollars(subject, shown, segments),
        _certainty(subject, shown, segments),
        movement.tile(view, shown, was),
        dated(subject),
    )
    if segments is None:
        detail = layout.columns(_by_group(subject, shown), rates.from_manual_to_indicated(shown))
    else:
        detail = _by_segment(subject, shown, segments, now, was)
    whole = dcc.Link("← Whole book", href=view.link("", segment=None), className="text-button")
    return layout.panel(
        "hero overview",
        layout.box("inline", whole if subject.name and subject.several else None, *subject.title()),
        layout.box("controls", *subject.pickers(), exhibits.review_buttons(view)),
        layout.box("verdict", *_verdict(subject, shown, segments)),
        tiles,
        detail,
        layout.box(
            "afterword",
            movement.sentence(subject, now, was),
            html.P(f"{wording.method(shown)} {sentences.rates_collected(shown)}".strip()),
            _further(subject),
        ),
    )


def brief(subject: Subject, shown: Rates) -> Node:
    """The answer again, above the charts that are behind it."""
    unit = subject.result.basis.unit
    return subject.hero(
        [exhibits.review_buttons(subject.view)],
        *_verdict(subject, shown, _segments(subject)),
        html.P(wording.range_and_shortfall(shown, unit), className="muted"),
        layout.tiles(*wording.rate_tiles(shown, unit), dated(subject)),
        layout.box("inline afterword", subject.back()),
    )


def _segments(subject: Subject) -> Ranking | None:
    return None if subject.name or not subject.indication else ranking(subject.indication)


def _verdict(subject: Subject, shown: Rates, segments: Ranking | None) -> list[Node]:
    lead: list[Node] = []
    if segments is not None:
        title, lead = sentences.headline(shown, segments, subject.noun)
    elif subject.noun == "state":
        title = rates.sentence(shown, f"In {subject.name}")
    else:
        title = rates.sentence(shown)
    selected = wording.change(shown.filed_change)
    if selected != wording.change(shown.indicated_change):
        lead += [" The selected change is ", html.Strong(selected), "."]
    if absent := cautions.names_left_out(subject):
        text = f"This leaves out {wording.count(len(absent), subject.noun)}."
        lead += [" ", html.A(text, href="#left-out")]
    return [
        html.H1(title),
        html.P(lead, className="lead") if lead else None,
        cautions.flag(subject),
    ]


def _dollars(subject: Subject, shown: Rates, segments: Ranking | None) -> _Tile:
    unit = subject.result.basis.unit
    label, size, remark = wording.rate_tiles(shown, unit)[-1]
    if segments and segments.rising and segments.falling:
        short = wording.dollars(segments.rising.gap * unit)
        surplus = wording.dollars(-segments.falling.gap * unit)
        sides = [f"{short} of shortfall", f"{surplus} of surplus"]
        remark = " less ".join(sides if shown.gap > 0 else sides[::-1])
    return label, size, remark


def _certainty(subject: Subject, shown: Rates, segments: Ranking | None) -> _Tile:
    if segments:
        count = wording.count(len(segments), subject.noun)
        remark = f"The direction is clear in {len(segments.clear) or 'none'} of {count}"
    elif shown.lower_80 > 0 or shown.upper_80 < 0:
        remark = f"The whole range is {'a rise' if shown.lower_80 > 0 else 'a cut'}"
    else:
        remark = "It could be a rise or a cut"
    return "80% range", wording.changes(shown.lower_80, shown.upper_80), remark


def dated(subject: Subject) -> tuple[str, str, str]:
    result = subject.result
    indices = f"; indices to {result.indices_to:%B %Y}" if result.indices_to else ""
    return "Data as of", long_date(result.valued), f"Losses to {result.last_period}{indices}"


def _by_segment(
    subject: Subject, shown: Rates, segments: Ranking, now: dict[str, float], was: dict[str, float]
) -> Node:
    view, unit = subject.view, subject.result.basis.unit

    def address(name: str) -> str:
        return view.link("", segment=name)

    every = view.link("", tab=RATES)
    table = ranked.of_segments(
        segments, shown, noun=subject.noun, unit=unit, was=was, address=address, every=every
    )
    note = layout.hint(
        f"On annual premium of {wording.dollars(shown.premium * unit)}. {_SURPLUS} "
        f"A direction is clear if the whole 80% range agrees with it. {ROUNDED}"
    )
    names = [*segments.names, *cautions.names_left_out(subject)]
    return layout.box("by-segment", html.Div([table, note]), tile_map.draw(names, now, address))


def _by_group(subject: Subject, shown: Rates) -> Node:
    groups = subject.indication[subject.name].groups if subject.indication else None
    if groups is None:
        return None
    href = subject.view.same_review("forecast", segment=subject.name, step="groups")
    return layout.card(
        "By industry group",
        "The largest shortfall or surplus is first.",
        ranked.of_groups(groups, shown, subject.result.basis.unit),
        layout.hint(f"{_SURPLUS} {ROUNDED} ", dcc.Link("See each group's history", href=href)),
    )


def _further(subject: Subject) -> Node:
    view, name = subject.view, subject.name
    rates_text = "Rates over time" if name else f"Every {subject.noun}, and rates over time"
    links = [
        dcc.Link(rates_text, href=view.link("", tab=RATES)),
        dcc.Link("Projected loss ratio", href=view.link("", tab=LOSS_RATIO)),
        selections(subject),
    ]
    return layout.box("inline", *links)


def selections(subject: Subject) -> Node:
    """A link to the judgment that moves the answer, if there is any."""
    view, name = subject.view, subject.name
    chosen = sum(
        o.needs_reason for o in (applying(view.overrides, name) if name else view.overrides)
    )
    href = view.same_review("review", tab="selections")
    text = f"{wording.count(chosen, 'selection')} by the actuary"
    return dcc.Link(text, href=href) if chosen else None
