"""What fs is made from, for every segment at once: the developed experience, R and r."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, widened
from forecasting.core.periods import Grain, periods_in
from forecasting.development.credibility_weighting import credibility_weighted
from forecasting.development.triangles import Experience
from forecasting.development.ultimates import Ultimates, develop_book
from forecasting.inputs.tables import SegmentInputs
from forecasting.mix.factors import Mix
from forecasting.onlevel.benefit_level import benefit_levels
from forecasting.onlevel.parallelogram import Change
from forecasting.onlevel.rate_level import Collected, collected_level
from forecasting.projection import screening
from forecasting.selections.options import Basis


@dataclass(frozen=True)
class Developed:
    """A book's experience at ultimate. Arrays end in (segments, periods), to the last projected.

    Those of three axes start with the two parts of `Ultimates.parts`.
    """

    grain: Grain
    periods: Ints
    ultimates: Ultimates
    given: Mask  # the periods that the experience has
    notes: Ints  # places in screening.REASONS
    used: Mask
    excluded: Mask
    trusted: Mask  # premium that may stand for the future's
    exposure: dict[str, Floats]
    latest: Floats
    ultimate: Floats
    credibility_shift: Floats
    weighted_variance: Floats

    @property
    def premium(self) -> Floats:
        return self.exposure["earned_premium"]


def develop(
    book: Experience, segments: Sequence[SegmentInputs], basis: Basis, horizon: int, mix: Mix | None
) -> Developed:
    """Develop losses and claim counts to ultimate, and mark the periods that can be used."""
    ultimates = develop_book(book, segments, basis, mix.factors if mix else None)
    periods = book.through(horizon)
    count = len(periods)
    exposure = {name: widened(each, count) for name, each in ultimates.audited.exposure.items()}
    premium = exposure["earned_premium"]
    latest = widened(ultimates.latest, count)
    ultimate = widened(ultimates.parts, count).sum(axis=0)
    excluded = book.among(periods, [each.selections.exclude for each in segments])
    notes = screening.reasons_left_out(premium, latest, ultimate, excluded, book.grain)
    shift, variance = credibility_weighted(book, segments, ultimates)
    return Developed(
        grain=book.grain,
        periods=periods,
        ultimates=ultimates,
        given=widened(book.given.astype(float), count) > 0,
        notes=notes,
        used=notes == 0,
        excluded=excluded,
        trusted=(premium > 0) & ~excluded,
        exposure=exposure,
        latest=latest,
        ultimate=ultimate,
        credibility_shift=np.nan_to_num(widened(shift, count)),
        weighted_variance=widened(variance, count),
    )


def rate_levels(
    developed: Developed, segments: Sequence[SegmentInputs], basis: Basis
) -> list[Collected]:
    """Each segment's R = manual rate level × net pricing factor."""
    # An excluded period that is still to be projected must not be priced at its own premium.
    unpriced = developed.excluded & np.isnan(developed.latest)
    premium = np.where(unpriced, np.nan, developed.premium)
    exposure = developed.exposure | {"earned_premium": premium}
    # Without manual premium or payroll, segments with the same rate changes have the same R.
    blank = np.isnan([exposure["manual_premium"], exposure["payroll"]])
    measured = np.asarray(~blank.all(axis=(0, 2)))
    found: dict[object, Collected] = {}
    levels = []
    for row, segment in enumerate(segments):
        chosen = segment.rate_changes, segment.selections.written_merit
        extension = segment.selections.extension
        key = row if measured[row] or segment.selections.past_merit or extension else chosen
        if key not in found:
            own = {name: values[row] for name, values in exposure.items()}
            for label, merit in segment.selections.past_merit.items():
                inside = np.isin(developed.periods, periods_in(label, developed.grain))
                manual = own["earned_premium"] / merit
                own["manual_premium"] = np.where(inside, manual, own["manual_premium"])
            found[key] = collected_level(
                developed.periods,
                own,
                developed.trusted[row],
                *chosen,
                developed.grain,
                basis,
                extension,
            )
        levels.append(found[key])
    return levels


def benefit_levels_by_part(
    developed: Developed, segments: Sequence[SegmentInputs], basis: Basis
) -> Floats:
    """r, as (parts, segments, periods). One more period at the end holds the current level."""
    end = (developed.periods[~np.isnan(developed.latest).all(axis=0)][-1] + 1) / developed.grain

    @cache
    def of_parts(names: tuple[str, ...], changes: tuple[Change, ...]) -> Floats:
        levels = benefit_levels(names, changes, developed.periods, developed.grain, basis)
        if any(change.by_wages for change in changes):
            # Wages never stop rising, so the current level takes them as of the last losses.
            known = [c for c in changes if not c.by_wages or c.year < end]
            now = benefit_levels(names, known, developed.periods[:1], developed.grain, basis)
            levels = {name: (levels[name][0], now[name][1]) for name in names}
        return np.array([np.append(*levels[name]) for name in (names[0], names[-1])])

    names = developed.ultimates.part_names
    levels = [of_parts(names(row), each.benefit_changes) for row, each in enumerate(segments)]
    return np.stack(levels, axis=1)
