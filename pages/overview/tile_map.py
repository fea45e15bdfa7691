"""The states as equal tiles, in about their places. It is plain HTML, so it needs no script."""

from collections.abc import Callable, Mapping, Sequence

from dash import dcc, html

from data.feeds.suggested import state_named
from pages.components import layout
from pages.components.layout import Node
from reports import wording

_GRID = """
AK .. .. .. .. .. .. .. .. .. ME
.. .. .. .. .. WI .. .. .. VT NH
WA ID MT ND MN IL MI .. NY MA RI
OR NV WY SD IA IN OH PA NJ CT ..
CA UT CO NE MO KY WV VA MD DE ..
.. AZ NM KS AR TN NC SC DC .. ..
.. .. .. OK LA MS AL GA .. .. ..
HI .. .. TX .. .. .. .. FL .. ..
"""
PLACES = {
    code: (row, column)
    for row, line in enumerate(_GRID.strip().splitlines(), 1)
    for column, code in enumerate(line.split(), 1)
    if code != ".."
}
_SHADES = (0.03, 0.10)  # a change of each size or more is a shade darker
_MOST_APART = 6  # segments that are named under the map


def on_the_map(names: Sequence[str]) -> dict[str, str]:
    """Each state's segment, by postal code. It is empty unless most segments are states."""
    found: dict[str, str] = {}
    for name in names:
        if state := state_named(name):
            found.setdefault(state.code, name)
    return found if len(found) > max(len(names) / 2, 1) else {}


def draw(names: Sequence[str], changes: Mapping[str, float], address: Callable[[str], str]) -> Node:
    """None if the segments are not states. One that is not in `changes` has no indication."""
    segments = on_the_map(names)
    if not segments:
        return None

    def tile(label: str, name: str, place: dict[str, str] | None = None) -> Node:
        change = changes.get(name)
        said = "not in the book's total" if change is None else wording.change(change)
        parts: list[Node] = [label, html.B(_figure(change))]
        look = f"tile {_shade(change)}"
        return dcc.Link(
            parts, href=address(name), title=f"{name}: {said}", className=look, style=place
        )

    tiles = []
    for code, (row, column) in PLACES.items():
        place = {"gridArea": f"{row} / {column}"}
        if code in segments:
            tiles.append(tile(code, segments[code], place))
        else:
            hidden = layout.attributes(aria_hidden="true", data_code=code)
            tiles.append(html.Span(style=place, className="tile", **hidden))
    apart = [name for name in names if name not in segments.values()]
    others = [tile(name, name) for name in apart[:_MOST_APART]]
    if len(apart) > _MOST_APART:
        others.append(layout.hint(f"and {len(apart) - _MOST_APART} more"))
    return html.Figure(
        [
            layout.box("states", *tiles),
            layout.box("apart", *others) if others else None,
            html.Figcaption("Indicated change, in percent. Darker is larger."),
        ],
        className="tile-map",
    )


def _figure(change: float | None) -> str:
    if change is None:
        return "n/a"
    return wording.signed(change * 100, 1 if abs(change) < 0.9995 else 0)


def _shade(change: float | None) -> str:
    if change is None or wording.points(change) == "0.0":
        return "neither"
    depth = sum(abs(change) >= size for size in _SHADES)
    return f"{'rise' if change > 0 else 'fall'} shade-{depth}"
