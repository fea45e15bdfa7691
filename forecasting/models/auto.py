"""`auto`: the pooled model, blended with simpler ones as far as they have done better on this book.

    projected log fs = Σ wₘ × member m's projection
    wₘ ∝ priorₘ × errorₘ ^ (−n)

The priors are 0.8 for the pooled model, and 0.1 each for the exponential trend and the latest
period. errorₘ is the member's mean absolute error in log fs, up to two years ahead, from up to six
earlier origins. errorₘ ^ (−n) is the likelihood of n independent errors under Laplace's law.

Forecasts from one origin share an economy, so n is small. An origin counts as two tests of a
segment's own record, and as at most four tests of the book's. A book of up to 5 segments uses each
segment's own record, one of 12 or more uses the book's, and one in between mixes the two. A simpler
member with under 5% of the weight is dropped. The members' disagreement is added to the variance.

All three read the same credibility-weighted development, and share one term for the indices.
"""

from dataclasses import dataclass, replace
from functools import cache
from itertools import compress

import numpy as np
from scipy.special import softmax

from forecasting.core.arrays import Floats, Mask, outer, ratio
from forecasting.core.errors import some_of
from forecasting.core.uncertainty import Spread
from forecasting.models.base import Fit, ModelSpec, Panel, smoothed
from forecasting.models.latest import LATEST
from forecasting.models.level import LEVEL
from forecasting.models.pooled import POOLED, places_in_pool, pool
from forecasting.models.pooled.reasons import following
from forecasting.models.trend import TREND

MEMBERS = POOLED, TREND, LATEST
MAJORITY = 0.5
_PRIOR = np.array([0.8, 0.1, 0.1])
_TESTS_AN_ORIGIN = 4  # at most, since an origin's segments and horizons share one economy
_OWN_TESTS_AN_ORIGIN = 2
_SHARING_SEGMENTS = 5, 12  # from each segment's own record to the book's
_LEAST_WEIGHT = 0.05
_NO_ERROR = 1e-5


@dataclass(frozen=True)
class Record:
    """Each member's mean absolute error in logs from earlier origins, and its weight.

    Arrays are (members, segments).
    """

    origins: int
    errors: Floats
    weights: Floats


def member_fits(panel: Panel) -> list[Fit]:
    """The simpler members share the pooled model's development and its term for the indices."""
    main, simpler = POOLED.fitted(panel), MEMBERS[1:]
    if main.index_term is None or not (main.index_term.any() or panel.credibility_shift.any()):
        return [main, *(member.fitted(panel) for member in simpler)]
    past, ahead = np.split(main.index_term, [len(panel.periods)], axis=1)
    rest = (panel.log_fs + panel.credibility_shift - past) * panel.rows
    net = replace(panel, log_fs=rest, development=panel.weighted_variance)
    fits = [member.fit(net) for member in simpler]
    return [main, *(replace(each, centre=each.centre + ahead) for each in fits)]


def record(panel: Panel) -> Record:
    """Test each member from earlier origins, and weigh it by its errors.

    A large book's segments share one record. In a small book each has its own, since there any
    one segment's data could swing the weights of the others.
    """
    count, origins = len(panel.rows), 0
    misses, outcomes, own_tests, book_tests = (
        np.zeros((len(MEMBERS), count)),
        np.zeros(count),
        np.zeros(count),
        0,
    )
    for then, actual in panel.earlier():
        fits = then.once(member_fits)
        scored = ~np.isnan(actual) & np.asarray(_answered(fits).all(axis=0))[:, None]
        rows = panel.rows_of(then)
        scored[rows < 0] = False
        if (tested := scored.any(axis=1)).any():
            missed = [
                np.where(scored, np.abs(each.centre - actual), 0).sum(axis=1) for each in fits
            ]
            misses[:, rows[tested]] += np.array(missed)[:, tested]
            outcomes[rows[tested]] += scored[tested].sum(axis=1)
            own_tests[rows[tested]] += _OWN_TESTS_AN_ORIGIN
            book_tests += min(int(tested.sum()) + 1, _TESTS_AN_ORIGIN)
            origins += 1
    shared = np.interp(count, _SHARING_SEGMENTS, (0, 1))
    own_tests, shared_tests = (1 - shared) * own_tests, shared * book_tests
    own = misses / np.maximum(outcomes, 1)
    book = misses.sum(axis=1, keepdims=True) / max(outcomes.sum(), 1)
    tests = own_tests + shared_tests
    errors = ratio(own_tests * own + shared_tests * book, tests)
    weights = softmax(np.log(_PRIOR)[:, None] - tests * np.log(np.fmax(errors, _NO_ERROR)), axis=0)
    weights[1:] *= (weights[1:] >= _LEAST_WEIGHT) & (tests > 0)
    return Record(origins, errors, weights / weights.sum(axis=0))


def _answered(fits: list[Fit]) -> Mask:
    return np.array([[reason is None for reason in each.reasons] for each in fits])


def fit(panel: Panel) -> Fit:
    past = (panel.whole or panel).once(record)
    if panel.whole:
        rows = panel.whole.rows_of(panel)
        past = replace(past, errors=past.errors[:, rows], weights=past.weights[:, rows])
    in_use = np.asarray(past.weights.any(axis=1))
    in_use[0] = True
    members = list(compress(MEMBERS, in_use))
    fits = list(compress(panel.once(member_fits), in_use))
    weights = past.weights[in_use] * _answered(fits)
    weights[0] = np.maximum(weights[0], 1e-12)
    weights /= weights.sum(axis=0)
    main, pooled = fits[0], panel.once(pool)
    kinds = [pooled.model() if pooled else LEVEL.name, *(each.name for each in members[1:])]
    if pooled and pooled.indices.tested_links:  # Every member follows them.
        kinds = kinds[:1] * len(kinds)
    centre = _mixed(weights, [each.centre for each in fits])

    smoother = _mixed(weights, [each.smoother for each in fits if each.smoother is not None])
    share = weights[0, :, None]

    def spread() -> Spread:
        spreads = [each.spread() for each in fits]
        linked = pooled.index_errors[0][places_in_pool(panel)] if pooled else 0
        # How far a simpler member lies from the blend stands for the trend that it ignores.
        shared = _mixed(weights, [outer(each.centre - centre) for each in fits])
        shared += share[..., None] * spreads[0].shared + (1 - share[..., None]) * linked
        return Spread(
            own=_mixed(weights, [each.own for each in spreads]),
            shared=shared,
            inverse_freedom=_mixed(weights, [each.inverse_freedom.T for each in spreads]).T,
            index=spreads[0].index,
            known=_mixed(weights, [each.known for each in spreads]),
        )

    def blend(row: int) -> dict[str, object]:
        own = dict(zip(members, weights[:, row], strict=True))
        return {
            "model": [member.name for member in MEMBERS],
            "weight": [own.get(member, 0.0) for member in MEMBERS],
            "error": past.errors[:, row],
            "origins": [past.origins] * len(MEMBERS),
        }

    def why(row: int) -> str:
        said = _in_words(dict(zip(members, fits, strict=True)), weights[:, row], row)
        if pooled and weights[0, row] <= MAJORITY and pooled.indices.effect.links:
            followed = following(pooled.panel, pooled.indices, places_in_pool(panel)[row])
            said = f"{followed} Apart from that, {said[0].lower()}{said[1:]}"
        errors = past.errors[:, row]
        if np.isnan(errors[0]) or panel.whole:
            return said
        dates = "date" if past.origins == 1 else "dates"
        rivals = [
            f"{error:.1%} for {in_a_sentence(member)}"
            for member, error in zip(MEMBERS[1:], errors[1:], strict=True)
        ]
        return (
            f"{said} Tested on this book from {past.origins} earlier {dates}, the pooled model "
            f"missed by {errors[0]:.1%} of the loss ratio, against {some_of(rivals)}."
        )

    return replace(
        main,
        centre=centre,
        shares=_mixed(weights, [each.shares.swapaxes(0, 1) for each in fits]).swapaxes(0, 1),
        smoother=smoother,
        spread=cache(spread),
        models=[kinds[place] for place in weights.argmax(axis=0)],
        why=why,
        residuals=fits[-1].residuals,
        pooled=weights[0],
        credibility_shift=smoothed(smoother, panel.credibility_shift),
        from_others=None if main.from_others is None else main.from_others * share,
        blend=blend,
    )


def _in_words(fits: dict[ModelSpec, Fit], weights: Floats, row: int) -> str:
    """The member that leads speaks for the blend. The pooled model does so only with a majority."""
    shares = dict(sorted(zip(fits, weights, strict=True), key=lambda each: -each[1]))
    others = [member for member, share in shares.items() if share and member is not POOLED]
    if not others:
        return fits[POOLED].why(row)
    leader = POOLED if shares[POOLED] > MAJORITY else others[0]
    parts = [
        f"{_percent(shares[member])}{'' if place else ' of the weight'} on {in_a_sentence(member)}"
        for place, member in enumerate(member for member in shares if shares[member])
    ]
    return f"{fits[leader].why(row)} Auto puts {some_of(parts)}."


def in_a_sentence(member: ModelSpec) -> str:
    return "the pooled model" if member is POOLED else f"the {member.title.lower()}"


def _percent(share: float) -> str:
    if share < 0.01:
        return "under 1%"
    return "over 99%" if share > 0.99 else f"{share:.0%}"


def _mixed(weights: Floats, values: list[Floats]) -> Floats:
    """Members' arrays (segments, ...) by their weights (members, segments)."""
    return np.asarray(np.einsum("mn,mn...->n...", weights, np.array(values)))


_BLENDED = (
    "That model is blended with an exponential trend and the latest period. Each of those two "
    "gets weight only if it did better in backtests on this book."
)
AUTO = ModelSpec(
    "auto",
    "Auto",
    f"{POOLED.description} {_BLENDED}",
    fit,
    reads_indices=True,
    pools=True,
    description_alone=f"{POOLED.description_alone} {_BLENDED}",
)
