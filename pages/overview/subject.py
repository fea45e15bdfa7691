"""What each view of the Overview is about, and the heading that they share."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from dash import dcc, html

from data.feeds.suggested import state_named
from forecasting import Forecast, Indication
from forecasting.core.errors import Caveat
from pages.components import layout, reviewing
from pages.components.layout import Node
from pages.view import View
from reports import wording

RATES, LOSS_RATIO = "rates", "loss-ratio"  # the views that are behind links


@dataclass(frozen=True)
class Subject:
    """The whole book, or the segment that the address names."""

    view: View
    result: Forecast
    indication: Indication | None

    @cached_property
    def names(self) -> list[str]:
        return [each.segment for each in self.result.segments]

    @cached_property
    def name(self) -> str:
        return self.view.segment(self.names)

    @property
    def several(self) -> bool:
        return len(self.names) > 1

    @cached_property
    def noun(self) -> str:
        return wording.segment_noun(self.names)

    @cached_property
    def warnings(self) -> list[Caveat]:
        return self.view.warnings(self.indication, self.name)

    def title(self) -> list[Node]:
        text = self.view.book.settings.name
        if self.name and (self.several or state_named(self.name)):
            text += f" · {self.name}"
        return [html.P(text, className="eyebrow"), reviewing.badge(self.view)]

    def pickers(self) -> list[Node]:
        return [reviewing.picker(self.view), layout.segment_select(self.names, self.name)]

    def hero(self, controls: Sequence[Node], *content: Node) -> Node:
        return layout.hero(self.title(), [*self.pickers(), *controls], *content)

    def back(self) -> Node:
        """From a view that is behind a link."""
        return dcc.Link("← Back to the summary", href=self.view.link(""))
