"""A response that is borrowed from outside the book, and weighted by credibility with its own.

    response = Z × the book's own estimate + (1 − Z) × the complement
    Z = xᵀx ÷ (xᵀx + 1 ÷ τ²)

x is employment's recent growth, or the log of an industry benchmark. xᵀx is what the history holds
about the response, once the book's own trend, seasons and cycle are removed. τ is how far a real
book's response may lie from the complement. docs/method/method.md gives the sources.

A history may favor no response at all, by a Bayes factor B. The response and the complement's
weight are then both divided by B, so that a long book with no link keeps little of either.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax

from forecasting.core.arrays import Floats, outer
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, percent_change
from forecasting.inputs.indices import Index
from forecasting.models.base import Link, Panel
from forecasting.models.economic import is_stale, terms_for
from forecasting.selections.options import Form, Role, Term

_DOUBT = 0.7  # τ, as large as the complement itself: some studies find no response, or twice it
_DOUBT_IN_A_DOWNTURN = 2.0
_FAR, _NOTED_FALL = 0.15, 0.01  # in logs


@dataclass(frozen=True)
class Borrowed:
    """The term that has a complement. `values` are over a panel's times, `errors` its future."""

    term: Term
    role: Role
    complement: float
    values: Floats
    errors: Floats


def borrowed(panel: Panel) -> Borrowed | None:
    """An industry benchmark comes first, since it already holds what employment has done."""
    if panel.complement is None:
        return None
    benchmark = _broadest(panel, "benchmark", "level", 1.0)
    if benchmark or not panel.complement:
        return benchmark
    return _broadest(panel, "employment", "recent_growth", panel.complement)


def _broadest(panel: Panel, role: Role, form: Form, complement: float) -> Borrowed | None:
    """The steadiest index with this role. One held to another form, or to a lag, is only tested."""
    owned: dict[str, dict[int, Index]] = {}
    for indices in {id(each): each for each in panel.indices}.values():
        for term in terms_for(panel.terms, indices):
            index = indices.get(term.index)
            if index is None or term.form not in (None, form) or term.lag:
                continue
            fresh = not is_stale(index, panel.last.max(), 0, panel.grain)
            if index.role == role and index.logged and fresh:
                owned.setdefault(term.index, {})[id(index)] = index
    count, found = len(panel.periods), []
    for name, indices_of_name in sorted(owned.items()):
        each = [x.regressor(panel.times, form, panel.grain) for x in indices_of_name.values()]
        if usable := [_filled(*pair) for pair in each if not np.isnan(pair[0][count:]).any()]:
            # A small region's own series is mostly noise, so the segments share their median.
            values, errors = np.median(usable, axis=0)
            values -= values[:count][panel.seen].mean()
            found.append(Borrowed(Term(name, form), role, complement, values, errors[count:]))
    return min(found, key=lambda each: each.values[:count].var(), default=None)


def _filled(values: Floats, errors: Floats) -> Floats:
    """Where a series has no value it is taken not to have moved."""
    known = np.flatnonzero(~np.isnan(values))
    return np.array([np.interp(np.arange(len(values)), known, values[known]), errors])


def weigh(outside: Borrowed, deviance: Floats, squares: Floats, products: Floats) -> Link:
    """From the deviance, xᵀx and xᵀy in each cell of the path's grid, averaged by likelihood.

    A history that is as precise as the complement gets half the weight:

    >>> outside = Borrowed(Term("Jobs"), "employment", 0.6, np.zeros(0), np.zeros(0))
    >>> squares = np.array([1 / _DOUBT**2])
    >>> link = weigh(outside, np.zeros(1), squares, 2.0 * squares)
    >>> round(link.own, 6), link.credibility, round(link.response, 6)
    (2.0, 0.5, 1.3)
    """
    complement, precision = outside.complement, squares + 1 / _DOUBT**2
    responses = (products + complement / _DOUBT**2) / precision
    gains = responses**2 * precision - (complement / _DOUBT) ** 2 - np.log(precision * _DOUBT**2)
    weights = softmax((gains - deviance) / 2)
    gain = logsumexp((gains - deviance) / 2) - logsumexp(-deviance / 2)
    kept = float(np.exp(min(gain, 0)))
    credibility = 1 - kept * float(weights @ (1 - squares / precision))
    own_share = kept * float(weights @ (products / precision))
    own = own_share / credibility if credibility > 1e-9 else np.nan
    response = own_share + (1 - credibility) * complement
    return Link(outside.term, np.nan, response, own, complement, credibility)


def response_variance(link: Link) -> float:
    return (1 - link.credibility) * _DOUBT**2


def downturn(panel: Panel, outside: Borrowed, link: Link) -> Floats:
    """The covariance (future, future) to add where employment is in a downturn after the losses.

        variance = (1 − Z) × (2 × the deepest fall so far in x)²

    The fall is from the last fitted year's x, or from the history's mean if that is higher.
    At such times real responses have been several times the usual one, and also absent.
    """
    return (1 - link.credibility) * outer(_DOUBT_IN_A_DOWNTURN * _fall(panel, outside))


def _last_year(panel: Panel, outside: Borrowed) -> float:
    return float(outside.values[: len(panel.periods)][panel.seen][-panel.grain :].mean())


def _fall(panel: Panel, outside: Borrowed) -> Floats:
    below = max(_last_year(panel, outside), 0) - outside.values[len(panel.periods) :]
    return np.maximum.accumulate(np.maximum(below, 0)) * (outside.role == "employment")


def caveats(panel: Panel, outside: Borrowed, link: Link) -> list[Caveat]:
    """No test stands between a mistyped index and a borrowed response, so a far move is named."""
    name, found = outside.term.index, []
    moves = link.response * (outside.values[len(panel.periods) :] - _last_year(panel, outside))
    if abs(move := moves[np.abs(moves).argmax()]) > _FAR:
        change = percent_change(np.expm1(move), 0)
        text = f"{name} alone moves the projection by {change}. Check its latest values."
        found.append(Caveat(text, code=Code.INDEX_MOVES_FAR))
    if (1 - link.credibility) * _fall(panel, outside)[-1] ** 2 > _NOTED_FALL**2:
        text = (
            f"{name} shows a downturn or slower growth, when claims are harder to project, so the "
            "range is wider."
        )
        found.append(Caveat(text, serious=False, code=Code.ECONOMY_HAS_TURNED))
    return found


def coverage_caveats(panel: Panel, row: int, outside: Borrowed | None) -> list[Caveat]:
    """An index that would be borrowed for has ended, or the one that is began too late."""
    indices, found = panel.indices[row], []
    for index in (indices.get(term.index) for term in terms_for(panel.terms, indices)):
        if index is None or index.role not in ("employment", "benchmark"):
            continue
        lacking = np.isnan(index.at(panel.periods[panel.seen])).mean()
        if is_stale(index, panel.last.max(), 0, panel.grain):
            text = (
                f"{index.name} ends in {index.known_to:%B %Y}, over a year before the losses, so "
                "it is not used. Bring it up to date."
            )
            found.append(Caveat(text, code=Code.INDEX_LEFT_OUT))
        elif outside and outside.term.index == index.name and lacking > 0.5:
            text = (
                f"The projection follows {index.name}, which has no values for most of the "
                "book's history. Give it earlier values, or select another index."
            )
            found.append(Caveat(text, code=Code.INDEX_TOO_SHORT))
    return found
