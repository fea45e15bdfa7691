"""Step 1: one segment's losses and claim counts at ultimate."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from forecasting.arrays import Floats, ratio
from forecasting.development import (
    Development,
    Links,
    develop,
    develop_by_pattern,
    latest_diagonal,
    link_factors,
)
from forecasting.development_options import DevelopmentSelections
from forecasting.errors import Caveat, some_of
from forecasting.experience import MEASURES, Experience
from forecasting.inputs import COMPONENTS, EVERY_SEGMENT
from forecasting.link_ratios import exclusions, reaveraged
from forecasting.periods import long_date

_STILL_DEVELOPING = 0.02  # growth a year at the oldest age, beyond which a tail is missed
_ODD_DEVELOPMENT = 1.5  # times the book's factor to ultimate, either way


@dataclass(frozen=True)
class Ultimates:
    """A value a period. `parts` is indemnity and medical, or `all` where they are not split."""

    latest: Floats
    age_months: Floats
    parts: dict[str, Floats]
    error: Floats
    claims: Floats
    developments: dict[str, Development]
    caveats: tuple[Caveat, ...]


@dataclass(frozen=True)
class Developer:
    """Develops each segment of a book, by a pattern, its own triangle or the book's."""

    experience: Experience
    patterns: dict[tuple[str, str], "pd.Series[float]"]
    _book_links: dict[str, Links] = field(default_factory=dict)

    def ultimates(self, segment: str, chosen: DevelopmentSelections) -> Ultimates:
        """Each period takes the first that it has of ultimate, reported and paid losses."""
        rows = self.experience.segments[segment]
        triangles = {c: values[rows] for c, values in self.experience.triangles.items()}
        latest, age, error = np.full((3, rows.stop - rows.start), np.nan)
        parts = {part: latest.copy() for part in ("all", *COMPONENTS)}
        developments: dict[str, Development] = {}
        caveats: list[Caveat] = []
        for measure in (m for m in MEASURES if m in triangles):
            last, amount = latest_diagonal(triangles[measure])
            take = np.isnan(latest) & ~np.isnan(amount)
            if not take.any():
                continue
            latest[take] = amount[take]
            if self.experience.dated:
                age[take] = self.experience.ages[last[take]]
            total, spread = np.zeros((2, len(latest)))
            for part, column in self._columns(segment, measure, triangles).items():
                found = self._develop(segment, column, part, chosen, caveats)
                ultimate = latest_diagonal(triangles[column])[1]
                if found is not None:
                    developments[column] = found
                    ultimate = found.ultimates["ultimate"].to_numpy()
                    age[take] = found.ultimates["age_months"].to_numpy()[take]
                    # The parts are reserved together, so their errors add in full.
                    spread += found.ultimates["error"].to_numpy() * np.abs(ultimate)
                parts[part][take] = ultimate[take]
                total += ultimate
            parts["all"][take], error[take] = total[take], ratio(spread, total)[take]

        claims = np.full(len(latest), np.nan)
        if "claim_count" in triangles and not np.isnan(triangles["claim_count"]).all():
            claims = latest_diagonal(triangles["claim_count"])[1]
            if found := self._develop(segment, "claim_count", "claims", chosen, caveats):
                developments["claim_count"] = found
                claims = found.ultimates["ultimate"].to_numpy()
        split = np.array_equal(np.isnan(parts["medical"]), np.isnan(parts["all"]))
        kept = {part: parts[part] for part in (COMPONENTS if split else ("all",))}
        return Ultimates(latest, age, kept, error, claims, developments, tuple(caveats))

    def _columns(self, segment: str, measure: str, triangles: dict[str, Floats]) -> dict[str, str]:
        columns = {part: f"{measure}_{part}" for part in COMPONENTS}
        blank = np.isnan(triangles[measure])
        split = all(
            column in triangles and np.array_equal(np.isnan(triangles[column]), blank)
            for column in columns.values()
        )
        return columns if split else {"all": measure}

    def _pattern(self, segment: str, part: str) -> "pd.Series[float] | None":
        parts = [part] if part == "claims" else [part, "all"]
        keys = [(owner, p) for owner in (segment, EVERY_SEGMENT) for p in parts]
        return next((self.patterns[key] for key in keys if key in self.patterns), None)

    def _develop(
        self,
        segment: str,
        column: str,
        part: str,
        chosen: DevelopmentSelections,
        caveats: list[Caveat],
    ) -> Development | None:
        if column.startswith("ultimate"):
            return None
        book, rows = self.experience, self.experience.segments[segment]
        values = book.triangles[column]
        labels = pd.Index(book.grain.labels(book.periods[rows]), name="period")
        triangle = pd.DataFrame(values[rows], index=labels, columns=book.ages)
        typed, tail = chosen.factors_of(column), chosen.tail.get(column)
        if (pattern := self._pattern(segment, part)) is not None:
            if not book.dated:
                caveats.append(
                    Caveat(
                        "There is no valuation_date, so the pattern takes the losses as valued "
                        f"on {long_date(book.valued)}, the end of the last period that has them."
                    )
                )
            return develop_by_pattern(triangle, pattern, typed, tail)
        if column not in self._book_links:
            self._book_links[column] = link_factors(values, book.ages)
        if (self._book_links[column].target < 0).all():
            caveats.append(_undeveloped(column, bool(self.patterns)))
            return None
        links = link_factors(values[rows], book.ages, self._book_links[column])
        plain, excluded = links.factor, chosen.excluded_from(column)
        if excluded or chosen.average != "volume":
            mask, others = exclusions(triangle, excluded), np.delete(values, rows, axis=0)
            links, bare = reaveraged(values[rows], links, chosen.average, mask, others)
            if ages := [str(age) for age in book.ages[bare] if age not in typed]:
                caveats.append(
                    Caveat(
                        f"No link ratio of {column} is left at {some_of(ages)} months, so the "
                        "factor is taken as 1. Type one, or restore a ratio."
                    )
                )
        found = develop(triangle, links, typed, tail or 1.0, plain)
        if column != "claim_count":
            caveats.extend(_link_caveats(links, self._book_links[column]))
        return found


def _undeveloped(column: str, other_patterns: bool) -> Caveat:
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


def _link_caveats(links: Links, book: Links) -> list[Caveat]:
    caveats = []
    comparable = (links.target >= 0) & (links.target == book.target)
    apart = np.cumsum(np.log(links.factor / book.factor)[comparable][::-1])
    if (np.abs(apart) > np.log(_ODD_DEVELOPMENT)).any():
        text = "Its factors to ultimate are far from the whole book's. Check its triangle."
        caveats.append(Caveat(text))
    if links.borrowed.any():
        text = "Where its own triangle is too thin to give a factor, the whole book's is used."
        caveats.append(Caveat(text, serious=False))
    if links.thin.any():
        caveats.append(
            Caveat(
                "Some development factors rest on far smaller losses than they are applied to. "
                "Check the triangle, or give a development pattern."
            )
        )
    last = np.flatnonzero(links.target >= 0)[-1]
    oldest = links.ages[links.target[last]]
    if links.factor[last] ** (12 / (oldest - links.ages[last])) > 1 + _STILL_DEVELOPING:
        caveats.append(
            Caveat(
                f"Losses are still developing at {oldest} months, where the triangle ends, and no "
                "tail is added, so ultimates may be too low. A development pattern can supply one."
            )
        )
    return caveats
