"""Why the pooled model projects a segment as it does, in words."""

import numpy as np

from forecasting.core.errors import percent_change, some_of
from forecasting.models import economic
from forecasting.models.base import Link, Panel
from forecasting.models.pooled.index_term import Indices
from forecasting.models.pooled.links import Candidates, periods_to_test

_CLEAR = 0.95  # the chance of a link from which it is stated with no "probably"


def why(panel: Panel, indices: Indices, row: int, slope: float) -> str:
    subject, opening, found = panel.subject, panel.opening, indices.candidates
    trend = f"a trend of {percent_change(np.expm1(slope))} a year"
    if indices.effect.links:
        trend = "trend"  # The figure is not the whole movement, and would be taken for it.
    if others := len(panel.rows) - 1:
        segments = "segment" if others == 1 else "segments"
        trend += f", credibility-weighted with {others:,} other {segments}"
    untested = _untested(panel, found, indices.borrowed.term.index if indices.borrowed else "")
    if indices.effect.links:
        followed = following(panel, indices, row)
        return f"{followed} Apart from that, it follows its recent level and {trend}.{untested}"
    if found.terms:
        which = "No index that could be tested" if untested else "No index"
        lead = f"{which} moves with {subject} by more than chance would, so none is used. {opening}"
    elif found.offered:
        lead = f"No index can be tested, so {subject}"
    elif any(panel.indices):
        lead = f"No index is selected, so {subject}"
    else:
        lead = f"There is no index to test, so {subject}"
    return f"{lead} follows its recent level and {trend}.{untested}"


def following(panel: Panel, indices: Indices, row: int) -> str:
    """The indices that are followed, and on what grounds."""
    said = []
    if indices.tested_links:
        names = some_of([_named(panel, each, row) for each in indices.tested_links])
        least = min(each.chance for each in indices.tested_links)
        if least >= _CLEAR:
            said.append(
                f"{panel.opening} moves with {names} by more than chance or drift explains."
            )
        else:
            said.append(f"{panel.opening} probably moves with {names}.")
        if least < 0.5:
            said.append("Those indices move alike, so they share the link and its chance.")
    link = indices.effect.links[-1]
    # Beside a tested link, a borrowed term that rounds to nothing is not worth a sentence.
    if link.is_borrowed and not (said and abs(link.response) < 0.005):
        own = "" if np.isnan(link.own) else f" of {link.own:.2f}"
        said.append(
            f"{'It also' if said else panel.opening} follows {_named(panel, link, row)} with a "
            f"response of {link.response:.2f}, which gives the book's own estimate{own} a "
            f"credibility of {link.credibility:.0%} against a complement of {link.complement:.2f}."
        )
    return " ".join(said)


def _named(panel: Panel, link: Link, row: int) -> str:
    index = panel.indices[row].get(link.term.index)
    form = economic.form_and_lag(link.term, panel.grain, logged=index is None or index.logged)
    return f"{link.term.index} ({form})"


def _untested(panel: Panel, found: Candidates, borrowed: str) -> str:
    """Why an index was passed over, so that this is not taken for having no link."""
    names = [name for name in found.offered if name not in (*found.tested, borrowed)]
    last, need = panel.last.max(), panel.grain.count(periods_to_test(panel.grain))
    stale = [
        name
        for name in names
        if (own := [each[name] for each in panel.indices if name in each])
        and all(economic.is_stale(index, last, 0, panel.grain) for index in own)
    ]
    short = [name for name in names if name not in stale]
    ended = f" {some_of(stale)} ended over a year before the losses." if stale else ""
    if not short:
        return ended
    return f"{ended} A test of {some_of(short)} needs {need} with both losses and index values."
