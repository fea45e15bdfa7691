"""Evidence that losses go on developing after the triangle ends, where no tail is selected."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, last_true, pick, ratio
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat
from forecasting.development.chain_ladder import SOURCES, Factors
from forecasting.development.measures import Measure
from forecasting.development.tails import benchmark_tail
from forecasting.development.triangles import Experience
from forecasting.inputs.tables import SegmentInputs
from forecasting.selections.development import DevelopmentSelections

_MATERIAL = 1.02
# Reported ÷ paid at the oldest age. Paid misses all of it; reported, only what reserves add later.
_STILL_OPEN = {"paid_losses": _MATERIAL, "reported_losses": 1.10}
# Growth still to come. Payments do not reverse, as reserves may, so less of it is evidence.
_STILL_GROWING = {"paid_losses": 1.01, "reported_losses": _MATERIAL}
_SLOWEST_DECAY = 0.8  # of a year's growth that is left the next year


def tail_caveats(
    book: Experience,
    segments: Sequence[SegmentInputs],
    measures: Mapping[str, Measure],
    taken: Mapping[str, Mask],
) -> Iterator[tuple[int, Caveat]]:
    """`taken` marks the periods that take each measure."""
    still_open, oldest = _reported_over_paid(book)
    for measure, developed in measures.items():
        name, told = measure.split("_")[0], np.zeros(len(segments), dtype=bool)
        for triangle, serves in developed.triangles:
            wanted = [
                _lacks_tail(each.selections.development, triangle.column) for each in segments
            ]
            by_triangle = (triangle.factors.source == SOURCES.index("tail")).any(axis=1)
            in_use = taken[measure].any(axis=1) & serves & triangle.developed
            untailed = in_use & by_triangle & np.array(wanted) & ~told
            growth, end = _growth_to_come(triangle.factors, book.ages)
            is_open = still_open > _STILL_OPEN[measure]
            for row in np.flatnonzero(untailed).tolist():
                benchmark = benchmark_tail(segments[row], triangle.column, end[row]) or 1
                if is_open[row]:
                    times = f"{still_open[row]:.2f} times"
                    evidence = f"Reported losses are {times} paid at {oldest[row]} months"
                elif growth[row] > _STILL_GROWING[measure]:
                    evidence = f"Losses are still developing at {end[row]:.0f} months"
                elif benchmark > _MATERIAL:
                    evidence = f"The benchmark's tail is {benchmark:.3f} at {end[row]:.0f} months"
                else:
                    continue
                told[row] = True
                verdict = "are" if is_open[row] and name == "paid" else "may be"
                which = triangle.column.replace("_losses", "").replace("_", " ")
                text = (
                    f"{evidence}, where the triangle ends, and no tail is added, so ultimates "
                    f"from {name} losses {verdict} too low. Select a tail for {which} losses from "
                    "the evidence on the Triangles page."
                )
                yield row, Caveat(text, code=Code.MISSING_TAIL)


def _lacks_tail(chosen: DevelopmentSelections, column: str) -> bool:
    """A triangle that has no weight in an average needs none."""
    measure, _, part = column.partition("_losses")
    weight = chosen.weight_on_paid(part.lstrip("_"))
    weightless = chosen.measure == "average" and weight == (0 if measure == "paid" else 1)
    return column not in chosen.tail and not weightless


def _reported_over_paid(book: Experience) -> tuple[Floats, Ints]:
    """Each segment's, at the oldest age that has both, if the book's triangle ends about there."""
    count = len(book.segments)
    if not {"reported_losses", "paid_losses"} <= book.triangles.keys():
        return np.full(count, np.nan), np.zeros(count, dtype=np.int64)
    reported, paid = book.triangles["reported_losses"], book.triangles["paid_losses"]
    both = ~np.isnan(reported + paid)
    oldest = book.ages[last_true(np.asarray(both.any(axis=1)))]
    # A year's periods together, since one quarter's last claims say little.
    mature = both & (book.ages > oldest[:, None, None] - 12)
    found = ratio(*(np.where(mature, each, 0).sum(axis=(1, 2)) for each in (reported, paid)))
    # A young segment borrows the book's later factors, which develop what it has still to pay.
    return np.where(oldest >= book.ages[-1] - 12, found, np.nan), oldest


def _growth_to_come(factors: Factors, ages: Ints) -> tuple[Floats, Floats]:
    """The last year's growth, or if more the sum of later years' as it goes on decaying."""
    linked = ~np.isnan(factors.next_age)
    yearly = np.log(factors.selected) * 12 / (factors.next_age - ages)
    last = last_true(linked)
    final, end = pick(yearly, last), pick(factors.next_age, last)
    earlier = pick(yearly, last_true(linked & (ages <= ages[last, None] - 12)))
    decay = np.clip(np.nan_to_num(ratio(final, earlier)), 0, _SLOWEST_DECAY)
    return np.exp(np.minimum(final * np.maximum(decay / (1 - decay), 1), 10)), end
