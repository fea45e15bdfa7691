"""Doubts about a segment's development, and selections that its data has no place for."""

from collections.abc import Collection, Mapping

import numpy as np

from forecasting.arrays import Mask, last_true, pick
from forecasting.development import Development, Links
from forecasting.development_options import DevelopmentSelections
from forecasting.errors import Caveat, some_of

_STILL_DEVELOPING = 0.02  # growth a year at the oldest age, beyond which a tail is missed
_ODD_DEVELOPMENT = 1.5  # times the book's factor to ultimate, either way


def undeveloped(column: str, other_patterns: bool) -> Caveat:
    if column == "claim_count":
        return Caveat(
            "Claim counts have no triangle or pattern, so they are taken as final.", serious=False
        )
    pattern = "no pattern that applies to them" if other_patterns else "no development pattern"
    return Caveat(
        f"{column.split('_', maxsplit=1)[0].capitalize()} losses could not be developed to "
        f"ultimate: there is no triangle and {pattern}. They are used as they stand, so recent "
        "periods, and the projection, are probably too low."
    )


def link_caveats(links: Links, book: Links, has_tail: Mask) -> list[list[Caveat]]:
    """Each triangle's."""
    comparable = (links.target >= 0) & (links.target == book.target)
    apart = np.where(comparable, np.log(links.factor / book.factor), 0)[:, ::-1].cumsum(axis=1)
    odd = "Its factors to ultimate are far from the whole book's. Check its triangle."
    borrowed = "Where its own triangle is too thin to give a factor, the whole book's is used."
    thin = (
        "Some development factors rest on far smaller losses than they are applied to. "
        "Check the triangle, or give a development pattern."
    )
    caveats: list[list[Caveat]] = [[] for _ in has_tail]
    for caveat, found in (
        (Caveat(odd), np.abs(apart) > np.log(_ODD_DEVELOPMENT)),
        (Caveat(borrowed, serious=False), links.borrowed),
        (Caveat(thin), links.thin),
    ):
        for row in np.flatnonzero(found.any(axis=1)):
            caveats[row].append(caveat)
    last = last_true(links.target >= 0)
    oldest = links.ages[pick(links.target, last)]
    growth = pick(links.factor, last) ** (12 / (oldest - links.ages[last]))
    for row in np.flatnonzero((growth > 1 + _STILL_DEVELOPING) & ~has_tail):
        caveats[row].append(
            Caveat(
                f"Losses are still developing at {oldest[row]} months, where the triangle ends, "
                "and no tail is added, so ultimates may be too low. Type one, or give a pattern."
            )
        )
    return caveats


def has_item(triangles: Mapping[str, Development], what: str, item: str) -> bool:
    """Whether there is a factor, a tail or a link ratio for a selection's item to stand for."""
    name, *place = item.split()
    if name not in triangles or what == "tail":
        return name in triangles
    found, age = triangles[name], int(place[-1])
    later = found.factors["next_age"].get(age, np.nan)
    if np.isnan(later) or what == "factor":
        return not np.isnan(later)
    cells = found.triangle.reindex([place[0]])[[age, int(later)]]
    return not found.by_pattern and bool(cells.notna().all(axis=None))


def unused(
    chosen: DevelopmentSelections, triangles: Mapping[str, Development], periods: Collection[str]
) -> list[Caveat]:
    """`periods` are those with losses."""
    lacks = {
        "factor": ("factor typed for", "no factor starts at that age of that triangle"),
        "tail": ("tail typed for", "there is no such triangle"),
        "exclude_link": ("exclusion of", "no factor rests on such a link ratio"),
        "method": ("method selected for", "there is no such period with losses"),
    }
    caveats = []
    for what, (name, why) in lacks.items():
        strangers = [
            item
            for item in getattr(chosen, what)
            if not (item in periods if what == "method" else has_item(triangles, what, item))
        ]
        if strangers:
            caveats.append(Caveat(f"The {name} {some_of(strangers)} is not used: {why}."))
    return caveats
