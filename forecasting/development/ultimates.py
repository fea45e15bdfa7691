"""Step 1: every segment's losses, claim counts, premium and payroll at ultimate."""

# ruff: noqa: RUF009  Deferred is a descriptor, not a shared default.

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from forecasting.core.arrays import Floats, Mask, last_true, pick
from forecasting.core.codes import Code
from forecasting.core.deferred import Columns, Deferred, table_of
from forecasting.core.errors import Caveat, some_of
from forecasting.development.caveats import limit_caveats, shared_pattern, unused
from forecasting.development.chain_ladder import Development
from forecasting.development.expected_loss_methods import Developed, Levels, Reserves, reserve
from forecasting.development.measures import PARTS, Measure, average, develop_measure
from forecasting.development.missing_tail import tail_caveats
from forecasting.development.premium import Audited, develop_premium
from forecasting.development.selected_factors import DevelopedColumn, develop_column
from forecasting.development.tails import TailEvidence, tail_evidence
from forecasting.development.triangles import Experience
from forecasting.inputs.columns import COMPONENTS
from forecasting.inputs.experience import MEASURES
from forecasting.inputs.tables import Erosion, Limited, SegmentInputs
from forecasting.onlevel.parallelogram import Change
from forecasting.selections.development import BY_ITEM
from forecasting.selections.options import Basis

_AVERAGED = ("reported_losses", "paid_losses")


@dataclass(frozen=True)
class Reserving:
    """The working behind a segment's ultimates. docs/method/development.md has the columns.

    `measures` are those that it has, of ultimate, reported and paid, in the default order.
    `spare` are the triangles that no period's ultimate comes from. The expected loss ratio and
    average value are the defaults, and None where nothing gives one.
    """

    measures: tuple[str, ...]
    spare: dict[str, Development]
    expected_loss_ratio: float | None
    cape_cod_ratio: float | None
    average_value: float | None
    rate_changes: tuple[Change, ...]
    benefit_changes: tuple[Change, ...]
    methods: Deferred[pd.DataFrame] = Deferred()
    tails: dict[str, TailEvidence] = field(default_factory=dict)  # by triangle
    averaged: pd.DataFrame | None = None  # a row for each period and part that is averaged
    limited: Limited | None = None
    erosion: Erosion | None = None


@dataclass(frozen=True)
class Ultimates:
    """Arrays end in (segments, periods). `taken` marks the periods that take each measure.

    `parts` is indemnity and medical where a segment is `split`, and else all of it and zero.
    """

    latest: Floats
    age_months: Floats
    parts: Floats
    split: Mask
    error: Floats
    claims: Floats
    audited: Audited
    taken: dict[str, Mask]
    caveats: list[list[Caveat]]
    _book: Experience
    _segments: Sequence[SegmentInputs]
    _basis: Basis
    _chosen: Measure
    _measures: dict[str, Measure]
    _counts: DevelopedColumn | None
    _mix: Floats | None

    @property
    def tail_error(self) -> Floats:
        """What each segment's tail leaves unknown in log fs. It is the same in every period."""
        errors = self._chosen.tail_error
        return np.nan_to_num(pick(errors, last_true(~np.isnan(errors))))

    def part_names(self, row: int) -> tuple[str, ...]:
        return COMPONENTS if self.split[row] else ("all",)

    def developments(self, row: int, *, in_use: bool = True) -> dict[str, Development]:
        """A segment's triangles that some ultimate comes from, or else the others."""
        triangles = [
            triangle
            for name, measure in self._measures.items()
            if self.taken[name][row].any() == in_use
            for triangle, serves in measure.triangles
            if serves[row]
        ]
        if in_use:
            triangles += filter(None, [self._counts, *self.audited.triangles])
        return {x.column: x.development(self._book, row) for x in triangles if x.developed[row]}

    def reserving(self, row: int) -> Reserving:
        given, segment, reserves = self._book.given[row], self._segments[row], self._reserves(row)
        measures = {
            name.removesuffix("_losses"): each
            for name, each in self._measures.items()
            if not np.isnan(each.amounts[0, 0, row]).all()
        }
        beside = {
            f"{name}_chain_ladder": each.amounts[2, 0, row, given]
            for name, each in measures.items()
            if any(serves[row] and triangle.developed[row] for triangle, serves in each.triangles)
        }
        own = {"latest": self.latest[row, given], "claim_count": self.claims[row, given]}
        spare = self.developments(row, in_use=False)
        return Reserving(
            measures=tuple(measures),
            spare=spare,
            methods=table_of(dict, reserves.columns | beside | own),
            expected_loss_ratio=reserves.expected_loss_ratio,
            cape_cod_ratio=reserves.cape_cod_ratio,
            average_value=reserves.average_value,
            rate_changes=segment.rate_changes,
            benefit_changes=tuple(each for each in segment.benefit_changes if not each.by_wages),
            tails=tail_evidence(self.developments(row) | spare, segment),
            averaged=self._averaged(row),
            limited=segment.limited,
            erosion=segment.erosion,
        )

    def _averaged(self, row: int) -> pd.DataFrame | None:
        both = np.all([self.taken[n][row] for n in _AVERAGED if n in self.taken], axis=0)
        if not (self.taken.keys() >= set(_AVERAGED) and both.any()):
            return None
        chosen, tables = self._segments[row].selections.development, []
        for part in self.part_names(row):
            place = PARTS.index(part)
            table: Columns = {
                "period": self._book.grain.labels(self._book.periods[both]),
                "part": part,
            }
            for name in ("reported", "paid"):
                latest, share, ultimate = self._measures[f"{name}_losses"].amounts[:, place, row][
                    :, both
                ]
                table |= {name: latest, f"{name}_factor": 1 / share, f"from_{name}": ultimate}
            averaged = self._chosen.amounts[2, place, row, both]
            tables.append(
                table | {"paid_weight": chosen.weight_on_paid(part), "averaged": averaged}
            )
        return pd.concat(map(pd.DataFrame, tables), ignore_index=True)

    def unused_selections(self, row: int) -> list[Caveat]:
        chosen = self._segments[row].selections.development
        if not any(getattr(chosen, what) for what in BY_ITEM):
            return []
        triangles = self.developments(row) | self.developments(row, in_use=False)
        with_losses = self._book.periods[~np.isnan(self.latest[row])]
        parts = {"all", *self.part_names(row)} if chosen.measure == "average" else set()
        return unused(chosen, triangles, self._book.grain.labels(with_losses), parts)

    def _reserves(self, row: int) -> Reserves:
        book, segment, given = self._book, self._segments[row], self._book.given[row]
        kept = slice(1, None) if self.split[row] else slice(1)
        latest, share, ultimate = self._chosen.amounts[:, :, row][..., given]
        paid = np.full(latest.shape, np.nan)
        if "paid_losses" in self._measures:
            paid = self._measures["paid_losses"].amounts[0, :, row][:, given]
        developed = Developed(
            segment=segment.name,
            grain=book.grain,
            periods=book.periods[given],
            exposure={name: values[row, given] for name, values in self.audited.exposure.items()},
            parts=PARTS[kept],
            latest=latest[kept],
            share=share[kept],
            ultimate=ultimate[kept],
            paid=paid[kept],
            all_paid=paid[0],
            age_months=self.age_months[row, given],
            error=self._chosen.error[row, given],
            claims=self.claims[row, given],
            mix=None if self._mix is None else self._mix[:, row, np.flatnonzero(given)],
        )
        changes = segment.rate_changes, segment.benefit_changes
        levels = Levels(
            self._basis, *changes, segment.selections.exclude, segment.selections.extension
        )
        return reserve(developed, levels, segment.selections.development)


def develop_book(
    book: Experience, segments: Sequence[SegmentInputs], basis: Basis, mix: Floats | None = None
) -> Ultimates:
    """Each period takes the measure selected, or its first of ultimate, reported and paid.

    `mix` is `Mix.factors`, which the methods that use expected losses follow.
    """
    measures = {n: develop_measure(book, segments, n) for n in MEASURES if n in book.triangles}
    taken, chosen, latest = _chosen(measures, segments)
    caveats = _measure_caveats(book, segments, measures, taken)
    amounts, age = chosen.amounts, chosen.age_months
    counts, claims = None, np.full(age.shape, np.nan)
    if "claim_count" in book.triangles:
        counts = develop_column(book, segments, "claim_count", "claims")
        claims = counts.ultimate
        for own_caveats, more in zip(caveats, counts.caveats, strict=True):
            own_caveats.extend(more)
    audited = develop_premium(book, segments, basis, age)
    for own_caveats, more in zip(caveats, audited.caveats, strict=True):
        own_caveats.extend(more)

    ultimate = amounts[2]
    split = (np.isnan(ultimate[-1]) == np.isnan(ultimate[0])).all(axis=1)
    found = Ultimates(
        latest=latest,
        age_months=age,
        parts=np.where(split[:, None], ultimate[1:], [ultimate[0], 0 * ultimate[0]]),
        split=split,
        error=chosen.error.copy(),
        claims=claims,
        audited=audited,
        taken=taken,
        caveats=caveats,
        _book=replace(book, rows=book.rows.where(np.zeros_like(book.rows.has_losses))),
        _segments=segments,
        _basis=basis,
        _chosen=chosen,
        _measures=measures,
        _counts=counts,
        _mix=mix,
    )
    for row, segment in enumerate(segments):
        if segment.selections.development.method:
            reserves, given = found._reserves(row), book.given[row]
            found.parts[: len(reserves.ultimate), row, given] = reserves.ultimate
            found.error[row, given] = reserves.error
            caveats[row] += reserves.caveats
    return found


def _chosen(
    measures: dict[str, Measure], segments: Sequence[SegmentInputs]
) -> tuple[dict[str, Mask], Measure, Floats]:
    """The periods that take each measure, what they come to, and their losses to date.

    A period that is averaged takes both reported and paid losses, and shows the reported.
    """
    wanted = np.array([each.selections.development.measure or "" for each in segments])[:, None]
    has = {name: ~np.isnan(each.amounts[0, 0]) for name, each in measures.items()}
    left, taken = np.any(list(has.values()), axis=0), dict[str, Mask]()
    for only_if_selected in (True, False):
        for name in measures:
            selected = (wanted == name.split("_")[0]) | (wanted == "average") & (name in _AVERAGED)
            take = left & has[name] & (selected | (not only_if_selected))
            taken[name], left = taken.get(name, False) | take, left & ~take
    options, takes = list(measures.values()), list(taken.values())
    latest = np.select(takes, [each.amounts[0, 0] for each in options], np.nan)
    if (wanted == "average").any() and measures.keys() >= set(_AVERAGED):
        reported, paid = (measures[name] for name in _AVERAGED)
        averaged = average(reported, paid, segments)
        both = (wanted == "average") & ~np.isnan(averaged.amounts[2, 0])
        options, takes = [averaged, *options], [both, *takes]
        taken["paid_losses"] = taken["paid_losses"] | both
    amounts, age, error, tail_error = (
        np.select(takes, [getattr(each, name) for each in options], np.nan)
        for name in ("amounts", "age_months", "error", "tail_error")
    )
    return taken, Measure(amounts, age, error, tail_error), latest


def _measure_caveats(
    book: Experience,
    segments: Sequence[SegmentInputs],
    measures: dict[str, Measure],
    taken: dict[str, Mask],
) -> list[list[Caveat]]:
    caveats: list[list[Caveat]] = [[] for _ in segments]
    neither = np.zeros(book.given.shape, dtype=bool)
    reported, paid = (taken.get(name, neither) for name in _AVERAGED)
    for name, each in measures.items():
        alone = taken[name] & ~(reported & paid)
        for row in np.flatnonzero(taken[name].any(axis=1)).tolist():
            caveats[row] += [
                c for x, serves in each.triangles if serves[row] for c in x.caveats[row]
            ]
            selected, own = segments[row].selections.development.measure, name.split("_")[0]
            # Ultimates for old periods beside a triangle for young ones are usual.
            first = selected or ("reported" if own == "paid" and reported[row].any() else own)
            if first != own and alone[row].any():
                labels = some_of(book.grain.labels(book.periods[alone[row]]))
                lacking = "average of paid and reported" if first == "average" else first
                text = f"Periods with no {lacking} losses take {own} losses instead: {labels}."
                caveats[row].append(Caveat(text, code=Code.OTHER_MEASURE_USED))
    for row in np.flatnonzero((reported & paid).any(axis=1)).tolist():
        caveats[row] += shared_pattern(segments[row])
    for row, segment in enumerate(segments):
        if segment.limited:
            caveats[row] += limit_caveats(
                segment.limited, [n for n in taken if taken[n][row].any()]
            )
        caveats[row] += segment.erosion.caveats if segment.erosion else ()
    for row, caveat in tail_caveats(book, segments, measures, taken):
        caveats[row].append(caveat)
    return caveats
