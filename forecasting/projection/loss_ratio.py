"""Step 6: from projected fs back to a loss ratio, with its range and what moved it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, last_true, pick, ratio
from forecasting.core.codes import Code
from forecasting.core.deferred import Columns
from forecasting.core.errors import Caveat, InputError
from forecasting.core.periods import Grain
from forecasting.core.uncertainty import Spread
from forecasting.models import MODELS
from forecasting.models.base import Fit
from forecasting.models.components import fit_by_component
from forecasting.projection.expected_losses import log_of_expected_over_median
from forecasting.projection.history import Histories
from forecasting.projection.results import BOUNDS, DRIVERS, MIX_DRIVER
from forecasting.projection.valuation import Valuation
from forecasting.selections.options import Selections

COLUMNS = ["period", "loss_ratio", *BOUNDS, "expected_loss_ratio"]
_WIDE, _NARROW = 2.0, 1.001  # top of the 80% range over its bottom
_USELESS = 10.0, 100.0  # the same, in a steady book and in the most volatile
_FEWEST_PEERS = 5
_ERRATIC = (
    "Its loss ratios are too erratic to project: the top of the 80% range would be over "
    f"{_USELESS[0]:.0f} times the bottom."
)


@dataclass(frozen=True)
class Projections:
    """Every segment's projection. Arrays end in (segments, future), and count where `shown`."""

    grain: Grain
    future: Ints
    shown: Mask
    reasons: Sequence[str | None]
    columns: dict[str, Floats]
    components: dict[str, Floats]  # columns that only some segments have
    base_periods: Ints
    cost: Floats  # by part, as in Histories
    residuals: Floats  # (segments, periods)
    pooled: Floats  # (segments,): see Fit

    @property
    def drivers(self) -> list[str]:
        return [name for name in (*DRIVERS, MIX_DRIVER) if name in self.columns]

    def table(self, row: int) -> Columns:
        if self.reasons[row]:
            return {name: np.zeros(0, dtype=object) for name in COLUMNS}
        own, labels = slice(self.shown[row].argmax(), None), self.grain.labels
        columns: Columns = {"period": labels(self.future[own])}
        for name, values in self.columns.items():
            if name == "base_loss_ratio":
                columns["base_period"] = labels(self.base_periods[row, own])
            columns[name] = values[row, own]
        components = {name: values[row, own] for name, values in self.components.items()}
        return columns | {k: v for k, v in components.items() if not np.isnan(v).any()}


def require_models(names: Sequence[str]) -> None:
    for name in names:
        if name not in MODELS:
            raise InputError(f"The model must be one of {', '.join(MODELS)}, not '{name}'.")


def fit_segments(valuation: Valuation, chosen: Sequence[Selections]) -> dict[int, tuple[Fit, int]]:
    """Each live segment's fit, and its row in it.

    Each distinct choice is fitted to the whole book, so that one segment's model or indices do
    not move another's projection.
    """
    fits: dict[object, Fit] = {}
    found, tail_error = {}, valuation.histories.ultimates.tail_error[valuation.live]
    for row, place in enumerate(valuation.live.tolist()):
        own = chosen[place]
        model, components = own.model, own.apart
        if (key := (model, own.terms, own.employment_complement, components)) not in fits:
            panel = valuation.panel(own.terms, own.employment_complement)
            if components is None:
                fits[key] = MODELS[model].fitted(panel)
            else:
                frequency = valuation.histories.frequency
                counts = (frequency[:, : len(panel.periods)] > 0) | ~valuation.rows
                counted = np.asarray(counts.all(axis=1))
                has = counted if components == "frequency_severity" else valuation.has_both_parts
                logs = valuation.fitted_logs(frequency)
                fits[key] = fit_by_component(
                    panel, MODELS[model], components, has[valuation.live], logs
                )
            fits[key] = _with_tails(fits[key], tail_error)
        found[place] = fits[key], row
    return found


def _with_tails(fit: Fit, tail_error: Floats) -> Fit:
    """A wrong tail moves every period alike, so it widens the range and changes no weight."""

    def spread() -> Spread:
        plain = fit.spread()
        return replace(plain, known=plain.known + tail_error[:, None, None] ** 2)

    return replace(fit, spread=spread) if tail_error.any() else fit


def project(valuation: Valuation, fits: dict[int, tuple[Fit, int]]) -> Projections:
    """ρ(t) = ρ(0) × fs(t)/fs(0) × r(t)/r(0) × M(t)/M(0) × R(0)/R(t), after Whitney and Outwater."""
    histories, ahead, reasons = valuation.histories, valuation.ahead, list(valuation.refusals)
    shape = len(reasons), len(ahead)
    centre, lift, frequency, index_share, trend_share = np.full((5, *shape), np.nan)
    shares, widths = np.full((2, 2, *shape), np.nan)
    residuals, pooled = np.full(valuation.rows.shape, np.nan), np.zeros(len(reasons))
    for place, (fit, row) in fits.items():
        reasons[place] = fit.reasons[row]
    for fit in {id(fit): fit for fit, _ in fits.values()}.values():
        rows = np.array([r for p, (f, r) in fits.items() if f is fit and not reasons[p]], dtype=int)
        places, ranges = valuation.live[rows], fit.spread().only(rows).ranges(np.eye(len(ahead)))
        centre[places], shares[:, places] = fit.centre[rows], fit.shares[:, rows]
        widths[:, places] = ranges.widths
        lift[places] = log_of_expected_over_median(valuation.panel(None), fit)[rows]
        index_share[places], trend_share[places] = ranges.index_share, ranges.trend_share
        residuals[places] = fit.residuals[rows]
        pooled[places] = np.broadcast_to(fit.pooled, len(valuation.live))[rows]
        if fit.frequency is not None:
            frequency[places] = fit.frequency[rows]
    shown = valuation.future >= valuation.starts[:, None]
    for place in _erratic(2 * pick(widths[0], shown.argmax(axis=1))):
        reasons[place] = _ERRATIC
    shown &= np.array([reason is None for reason in reasons])[:, None]

    # Indemnity and medical keep their past shares, unless both are always there to be trended.
    totals = np.where(valuation.rows, histories.cost[..., : valuation.rows.shape[1]], 0).sum(axis=2)
    held = ratio(totals, totals.sum(axis=0))[..., None]
    trended = valuation.has_both_parts[:, None] & shown
    cost = np.where(trended, np.exp(np.where(trended, shares, 0)), held)
    cost *= np.exp(np.where(shown, centre, np.nan)) / valuation.scale[:, None]
    base = base_places(histories.used, histories.periods, valuation.future, histories.grain)
    widths, lift = np.where(shown, widths, np.nan), np.where(shown, lift, np.nan)
    columns = _loss_ratios(histories, ahead, base, cost, widths, np.exp(lift))
    return Projections(
        grain=histories.grain,
        future=valuation.future,
        shown=shown,
        reasons=reasons,
        columns=columns | {"index_share": index_share, "trend_share": trend_share},
        components=_components(histories, cost, np.exp(np.where(shown, frequency, np.nan))),
        base_periods=histories.periods[base],
        cost=cost,
        residuals=residuals,
        pooled=pooled,
    )


def _erratic(spans: Floats) -> list[int]:
    """Ranges, in logs, too wide to use. Where all are wide, one must be twice the usual too."""
    known = spans[~np.isnan(spans)]
    usual = np.median(known) if len(known) >= _FEWEST_PEERS else 0
    return [int(place) for place in np.flatnonzero(spans > np.clip(2 * usual, *np.log(_USELESS)))]


def _loss_ratios(
    histories: Histories, ahead: Ints, base: Ints, cost: Floats, widths: Floats, to_expected: Floats
) -> dict[str, Floats]:
    def at_base(values: Floats) -> Floats:
        found = np.take_along_axis(values, base, axis=1)
        return np.where(np.isnan(cost[0]), np.nan, found)

    total_cost, level = cost.sum(axis=0), histories.manual * histories.merit
    benefit = (cost * histories.part_benefits[..., ahead]).sum(axis=0) / total_cost
    mix = histories.mix_factor[:, ahead]
    loss_ratio = total_cost * benefit * mix / level[:, ahead]
    bounds = [loss_ratio * np.exp(sign * width) for width in widths for sign in (-1, 1)]
    units = pick(histories.premium / level, last_true(histories.trusted))
    stated = histories.trusted[:, ahead]
    premium = np.where(stated, histories.premium[:, ahead], units[:, None] * level[:, ahead])
    moves = [
        total_cost / at_base(histories.cost.sum(axis=0)),
        benefit / at_base(histories.benefit),
        at_base(histories.manual) / histories.manual[:, ahead],
        at_base(histories.merit) / histories.merit[:, ahead],
    ]
    drivers = [*DRIVERS]
    if histories.mix:
        drivers.append(MIX_DRIVER)
        moves.append(mix / at_base(histories.mix_factor))
    before = at_base(histories.loss_ratio)
    return {
        "loss_ratio": loss_ratio,
        **dict(zip(BOUNDS, bounds, strict=True)),
        "expected_loss_ratio": loss_ratio * to_expected,
        "premium": premium,
        "losses": premium * loss_ratio * to_expected,
        "fs": total_cost / histories.base_cost[:, None],
        "benefit_level": benefit,
        **({"mix_factor": mix} if histories.mix else {}),
        "manual_level": histories.manual[:, ahead],
        "merit_factor": histories.merit[:, ahead],
        "collected_level": level[:, ahead],
        "base_loss_ratio": before,
        "change": loss_ratio - before,
        **dict(zip(drivers, _points(before, moves), strict=True)),
    }


def _components(histories: Histories, cost: Floats, frequency: Floats) -> dict[str, Floats]:
    """On the history's scale, where each is 1 in the first used period that has it."""

    def rebased(values: Floats, past: Floats) -> Floats:
        return ratio(values, pick(past, (histories.used & (past > 0)).argmax(axis=1))[:, None])

    split = np.where(histories.ultimates.split[:, None], cost, np.nan)
    f = rebased(frequency, histories.frequency)
    return {
        "fs_indemnity": rebased(split[0], histories.cost[0]),
        "fs_medical": rebased(split[1], histories.cost[1]),
        "f": f,
        "s": cost.sum(axis=0) / histories.base_cost[:, None] / f,
    }


def base_places(used: Mask, periods: Ints, future: Ints, grain: Grain) -> Ints:
    """The latest used period in the same season, so that season is not taken for a change."""
    seasons = used[..., None, :] & (periods % grain == np.arange(grain)[:, None])
    found = np.where(seasons.any(axis=-1), last_true(seasons), last_true(used)[..., None])
    return found[..., future % grain]


def _points(base: Floats, moves: list[Floats]) -> Floats:
    """Share a change among factors by their logs: exact, and the same in any order.

    points of factor k = the whole change × log(move k) ÷ Σ log(moves)
    """
    logs = np.log(moves)
    total = logs.sum(axis=0)
    still = np.abs(total) < 1e-12
    return np.asarray(logs * base * np.where(still, 1, np.expm1(total) / np.where(still, 1, total)))


def range_caveats(found: Projections, place: int, fitted: int) -> list[Caveat]:
    """`fitted` is the number of periods behind the segment's projection."""
    grain, caveats, first = found.grain, [], found.shown[place].argmax()
    if fitted < max(2 * grain, 5):
        unseasoned = "" if grain == 1 else ", which cannot show the season"
        caveats.append(
            Caveat(
                f"The fit rests on a short history{unseasoned}. Treat it as rough.",
                code=Code.SHORT_HISTORY,
            )
        )
    lower, upper = (found.columns[end][place, first] for end in ("lower_80", "upper_80"))
    if upper < _NARROW * lower:
        text = (
            "The range has almost no width, because the history has no scatter. Real losses vary "
            "more, so do not rely on it. Check that the losses are actual, and not planned."
        )
        caveats.append(Caveat(text, code=Code.NARROW_RANGE))
    if upper > _WIDE * lower:
        text = "The range is very wide: the top of the 80% range is over twice the bottom."
        caveats.append(Caveat(text, code=Code.WIDE_RANGE))
    return caveats
