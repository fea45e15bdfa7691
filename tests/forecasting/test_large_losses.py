import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pyarrow import parquet

from data.store.locked import dump_review, load_review
from forecasting import Basis, InputError
from forecasting.core.codes import Code
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from forecasting.review.targets import permissible_loss_ratio

LIMIT = 100_000
_ABOUT_LARGE_LOSSES = {
    *(Code.EXCESS_ESTIMATED, Code.LARGE_LOSSES_INCOMPLETE, Code.LOSSES_LIMITED),
    *(Code.NO_EXCESS_LOAD, Code.EXCESS_LOADED_TWICE, Code.THIN_EXCESS_LOAD),
    Code.SELECTION_NOT_USED,
}
AMOUNTS = [f"{m}_losses_{p}" for m in ("reported", "paid") for p in ("indemnity", "medical")]


@pytest.fixture(scope="module")
def claims():
    """Two states' claims at each valuation, six years of forty each."""
    rng, rows = np.random.default_rng(3), []
    for state, year, number in np.ndindex(2, 6, 40):
        size, share = rng.lognormal(10.3, 1.2), rng.uniform(0.2, 0.8)
        for age in range(6 - year):
            reported, paid = size * (1 - 0.4 ** (age + 1)), size * (1 - 0.6 ** (age + 1))
            parts = [x * part for x in (reported, paid) for part in (share, 1 - share)]
            key = "AB"[state], 2018 + year, f"{2018 + year + age}-12-31", f"{year}-{number}"
            rows.append((*key, *parts))
    return pd.DataFrame(rows, columns=["segment", "period", "valuation_date", "claim_id", *AMOUNTS])


def capped(claims, limit):
    claims = claims.copy()
    for pair in (AMOUNTS[:2], AMOUNTS[2:]):
        total = claims[pair].sum(axis="columns")
        claims[pair] = claims[pair].mul(np.minimum(total, limit) / total, axis="index")
    return claims


def totals(claims):
    summed = claims.groupby(["segment", "period", "valuation_date"], as_index=False)[AMOUNTS].sum()
    return summed.assign(earned_premium=4e6)


def latest(claims):
    rows = claims[claims["valuation_date"] == "2023-12-31"]
    return rows.assign(reported=rows[AMOUNTS[:2]].sum(axis="columns"))


def by_year(claims):
    rows = latest(claims).assign(excess_losses=lambda x: (x["reported"] - LIMIT).clip(lower=0))
    rows = rows.groupby(["segment", "period"], as_index=False)[["excess_losses"]].sum()
    return rows.assign(threshold=LIMIT)


def review(experience, large=None, basis=None, **chosen):
    tables = {"experience": experience} | ({} if large is None else {"large_losses": large})
    overrides = tuple(Override(*each) for each in ({"model": "trend"} | chosen).items())
    return ReviewInputs(tables, basis or Basis(), overrides)


def warned(result):
    return {each.code for each in result.caveats if each.serious} & _ABOUT_LARGE_LOSSES


@pytest.mark.parametrize("chosen", [{"model": "auto"}, {"measure": "average"}])
def test_limiting_gives_the_book_of_claims_capped_one_by_one(claims, chosen):
    large = claims[claims.groupby(["segment", "claim_id"])[AMOUNTS[0]].transform("max") > 10_000]
    ours = review(totals(claims), large, loss_limit=LIMIT, **chosen).forecast()
    theirs = review(totals(capped(claims, LIMIT)), **chosen).forecast()
    for name in "AB":
        pd.testing.assert_frame_equal(ours[name].projection, theirs[name].projection)
    assert warned(ours) == {Code.LOSSES_LIMITED}


def test_the_table_changes_nothing_until_a_limit_is_selected(claims):
    ours, plain = (review(totals(claims), x).indication() for x in (claims, None))
    assert (ours.total.indicated_change, ours.caveats) == (
        plain.total.indicated_change,
        plain.caveats,
    )


@pytest.mark.parametrize("source", ["segment", "book"])
def test_the_derived_load_puts_back_all_that_was_taken_out(claims, source):
    rows = latest(claims) if source == "book" else latest(claims).query("segment == 'A'")
    load = rows["reported"].sum() / rows["reported"].clip(upper=LIMIT).sum()
    chosen = {"excess_from": source, "profit_ratio": 0.3}
    already = totals(capped(claims, 2 * LIMIT)), claims.assign(capped_at=2 * LIMIT)
    for inputs in (
        review(totals(claims), claims, loss_limit=LIMIT, **chosen),
        review(totals(claims), by_year(claims), loss_limit=LIMIT, **chosen),
        review(*already, loss_limit=LIMIT, **chosen),
        review(totals(capped(claims, LIMIT)), by_year(claims).assign(capped_at=LIMIT), **chosen),
    ):
        fit = inputs.fit()
        assert inputs.indication(fit)["A"].assumptions.excess_load == pytest.approx(load)
        target = permissible_loss_ratio(fit.forecast, inputs.overrides, "A")
        assert target == pytest.approx(0.7 / load)


@pytest.mark.parametrize(
    ("chosen", "load", "codes"),
    [
        ({"loss_limit": LIMIT}, 1, {Code.NO_EXCESS_LOAD}),
        ({"loss_limit": LIMIT, "excess_ratio": 0.2}, 1.25, set()),
        ({"excess_ratio": 0.2}, 1.25, {Code.EXCESS_LOADED_TWICE}),
        ({"excess_load": 1.1}, 1.1, {Code.EXCESS_LOADED_TWICE}),
        ({"excess_load": 1.1, "losses_capped": True}, 1.1, set()),
        (
            {"loss_limit": LIMIT, "excess_load": 1.1, "losses_capped": True},
            1.1,
            {Code.EXCESS_LOADED_TWICE},
        ),
        ({"excess_from": "book"}, 1, {Code.SELECTION_NOT_USED}),
        (
            {"loss_limit": LIMIT, "excess_load": 1.1, "excess_ratio": 0.2, "excess_from": "book"},
            1.1,
            {Code.SELECTION_NOT_USED},
        ),
    ],
)
def test_no_loss_is_loaded_twice_or_dropped_in_silence(claims, chosen, load, codes):
    result = review(totals(claims), claims, **chosen).indication()
    assert result["A"].assumptions.excess_load == pytest.approx(load)
    assert warned(result) == codes


def test_a_load_that_young_years_hold_down_draws_a_warning():
    years = pd.DataFrame({"period": range(2018, 2024)})
    experience = years.assign(earned_premium=1e6, ultimate_losses=6e5)
    for excess, warns in (([1e5] * 6, False), ([1e5] * 4 + [0, 0], True)):
        large = years.assign(excess_losses=excess, threshold=LIMIT)
        result = review(experience, large, loss_limit=LIMIT, excess_from="segment").indication()
        assert warned(result) == ({Code.THIN_EXCESS_LOAD} if warns else set())


def test_a_table_that_does_not_match_the_experience_draws_a_warning(claims):
    worst = latest(claims).query("period == 2019").nlargest(1, "reported").index
    for large, code in (
        (by_year(claims), Code.EXCESS_ESTIMATED),
        (claims[claims["valuation_date"] < "2023"], Code.EXCESS_ESTIMATED),
        (claims.assign(**claims[AMOUNTS] / 5000), Code.LARGE_LOSSES_INCOMPLETE),
        (claims.drop(worst), Code.LARGE_LOSSES_INCOMPLETE),
        (claims.merge(claims.loc[worst, ["segment", "claim_id"]]), Code.LARGE_LOSSES_INCOMPLETE),
        (claims.replace({"2020-12-31": "2020-06-30"}), Code.LARGE_LOSSES_INCOMPLETE),
        (claims.query("segment == 'A'").drop(columns="segment"), Code.EXCESS_ESTIMATED),
    ):
        assert code in warned(review(totals(claims), large, loss_limit=LIMIT).forecast())
    reported_only = claims.drop(columns=AMOUNTS[2:])
    inputs = review(totals(claims), reported_only, loss_limit=LIMIT, measure="average")
    assert Code.EXCESS_ESTIMATED in warned(inputs.forecast())


def test_a_segment_with_no_large_claim_keeps_its_losses(claims):
    ours = review(totals(claims), claims.query("segment == 'A'"), loss_limit=LIMIT).forecast()["B"]
    expected = latest(claims).query("segment == 'B'").groupby("period")["reported"].sum()
    assert list(ours.history["losses"]) == pytest.approx(list(expected))
    assert warned(ours) == {Code.LOSSES_LIMITED}
    # Amounts by year, unlike a list of claims, say nothing of a segment that they leave out.
    excess = by_year(claims).query("segment == 'A'")
    result = review(totals(claims), excess, loss_limit=LIMIT, excess_from="segment").indication()
    assert "No large losses are given for 2018" in " ".join(result.warnings)
    assert result["B"].assumptions.excess_load == 1


def test_excess_by_year_is_shared_among_quarters():
    quarters = pd.period_range("2020Q1", "2023Q4", freq="Q").astype(str)
    experience = pd.DataFrame({"period": quarters, "earned_premium": 1e6, "ultimate_losses": 6e5})
    large = pd.DataFrame({"period": range(2020, 2024), "excess_losses": [0, 4e5, 0, 0]})
    found = review(experience, large.assign(threshold=LIMIT), loss_limit=LIMIT).forecast()["All"]
    assert list(found.history["ultimate_losses"]) == pytest.approx(
        [6e5] * 4 + [5e5] * 4 + [6e5] * 8
    )
    assert list(found.reserving.limited.years["excess"]) == pytest.approx(large["excess_losses"])


def test_later_claims_do_not_reach_an_earlier_date(claims):
    then = Basis(as_of=pd.Timestamp("2022-12-31"))
    known = claims[claims["valuation_date"] < "2023"]
    ours = review(totals(claims), claims, then, loss_limit=LIMIT).forecast()
    theirs = review(totals(known), known, loss_limit=LIMIT).forecast()
    pd.testing.assert_frame_equal(ours["A"].projection, theirs["A"].projection)
    assert warned(ours) == {Code.LOSSES_LIMITED}


def test_what_cannot_be_limited_is_refused(claims):
    excess = by_year(claims)
    for large, cause in (
        (None, "no table of large losses"),
        (excess.assign(threshold=250_000), r"in excess of \$250,000, so claims cannot be limited"),
        (excess.assign(excess_losses=1e9), "more than all losses"),
        (excess.drop(columns="threshold"), "threshold: Give the dollars"),
        (pd.concat([excess, excess]), "given twice"),
        (pd.concat([excess.assign(valuation_date="2023-12-31"), claims]), "would count twice"),
    ):
        with pytest.raises(InputError, match=cause):
            review(totals(claims), large, loss_limit=LIMIT).forecast()


def test_a_locked_review_keeps_the_years_and_no_claim(claims):
    inputs = review(totals(claims), claims.assign(claim_id="secret" + claims["claim_id"]))
    inputs = replace(inputs, overrides=(Override("loss_limit", LIMIT),))
    result = inputs.forecast()
    stored = dump_review(result)
    assert b"secret" not in b"".join(parquet.read_table(io.BytesIO(stored))["content"].to_pylist())
    kept, made = load_review(stored)["A"].reserving, result["A"].reserving
    pd.testing.assert_frame_equal(kept.limited.years, made.limited.years)
    assert kept.tails[AMOUNTS[0]].tails == made.tails[AMOUNTS[0]].tails != {}


def test_one_load_for_two_limits_draws_a_warning(claims):
    inputs = review(totals(claims), claims, loss_limit=LIMIT, excess_ratio=0.1)
    higher = Override("loss_limit", 2 * LIMIT, segment="B")
    for more, expected in [
        ((), False),
        ((higher,), True),
        ((higher, Override("excess_from", "segment", segment="B")), False),
    ]:
        result = replace(inputs, overrides=(*inputs.overrides, *more)).indication()
        codes = {each.code for each in result["B"].caveats if each.serious}
        assert (Code.ONE_LOAD_FOR_TWO_LIMITS in codes) == expected


@pytest.mark.parametrize("limit", [LIMIT, None])
def test_an_expected_loss_ratio_is_said_to_be_of_limited_losses(claims, limit):
    result = review(totals(claims), claims, loss_limit=limit, expected_loss_ratio=0.6).indication()
    assert any("taken to be of limited losses" in note for note in result.notes) == bool(limit)


def test_the_load_stays_when_the_experience_is_a_diagonal_ahead_of_the_large_losses(claims):
    earlier = claims[claims["valuation_date"] < "2023-12-31"]
    chosen = {"loss_limit": LIMIT, "excess_from": "segment"}
    ahead = review(totals(claims), earlier, **chosen).indication()["A"]
    listed = earlier[(earlier["segment"] == "A") & (earlier["valuation_date"] == "2022-12-31")]
    sizes = listed[AMOUNTS[:2]].sum(axis="columns")
    assert ahead.assumptions.excess_load == pytest.approx(
        sizes.sum() / sizes.clip(upper=LIMIT).sum()
    )
