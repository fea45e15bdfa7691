"""The backtest's answer in plain words, and how far to trust it."""

from dash import html

from forecasting.models import AUTO
from forecasting.validation import evidence
from forecasting.validation.backtesting import BASELINE, WITHOUT_INDICES
from forecasting.validation.evidence import Contest
from pages.backtest.subject import Subject
from pages.components import layout, projection
from pages.components.layout import Node
from reports import wording
from reports.model_wording import model_name

_NARROW, _WIDE = 0.72, 0.88  # shares held by an 80% range that count as right
_ENOUGH = 25  # outcomes, at which chance alone moves that share by 8 points


def too_short(subject: Subject) -> Node:
    grain = subject.tested.backtest.grain
    return layout.state(
        f"{subject.segment or 'This book'} has too short a history to test",
        f"A test needs {grain.count(max(3 * grain, 4))} to fit, and a year after them to score. "
        "Until then nothing shows how good its projection is.",
        layout.link_button("Upload more years", subject.view.link("data", table="experience"))
        if subject.view.editable
        else None,
    )


def draw(subject: Subject) -> Node:
    tested, model = subject.tested.backtest, subject.model
    row = subject.summary.set_index("model").loc[model].to_dict()
    rival = BASELINE if model != BASELINE else AUTO.name
    match = evidence.contest(tested, model, rival, subject.scope)
    usual = "the usual exponential trend" if rival == BASELINE else AUTO.name
    title: list[Node] = [
        f"{'The projection' if model == subject.selected else model_name(model)} missed by ",
        html.Strong(wording.size_in_points(row["error"]), id="miss"),
        " on average",
        f", {wording.compared(match.error, match.rival_error)} {usual}." if match else ".",
    ]
    held, bias = row["in_80"], row["bias"]
    scope = {None: "Each segment's loss ratio", "": "The book's loss ratio"}
    eyebrow = (
        f"{scope.get(subject.scope, subject.segment)} · model: {model_name(model)} · up to "
        f"{tested.grain.count(tested.horizon)} ahead"
    )
    lead = f"Its 80% range held {_coverage(held, row['forecasts'])}. {on_indices(subject)}"
    side = "Projections ran high" if bias > 0 else "Projections ran low"
    dates = " to ".join(dict.fromkeys([tested.origins[0], tested.origins[-1]]))
    tiles = layout.tiles(
        (
            f"{model_name(rival)}'s average miss",
            wording.size_in_points(match.rival_error) if match else "Not tested",
            _like_for_like(match, row["error"]) if match else "",
        ),
        ("Bias", f"{wording.points(bias)} points", side if abs(bias) >= 5e-4 else "None"),
        ("Inside the 80% range", f"{held:.0%}", f"Inside the 95% range: {row['in_95']:.0%}"),
        ("Forecasts scored", f"{row['forecasts']:,.0f}", f"From {dates}"),
    )
    hero = [html.P(eyebrow, className="eyebrow"), html.H2(title), html.P(lead, className="lead")]
    proof = html.Strong("What this can prove. "), _proof(match, usual), *_notes(subject)
    return layout.box(
        "stack",
        layout.panel("hero", *hero, tiles, _reason(subject)),
        layout.listed("warning", tested.warnings),
        layout.notice("note", *proof),
    )


def _like_for_like(match: Contest, error: float) -> str:
    """The rival may have refused some segments, and the comparison leaves those out."""
    beaten = f"It did worse from {match.wins} of {wording.count(match.origins, 'date')}."
    same = wording.size_in_points(match.error)
    if same == wording.size_in_points(error):
        return beaten
    return f"The model shown missed the same forecasts by {same}. {beaten}"


def _coverage(held: float, count: int) -> str:
    if count < _ENOUGH:
        return (
            f"{held * count:.0f} of {wording.count(int(count), 'outcome')}, too few to judge it by"
        )
    width = (
        "too narrow" if held < _NARROW else "on the wide side" if held > _WIDE else "about right"
    )
    return f"{held:.0%} of outcomes, which is {width}"


def _reason(subject: Subject) -> Node:
    """Why today's projection is made as it is."""
    view, segment = subject.view, subject.segment
    text = view.forecast()[segment].why if segment else projection.account(view, "")
    lead = html.Strong("Auto's choice today. " if subject.selected == AUTO.name else "The model. ")
    return html.P([lead, text], id="reason", className="afterword") if text else None


def on_indices(subject: Subject) -> str:
    tested = subject.tested.backtest
    match = evidence.contest(tested, AUTO.name, WITHOUT_INDICES, subject.scope)
    if match is None:
        return tested.indices
    gain = wording.compared(match.error, match.rival_error)
    helped = "helped" if match.won else "did not help"
    text = f"The indices {helped}: with them, auto missed by {gain} without them."
    if match.won and not match.clear:
        return f"{text} That difference could be chance."
    return text


def _proof(match: Contest | None, rival: str) -> str:
    if match is None or match.margin is None:
        return "One earlier date is a single test, and any model can win that by chance."
    tests = (
        "Forecasts made on one date share one economy, so the backtest amounts to "
        f"{match.origins} independent tests."
    )
    size, margin = (wording.size_in_points(each) for each in (match.gain, match.margin))
    if size == margin:  # one decimal cannot show which is the greater
        size, margin = (f"{abs(each) * 100:.2f} points" for each in (match.gain, match.margin))
    result = f"On average the model did {size} {'better' if match.gain >= 0 else 'worse'} than"
    if match.clear:
        return f"{tests} {result} {rival}, which is more than the {margin} that chance explains."
    return f"{tests} {result} {rival}. Chance could explain up to {margin}, so that is not proved."


def _notes(subject: Subject) -> list[str]:
    notes = subject.tested.backtest.notes
    if subject.view.locked:
        notes.append("The backtest is run now, on the locked review's own data and selections.")
    return [f" {note}" for note in notes]
