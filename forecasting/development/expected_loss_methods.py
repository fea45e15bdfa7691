"""Ultimates by the methods that use an expected value, and the choice of a method by period."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from forecasting.core.arrays import Floats, Ints, Mask, ratio
from forecasting.core.codes import Code
from forecasting.core.errors import Caveat, InputError, some_of
from forecasting.core.periods import Grain, periods_in
from forecasting.development.bornhuetter_ferguson import bornhuetter_ferguson, cape_cod_ratio
from forecasting.onlevel.benefit_level import benefit_levels
from forecasting.onlevel.parallelogram import Change
from forecasting.onlevel.rate_level import collected_level
from forecasting.selections.development import METHODS, DevelopmentSelections
from forecasting.selections.options import Basis

UNINFORMED_ERROR = 0.5  # of an ultimate that owes nothing to the period's own losses
_LEAST_MISS = 0.1  # of an expected value, however well it has done
_MATURE_MONTHS = 24
_DEFAULT_YEARS, _MISS_YEARS = 2, 5
_NEEDS = {
    "bornhuetter_ferguson": "premium, a factor to ultimate and an expected loss ratio",
    "cape_cod": "premium and a factor to ultimate",
    "expected_ratio": "premium and an expected loss ratio",
    "average_value": "claim counts and an average value",
}


@dataclass(frozen=True)
class Developed:
    """A segment by chain ladder. Two-way arrays have a row for each of `parts`."""

    segment: str
    grain: Grain
    periods: Ints
    exposure: dict[str, Floats]
    parts: tuple[str, ...]
    latest: Floats
    share: Floats  # 1 ÷ the factor to ultimate, or NaN if there is none
    ultimate: Floats
    paid: Floats  # NaN where it is not given in these parts
    all_paid: Floats
    age_months: Floats
    error: Floats
    claims: Floats
    mix: Floats | None = None  # M for all losses, indemnity, medical and claim counts


@dataclass(frozen=True)
class Levels:
    """What brings a segment's premium and losses to one rate and benefit level."""

    basis: Basis
    rate_changes: Sequence[Change]
    benefit_changes: Sequence[Change]
    excluded: Sequence[str]  # periods, which inform no expected value
    extension: Mapping[str, Any] | None = None


@dataclass(frozen=True)
class Reserves:
    """`columns` has each method's total. The three defaults are None where nothing gives one."""

    ultimate: Floats
    error: Floats
    columns: dict[str, object]
    expected_loss_ratio: float | None
    cape_cod_ratio: float | None
    average_value: float | None
    caveats: list[Caveat]


def reserve(found: Developed, levels: Levels, chosen: DevelopmentSelections) -> Reserves:
    """Every method for every period, and the one selected.

    Expected losses are a ratio times premium at the rate level of the latest period with losses,
    taken back to each period's own benefit level and industry mix, and by the selected trend:

        expected = ratio × on-level premium × r ÷ latest r × M × (1 + trend) ^ −years before
    """
    periods = found.periods
    labels, chain_ladder = found.grain.labels(periods), found.ultimate.sum(axis=0)
    latest = found.latest.sum(axis=0)
    has_losses = ~np.isnan(latest)
    left_out = [p for label in levels.excluded for p in periods_in(label, found.grain)]
    counted = ~np.isin(periods, left_out)
    premium, benefits, years = _on_level(found, levels, counted, has_losses)
    exposure = premium * benefits * (1 + chosen.expected_loss_trend) ** years
    claims = np.where(found.claims >= 0, found.claims, np.nan) * benefits / levels.basis.unit
    if found.mix is not None:
        mix = found.mix[:1] if len(found.parts) == 1 else found.mix[1:3]
        exposure, claims = exposure * mix, claims * mix / found.mix[3]
    sound = counted & (premium > 0) & ~np.isnan(chain_ladder)

    def behind_default(base: Floats) -> Mask:
        known = sound & (base[0] > 0)
        mature = known & (found.age_months >= _MATURE_MONTHS)
        places = _latest(mature if mature.any() else known, _DEFAULT_YEARS * found.grain)
        return np.isin(np.arange(len(periods)), places)

    def usual(base: Floats) -> Floats:
        recent = behind_default(base)
        return ratio(found.ultimate[:, recent].sum(axis=1), base[:, recent].sum(axis=1))

    informed = sound & ~np.isnan(exposure * found.share).any(axis=0)
    cape_cod = cape_cod_ratio(*(x[:, informed] for x in (found.latest, exposure, found.share)))
    loss_ratio, value = usual(exposure), usual(claims)
    expected = _shared(chosen.expected_loss_ratio, loss_ratio) * exposure
    prior = {
        "bornhuetter_ferguson": expected,
        "cape_cod": cape_cod[:, None] * exposure,
        "average_value": _shared(chosen.average_value, value) * claims,
    }
    ultimates = {
        "chain_ladder": found.ultimate,
        "bornhuetter_ferguson": bornhuetter_ferguson(found.latest, expected, found.share),
        "cape_cod": bornhuetter_ferguson(found.latest, prior["cape_cod"], found.share),
        "expected_ratio": _not_below_paid(expected, found),
        "average_value": prior["average_value"],
    }
    totals = {name: np.where(has_losses, ultimates[name].sum(axis=0), np.nan) for name in METHODS}

    methods = np.array([chosen.method.get(label, "chain_ladder") for label in labels])
    methods = np.where(has_losses, methods, "chain_ladder")
    ultimate, error = found.ultimate, found.error
    for name in (name for name in _NEEDS if name in methods):
        take = methods == name
        if lacking := [labels[i] for i in np.flatnonzero(take & np.isnan(totals[name]))]:
            raise InputError(
                f"{found.segment}, {some_of(lacking)}: the method {name} cannot be used. "
                f"It needs {_NEEDS[name]}."
            )
        miss = np.full(len(labels), UNINFORMED_ERROR)
        if name in prior:
            recent = _latest(sound, _MISS_YEARS * found.grain)
            miss[:] = _miss(chain_ladder[recent], prior[name].sum(axis=0)[recent])
        if name in ("bornhuetter_ferguson", "cape_cod"):
            miss *= np.abs(ratio(totals[name] - latest, prior[name].sum(axis=0)))  # share to come
        # No method knows more about a period's fs than its own losses do.
        widened = np.nan_to_num(np.hypot(found.error, miss), nan=UNINFORMED_ERROR)
        ultimate, error = np.where(take, ultimates[name], ultimate), np.where(take, widened, error)

    total = ultimate.sum(axis=0)
    unblended = np.isin(methods, ["expected_ratio", "average_value"])
    caveats = []
    if low := [labels[i] for i in np.flatnonzero(unblended & (total < latest * (1 - 1e-9)))]:
        caveats.append(
            Caveat(
                f"{some_of(low)}: the method selected gives less than losses to date.",
                code=Code.ULTIMATE_BELOW_LATEST,
            )
        )
    columns: dict[str, object] = {
        "period": labels,
        "age_months": found.age_months,
        "latest": latest,
        "paid": found.all_paid,
        "on_level_premium": premium,
        "expected_losses": expected.sum(axis=0),
        **totals,
        "method": methods,
        "ultimate": total,
        "error": error,
    }
    if chosen.method:  # what a reader needs to rework the expected values
        columns |= {"sets_ratio": behind_default(exposure), "sets_value": behind_default(claims)}
        columns |= {"sets_cape_cod": informed, "sets_level": years == 0}
        bases = {"exposure": exposure, "claims": claims, "paid": found.paid}
        for name, by_part in (bases | {"chain_ladder": found.ultimate}).items():
            columns |= {f"{name}_{p}": each for p, each in zip(found.parts, by_part, strict=True)}
    return Reserves(
        ultimate, error, columns, _total(loss_ratio), _total(cape_cod), _total(value), caveats
    )


def _total(parts: Floats) -> float | None:
    return None if np.isnan(parts).any() else float(parts.sum())


def _on_level(
    found: Developed, levels: Levels, counted: Mask, has_losses: Mask
) -> tuple[Floats, Floats, Floats]:
    """Premium at the latest period's R, each part's r over that period's, and the years from it.

    That period, not today, is the anchor, so that filing a rate change moves no past ultimate.
    """
    periods, exposure, grain, basis = found.periods, found.exposure, found.grain, levels.basis
    premium = np.where(exposure["earned_premium"] > 0, exposure["earned_premium"], np.nan)
    trusted = counted & (premium > 0)
    anchor = max(np.flatnonzero(trusted & has_losses), default=-1)
    rate = collected_level(
        periods, exposure, trusted, levels.rate_changes, None, grain, basis, levels.extension
    ).level
    by_part = benefit_levels(found.parts, levels.benefit_changes, periods, grain, basis)
    benefits = np.array([level / level[anchor] for level, _ in by_part.values()])
    return premium * rate[anchor] / rate, benefits, (periods - periods[anchor]) / grain


def _latest(mask: Mask, count: int) -> Ints:
    return np.flatnonzero(mask)[-count:]


def _shared(typed: float | None, default: Floats) -> Floats:
    """A typed total is shared among the parts as the default is."""
    if typed is None:
        return default[:, None]
    shares = np.ones(1) if len(default) == 1 else ratio(default, default.sum(keepdims=True))
    return np.asarray(typed * shares[:, None])


def _not_below_paid(expected: Floats, found: Developed) -> Floats:
    """The total is floored at paid. What is left to pay goes to the parts that expect more."""
    total = np.maximum(expected.sum(axis=0), np.nan_to_num(found.all_paid))
    room = np.maximum(expected - found.paid, 0)
    unpaid = (total - found.paid.sum(axis=0)) * np.nan_to_num(ratio(room, room.sum(axis=0)))
    in_proportion = total * ratio(expected, expected.sum(axis=0))
    unsplit = np.isnan(found.paid).any(axis=0)
    return np.asarray(np.where(unsplit, in_proportion, found.paid + unpaid))


def _miss(chain_ladder: Floats, prior: Floats) -> float:
    """How far, in logs, chain ladder has usually been from an expected value."""
    both = (chain_ladder > 0) & (prior > 0)
    if not both.any():
        return UNINFORMED_ERROR
    return max(float(np.sqrt(np.mean(np.log(chain_ladder[both] / prior[both]) ** 2))), _LEAST_MISS)
