"""A book of annual policies that all renew on January 1, whose figures can be worked by hand."""

from contextlib import closing
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest

from data.files.review_toml import read_toml, write_toml
from data.reading import read_table
from data.samples import SAMPLES
from data.samples.policies import PENDING, simulate_policies
from data.samples.simulated import simulate
from data.store.documents import BookSettings, Choices
from data.store.records import ConflictError
from data.tables import KINDS
from forecasting import Basis, InputError
from forecasting.core.codes import Code
from forecasting.core.periods import Grain
from forecasting.review.bridge import POLICIES, bridge
from forecasting.review.overrides import Override, distribution_for
from forecasting.selections.from_policies import EXTENSION, WRITTEN_PRICING
from forecasting.selections.merit import RATED_MERIT
from rating.pricing.earning import Earning
from rating.pricing.policies import PolicyBook
from rating.pricing.rerating import rerate
from reports import archive
from reports.render import mismatches
from reports.workbook import sheets_of
from services.platform.settings import Settings
from services.rating import circulars, class_rates, multipliers, policy_levels
from services.rating.pricing import Pricing
from services.review import importing
from services.review.selecting import Pick
from services.workspace import Workspace

YEARS = range(2019, 2025)
COSTS = {year: 1.0 if year < 2023 else 1.1 for year in (*YEARS, 2025)}
TABLES = {
    # Losses are 60% of premium at the rates of 2023, so there is no trend.
    "experience": "period,earned_premium,manual_premium,ultimate_losses\n"
    + "".join(f"{y},{27_000 * COSTS[y]},{30_000 * COSTS[y]},17820\n" for y in YEARS),
    "rate_changes": "effective_date,change\n2023-01-01,0.1\n",
    "classes": "class_code,effective_date,loss_cost\n8810,2018-01-01,2\n8810,2023-01-01,2.2\n",
    "multipliers": "effective_date,lcm\n2018-01-01,1.5\n",
    "policies": "risk,effective_date,class_code,payroll,schedule_factor\n"
    + "".join(f"A,{y}-01-01,8810,1000000,{0.9 if y < 2025 else 0.81}\n" for y in COSTS),
}
STATED = {"model": "trend", "effective_date": "2026-01-01", "variable_expense_ratio": 0.4}


class Desk:
    def __init__(self, space, without=(), periods="accident"):
        self.space = space
        stated = (Override(what, value, why="Stated") for what, value in STATED.items())
        self.id = space.books.create(
            BookSettings(name="Mine", basis=Basis(periods=periods)),
            "ann",
            Choices(overrides=tuple(stated)),
        )
        for kind, text in TABLES.items():
            if kind not in without:
                self.upload(kind, text)

    def upload(self, kind, text):
        self.space.uploads.upload(self.id, kind, text.encode(), "a.csv", replace=False, actor="ann")

    @property
    def book(self):
        return self.space.books.open(self.id)

    @property
    def pricing(self):
        return Pricing(self.space.results, self.book, self.space.results.indication(self.book))

    @property
    def indicated(self):
        return self.pricing.indication.total.indicated_change

    def select(self, what, why="Why not"):
        policy_levels.select(self.space.selecting, self.space.results, self.id, what, 6, why, "ann")


@pytest.fixture
def desk(workspace):
    return Desk(workspace)


def test_extension_and_the_pricing_now_written_drive_the_review(desk):
    results, before = desk.space.results, desk.pricing
    assert abs(desk.indicated) > 0.005  # the parallelogram misreads 2023
    with pytest.raises(InputError, match="Give a reason"):
        desk.select(EXTENSION, " ")
    desk.select(EXTENSION)
    history = results.forecast(desk.book).segments[0].history
    assert history["on_level_factor"].tolist() == pytest.approx([1.1] * 4 + [1, 1])
    assert history["fs"].tolist() == pytest.approx([1] * 6)
    assert desk.indicated == pytest.approx(0, abs=1e-5)
    desk.select(WRITTEN_PRICING)
    assert desk.indicated == pytest.approx(0.9 / 0.81 - 1, abs=1e-5)

    inputs = results.inputs(desk.book)
    read = read_toml(write_toml(inputs.overrides), "a.toml")
    assert replace(inputs, overrides=read).indication().total.indicated_change == desk.indicated
    found = bridge(results.inputs(before.book), before.indication, inputs, desk.pricing.indication)
    assert found.steps.loc[POLICIES, ""] == pytest.approx(found.end[""] - found.start[""])

    desk.space.reviews.lock(desk.id, "First", desk.book.fingerprint, "ann")
    locked = desk.space.reviews.open(desk.book, 1)
    assert locked.indication.total.indicated_change == desk.indicated
    assert mismatches.reported(sheets_of(locked))[1] == ()
    packed = archive.pack(locked, inputs.tables, desk.book.settings, desk.book.choices, [])
    assert importing.reproduce(packed, "a.zip")[1].differences == ()

    desk.upload("policies", TABLES["policies"].replace("0.81", "0.75"))
    stale = [
        each
        for each in desk.pricing.indication.caveats
        if each.code == Code.POLICY_FIGURES_OUTDATED
    ]
    assert len(stale) == 2
    assert {each.text for each in stale} <= set(desk.space.reviews.obstacles(desk.book))
    desk.select(WRITTEN_PRICING, "")
    assert desk.indicated == pytest.approx(0.9 / 0.75 - 1, abs=1e-5)
    assert desk.book.choices.overrides[-1].why == "Why not"
    desk.space.selecting.pick(desk.id, [Pick(EXTENSION, None), Pick(WRITTEN_PRICING, None)], "ann")
    assert desk.indicated == before.indication.total.indicated_change


@pytest.mark.parametrize("periods", ["accident", "policy"])
def test_with_no_rate_changes_extension_needs_the_policies_of_every_period(workspace, periods):
    desk = Desk(workspace, ["rate_changes"], periods)
    desk.select(EXTENSION)
    [found] = desk.space.results.forecast(desk.book).segments
    unused = Code.EXTENSION_NOT_USED in {each.code for each in found.caveats}
    assert unused == (periods == "accident")  # which lacks the policies of 2018
    assert found.history["on_level_factor"].iloc[0] == (1 if unused else 1.1)
    circulars.adopt(
        workspace.uploads, desk.pricing, circulars.price(desk.pricing, date(2023, 1, 1)), "ann"
    )
    assert desk.pricing.table("rate_changes")["change"].tolist() == [0.1]


def test_a_circular_is_adopted_once_and_again_if_a_multiplier_changes_it(desk):
    day, needed = date(2025, 7, 1), 1 + desk.indicated
    desk.upload("classes", "class_code,effective_date,loss_cost\n8810,2025-07-01,1.76\n")
    assert "July 1, 2025 are not in the present rates" in desk.pricing.present("All")[1][0]

    def adopt():
        found = circulars.price(desk.pricing, day)
        circulars.adopt(desk.space.uploads, desk.pricing, found, "ann")
        return desk.pricing.table("rate_changes")["change"].tolist()

    def multipliers():
        found = circulars.price(desk.pricing, day).multipliers
        return found[["offsetting_lcm", "indicated_lcm"]].iloc[0].tolist()

    assert multipliers() == pytest.approx([1.5 / 0.8, 1.5 / 0.8 * needed])
    assert adopt() == [0.1, -0.2]
    assert 1 + desk.indicated == pytest.approx(needed / 0.8)
    assert multipliers() == pytest.approx([1.5 / 0.8, 1.5 / 0.8 * needed])
    assert desk.pricing.implied("All")["Every tier"]["implied_lcm"] == pytest.approx(
        multipliers()[1]
    )
    with pytest.raises(InputError, match="already have"):
        adopt()
    desk.upload("multipliers", "effective_date,lcm\n2025-07-01,1.65\n")
    assert adopt() == [0.1, -0.12]


def test_a_circular_is_adopted_with_the_multiplier_that_offsets_it_or_meets_the_indication(desk):
    day, needed = date(2026, 1, 1), 1 + desk.indicated
    desk.upload("classes", "class_code,effective_date,loss_cost\n8810,2026-01-01,1.76\n")
    assert multipliers.effective_date(desk.pricing, "All") is None  # they are for other loss costs
    assert not circulars.price(desk.pricing, date(2023, 1, 1)).changing("offsetting_lcm")
    for which, change in (("offsetting_lcm", 1), ("indicated_lcm", needed)):
        found = circulars.price(desk.pricing, day)
        circulars.adopt_with_multipliers(desk.space.uploads, desk.pricing, found, which, "ann")
        lcm = desk.pricing.table("multipliers")["lcm"].tolist()
        assert lcm == pytest.approx([1.5, 1.5 / 0.8 * change], abs=0.0005)
        filed = desk.pricing.table("rate_changes")["change"].tolist()
        assert filed == pytest.approx([0.1, change - 1], abs=0.0005)
        assert not circulars.price(desk.pricing, day).changing(which)


def test_a_circular_that_is_filed_by_industry_group_is_not_adopted_on_top(workspace):
    desk = Desk(workspace, ["rate_changes"])
    desk.upload("rate_changes", "industry_group,effective_date,change\nOffice,2023-01-01,0.2\n")
    found = circulars.price(Pricing(workspace.results, desk.book), date(2023, 1, 1))
    assert not found.states["open"].any()
    assert "has rate changes by industry group on this date" in found.warnings[0]


def test_a_circular_is_adopted_by_industry_group(workspace):
    desk, day = Desk(workspace, ["experience"]), date(2025, 7, 1)
    head, *rows = TABLES["experience"].splitlines()
    halves = "".join(f"{group},{row}\n" for group in ("Office", "Trades") for row in rows)
    desk.upload("experience", f"industry_group,{head}\n{halves}")
    desk.upload("policies", TABLES["policies"].replace("A,", "B,").replace("8810", "5403"))
    costs = ["5403,2018-01-01,2,", "5403,2023-01-01,2.2,"]
    costs += ["5403,2025-07-01,1.76,TRADES", "8810,2025-07-01,2.2,Office"]
    desk.upload(
        "classes", "\n".join(["class_code,effective_date,loss_cost,industry_group", *costs])
    )
    needed, found = 1 + desk.indicated, circulars.price(desk.pricing, day)
    assert "Adopt it by industry group" in found.warnings[0]
    circulars.adopt(workspace.uploads, desk.pricing, found, "ann")
    found = circulars.price(desk.pricing, day)
    circulars.adopt(workspace.uploads, desk.pricing, found, "ann", by_group=True)
    assert desk.pricing.table("rate_changes")["change"].tolist() == [0.1, 0, -0.2]
    assert 1 + desk.indicated == pytest.approx(needed / 0.9)
    groups = desk.pricing.indicated("All").groups["indicated_change"]
    assert (1 + groups).tolist() == pytest.approx([needed, needed / 0.8])
    found = circulars.price(desk.pricing, day)
    assert found.states["filed"].item() == pytest.approx(-0.1)
    assert found.multipliers["indicated_lcm"].item() == pytest.approx(1.5 * needed / 0.9)
    assert (found.warnings, len(found.groups), found.states["open"].item()) == ([], 0, False)
    desk.upload("multipliers", "effective_date,lcm\n2025-07-01,1.65\n")
    assert "now give −1.0%" in desk.pricing.present_doubts("All")[0]


def test_rates_that_the_indication_does_not_know_of_draw_a_warning(desk):
    desk.upload("classes", "class_code,effective_date,loss_cost\n8810,2025-07-01,1.76\n")
    found = circulars.price(desk.pricing, date(2025, 7, 1))
    circulars.adopt(desk.space.uploads, desk.pricing, found, "ann")
    assert desk.pricing.present_doubts("All") == []
    desk.upload("multipliers", "effective_date,lcm\n2021-01-01,1.5\n2025-07-01,1.65\n")
    changed, skipped = desk.pricing.present_doubts("All")
    assert "by −20.0%, but its loss costs and multipliers now give −12.0%" in changed
    assert "lack the loss costs or multipliers of January 1, 2021" in skipped


def test_a_first_circular_is_not_taken_for_a_rate_history(workspace):
    desk, day = Desk(workspace, ["rate_changes"]), date(2025, 7, 1)
    desk.upload("classes", "class_code,effective_date,loss_cost\n8810,2025-07-01,1.76\n")
    assert desk.pricing.present("All")[0] < day
    found = circulars.price(desk.pricing, day)
    assert "has no earlier rate change" in found.warnings[0]
    circulars.adopt(workspace.uploads, desk.pricing, found, "ann")
    [segment] = workspace.results.forecast(desk.book).segments
    assert Code.RATE_HISTORY_STARTS_LATE in {each.code for each in segment.caveats if each.serious}


def test_multipliers_are_not_saved_without_their_rate_change(desk):
    desk.upload("classes", "class_code,effective_date,loss_cost\n8810,2026-01-01,1.76\n")
    pricing = desk.pricing
    found = circulars.price(pricing, date(2026, 1, 1))
    desk.upload("rate_changes", "effective_date,change\n2020-01-01,0.01\n")  # by someone else
    with pytest.raises(ConflictError):
        circulars.adopt_with_multipliers(
            desk.space.uploads, pricing, found, "offsetting_lcm", "ann"
        )
    assert desk.book.number("multipliers") == 1


def test_every_state_is_proposed_at_its_selected_change(desk):
    desk.upload("exposure", "risk,class_code,policy_year,payroll\nA,8810,2024,100\n")
    desk.upload("claims", "risk,claim_id,policy_year,injury_type,incurred\nA,1,2024,death,9\n")
    desk.space.selecting.pick(desk.id, [Pick("filed_change", 0.1)], "ann")
    rates, warnings = class_rates.of_every_state(desk.pricing, desk.book.choices.overrides)
    assert rates[["segment", "proposed_rate"]].to_numpy().tolist() == [["All", 3.63]]  # 3.30 × 1.1
    assert warnings == []


def test_the_implied_multiplier_is_adopted_from_the_effective_date(desk):
    desk.space.selecting.pick(desk.id, [Pick("filed_change", 0.04)], "ann")
    for which, lcm in (("implied_lcm", 1.5 * (1 + desk.indicated)), ("selected_lcm", 1.56)):
        multipliers.adopt_implied(desk.space.uploads, desk.pricing, "All", which, "ann")
        stored = desk.pricing.table("multipliers").set_index("effective_date")["lcm"].to_dict()
        assert stored == pytest.approx({"2018-01-01": 1.5, "2026-01-01": lcm}, abs=0.0005)


def test_a_typed_multiplier_leaves_other_tiers_and_states_as_they_were(workspace):
    desk, day = Desk(workspace, ["experience", "multipliers", "policies"]), date(2025, 1, 1)
    desk.upload("multipliers", "tier,effective_date,lcm\nBest,2018-01-01,1.2\n,2018-01-01,1.5\n")
    rows = "GA,A,2024-01-01,8810,1\nAL,B,2024-01-01,8810,1\n"
    desk.upload("policies", f"segment,risk,effective_date,class_code,payroll\n{rows}")

    def save(typed):
        pricing = Pricing(workspace.results, desk.book)
        multipliers.save(workspace.uploads, pricing, {("GA", day): typed}, "Typed", "ann")
        saved = Pricing(workspace.results, desk.book)
        return [saved.tiers(state).to_dict() for state in ("GA", "AL")]

    before = {"Best": 1.2, "Every tier": 1.5}
    assert save({"Every tier": 1.6}) == [before | {"Every tier": 1.6}, before]
    assert save({"best": 1.1}) == [{"Best": 1.1, "Every tier": 1.6}, before]
    with pytest.raises(InputError, match=r"a factor, such as 1\.35"):
        save({"Best": 135})


def test_a_move_between_tiers_reaches_the_review_but_a_filed_multiplier_does_not(desk):
    desk.upload("multipliers", "tier,effective_date,lcm\nBest,2018-01-01,1.2\n")
    head = "risk,effective_date,class_code,payroll,schedule_factor,tier\n"
    desk.upload("policies", f"{head}A,2025-01-01,8810,1000000,0.9,Best\n")
    before = desk.indicated
    desk.select(WRITTEN_PRICING)
    assert 1 + desk.indicated == pytest.approx((1 + before) * 1.5 / 1.2)
    desk.upload("multipliers", "tier,effective_date,lcm\nBest,2025-01-01,2.4\n,2025-01-01,3\n")
    written = policy_levels.PolicyLevels(desk.pricing).written(6).iloc[0]
    assert [written["tiers"], written["factor"]] == pytest.approx([-0.2, 0.72])


def test_tiers_that_renew_in_different_months_are_no_move_between_tiers(desk):
    desk.upload("multipliers", "tier,effective_date,lcm\nBest,2018-01-01,1.2\n")
    rows = "".join(f"B,{year}-06-01,8810,1000000,Best\n" for year in YEARS)
    desk.upload("policies", f"risk,effective_date,class_code,payroll,tier\n{rows}")
    written = policy_levels.PolicyLevels(desk.pricing).written(6)
    assert written["tiers"].item() == pytest.approx(0, abs=1e-3)


def test_the_policy_selections_roll_forward_and_must_be_updated(desk):
    reviews, selecting = desk.space.reviews, desk.space.selecting
    selecting.pick(desk.id, [Pick("swing_limit", 0.25)], "ann")
    assert any("reason" in each for each in reviews.obstacles(desk.book))
    selecting.explain(desk.id, ("", "swing_limit", ""), "As filed", "ann")
    for what in (EXTENSION, WRITTEN_PRICING):
        desk.select(what)
    reviews.lock(desk.id, "First", desk.book.fingerprint, "ann")
    locked = desk.indicated

    # A year on, the credit of 2025 has earned, and the policy of 2026 has a tenth more.
    head = TABLES["experience"].splitlines()[0]
    desk.upload("experience", f"{head}\n2025,26730,33000,17820\n")
    desk.upload("policies", TABLES["policies"] + "A,2026-01-01,8810,1000000,0.729\n")
    reviews.roll_forward(desk.id, "ann")
    assert sum("out of date" in each for each in reviews.obstacles(desk.book)) == 2
    for what in (EXTENSION, WRITTEN_PRICING):
        desk.select(what, "")
    made = {each.what: each for each in desk.book.choices.overrides}
    assert made["effective_date"].value == "2027-01-01"
    assert made[EXTENSION].value["segments"]["All"]["factors"]["2025"] == 1
    assert [made[each].why for each in (EXTENSION, WRITTEN_PRICING)] == ["Why not"] * 2
    assert (made["swing_limit"].value, made["swing_limit"].look) == (0.25, "")
    assert desk.indicated == pytest.approx(0.9 / 0.729 - 1, abs=1e-5)
    assert not reviews.obstacles(desk.book)
    assert reviews.open(desk.book, 1).indication.total.indicated_change == locked
    read = read_toml(write_toml(desk.book.choices.overrides), "a.toml")
    assert distribution_for(read).swing_limit == 0.25


@pytest.mark.parametrize("changed", ["nothing", "exposure", "classes", "multipliers", "selection"])
def test_an_older_sample_gains_the_pricing_tables_unless_they_would_alter_work(
    tmp_path, monkeypatch, changed
):
    tables = {
        kind: read_table(text.encode(), "a.csv", KINDS[kind]).rows for kind, text in TABLES.items()
    }
    rates = pd.DataFrame({"class_code": ["8810"], "manual_rate": [3.0]})
    rated = Override(RATED_MERIT, {"factor": 1, "segments": {}})
    choices = Choices(overrides=(rated,) if changed == "selection" else ())
    sample = replace(SAMPLES["eight-states"], choices=choices, tables=lambda: {"classes": rates})
    monkeypatch.setattr("services.books.stored.SAMPLES", shipped := {"eight-states": sample})
    with closing(Workspace.open(Settings(home=tmp_path))) as space:
        own = TABLES | {"exposure": "risk,class_code,policy_year,payroll\nA,8810,2024,1\n"}
        if changed in own:
            content = own[changed].encode()
            space.uploads.upload(
                "eight-states", changed, content, "a.csv", replace=True, actor="ann"
            )
        before = space.books.open("eight-states").versions
        shipped["eight-states"] = replace(sample, tables=lambda: tables)
        space.books.add_samples()
        space.books.add_samples()
        after = space.books.open("eight-states").versions
    new = {kind: each.number for kind, each in after.items() if each != before.get(kind)}
    gains = changed in ("nothing", "exposure")
    assert new == ({"classes": 2, "multipliers": 1, "policies": 1} if gains else {})


def test_price_is_set_against_the_selected_trend_net_of_wages(desk):
    picks = [Pick("loss_trend", 0.0506), Pick("premium_trend", 0.03)]
    desk.space.selecting.pick(desk.id, picks, "ann")
    last = desk.pricing.renewals("period", months=3, state="").iloc[-1]
    assert [last["loss_trend"], last["over_trend"]] == pytest.approx([0.02, 0.9 / 1.02 - 1])


@pytest.mark.parametrize(
    ("own", "cause"),
    [
        ({"factors": {"2024": 1}}, "a date in quotes"),
        ({"to": "2025-01-01", "factors": {"soon": 1}}, "not a period"),
        ({"to": "2025-01-01", "factors": {"2024": 110}}, "factor for 2024 in GA"),
    ],
)
def test_typed_on_level_factors_are_checked(own, cause):
    with pytest.raises(InputError, match=cause):
        Override(EXTENSION, {"segments": {"GA": own}})


def test_the_simulated_policies_agree_with_the_simulated_experience():
    states = simulate().tables
    tables = simulate_policies(states)
    book = PolicyBook(tables["policies"], tables["classes"], tables["multipliers"])
    earning = Earning(book)
    experience = states["experience"].groupby(["segment", "period"]).first()
    for state in book.segments:
        earned = earning.by_period(state, 3, by_policy=False)
        given = experience.loc[state].loc[Grain.QUARTER.labels(earned.index)]
        for own, theirs in (("manual", "manual_premium"), ("standard", "earned_premium")):
            assert earned[own].tolist() == pytest.approx(given[theirs].tolist(), rel=0.025)
        assert earning.written(state, 3)["policies"].min() >= 30  # or the page calls them few
    filed = states["rate_changes"].query(f"'2026' < effective_date < '{PENDING}'")
    for day, rows in filed.groupby(pd.to_datetime(filed["effective_date"])):
        found = rerate(book, (day - pd.Timedelta(days=1)).date(), day.date(), book.latest)
        changes = found.by("segment").set_index("segment")["change"][rows["segment"]]
        assert changes.tolist() == pytest.approx(rows["change"].tolist(), abs=0.003)
