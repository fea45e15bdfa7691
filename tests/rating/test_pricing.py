from datetime import date
from itertools import product

import numpy as np
import pandas as pd
import pytest

from rating.experience.inputs import rates_in_force
from rating.pricing.policies import PolicyBook
from rating.pricing.renewals import PARTS, monitor_prices
from rating.pricing.rerating import rerate

CHANGES = ["price_change", *PARTS]
CLASSES = pd.DataFrame({"class_code": ["A"], "loss_cost": [2.0]})
MULTIPLIERS = pd.DataFrame({"effective_date": ["2020-01-01"], "lcm": [1.5]})


def random_tables(seed):
    rng, days = np.random.default_rng(seed), ["2022-01-01", "2023-05-01", "2024-02-10"]
    policies = []
    for risk, year in product(range(30), (2022, 2023, 2024)):
        terms = {"segment": "XY"[risk % 2], "risk": f"R{risk}", "tier": rng.choice(["P", "S"])}
        terms["effective_date"] = f"{year}-{risk % 12 + 1:02}-15"
        terms["mod"], terms["schedule_factor"] = rng.uniform(0.7, 1.3, 2)
        for code in rng.choice(list("ABC"), 2, replace=False)[: 2 * (rng.random() < 0.9)]:
            policies.append(terms | {"class_code": code, "payroll": rng.lognormal(13)})
    classes = pd.DataFrame(
        product("XY", "ABC", days), columns=["segment", "class_code", "effective_date"]
    )
    multipliers = pd.DataFrame(product("PS", days), columns=["tier", "effective_date"])
    return (
        pd.DataFrame(policies),
        classes.assign(loss_cost=rng.uniform(1, 5, len(classes))),
        multipliers.assign(lcm=rng.uniform(1, 2, len(multipliers))),
    )


def monitored(*tables, by=("segment", "period")):
    return monitor_prices(PolicyBook(*tables)).by(*by)


def book_of(*rows, classes=CLASSES, multipliers=MULTIPLIERS):
    """Each row is a risk, an effective date, and perhaps an expiration date and a tier."""
    names = ["risk", "effective_date", "expiration_date", "tier"]
    policies = pd.DataFrame([dict(zip(names, row, strict=False)) for row in rows])
    return PolicyBook(policies.assign(class_code="A", payroll=1e6), classes, multipliers)


@pytest.mark.parametrize("seed", range(3))
def test_the_parts_multiply_to_the_price_change_in_any_order_of_rows(seed):
    tables = random_tables(seed)
    found = monitored(*tables)
    np.testing.assert_allclose(
        (1 + found[list(PARTS)]).prod(axis=1, skipna=False), 1 + found["price_change"]
    )
    assert found["price_change"].abs().max() > 0.05
    shuffled = monitored(*(each.sample(frac=1, random_state=seed) for each in tables))
    pd.testing.assert_frame_equal(
        shuffled.sort_values(["segment", "period"], ignore_index=True), found
    )


def test_payroll_growth_alone_changes_no_price():
    policies, classes, multipliers = random_tables(3)
    held = policies.groupby("risk")[["tier", "mod", "schedule_factor"]].transform("first")
    found = monitored(policies.assign(**held), classes[::3], multipliers[::3], by=())
    assert found["renewals"].item() > 30
    np.testing.assert_allclose(found[CHANGES], 0, atol=1e-12)


def test_splitting_a_segment_into_identical_groups_changes_nothing():
    policies, classes, multipliers = random_tables(4)

    def twice(rows, *names):
        return pd.concat(
            rows.assign(industry_group=half, **{name: rows[name] + half for name in names})
            for half in "12"
        )

    split = twice(policies, "risk", "class_code"), twice(classes, "class_code"), multipliers
    whole = monitored(policies, classes, multipliers, by=())[CHANGES]
    np.testing.assert_allclose(
        monitored(*split, by=["industry_group"])[CHANGES], [*whole.to_numpy()] * 2
    )
    days = date(2023, 12, 31), date(2024, 6, 1)
    change = rerate(PolicyBook(policies, classes, multipliers), *days).by()["change"].item()
    by_group = rerate(PolicyBook(*split), *days).by("industry_group")
    assert by_group["change"].tolist() == pytest.approx([change, change])


def test_a_renewal_starts_within_sixty_days_of_the_expiry():
    days = {"a": "2025-03-02", "b": "2025-03-03", "c": "2024-11-02", "d": "2024-11-01"}
    book = book_of(*((risk, "2024-01-01") for risk in days), *days.items())
    found = monitor_prices(book)
    total = found.by().iloc[0]
    assert (total["renewals"], total["new_policies"], total["retention"]) == (2, 1, 0.5)
    assert "as on November 1, 2024" in found.warnings[0]
    day = date(2024, 12, 1)  # c's early renewal has taken the place of its old policy
    assert rerate(book, day, day).by()["premium_from"].item() == 5 * 30_000


def test_a_policy_to_december_31_is_in_force_on_that_day():
    book = book_of(("a", "2024-01-01", "2024-12-31"), ("b", "2023-12-31", "2024-12-31"))
    day = date(2024, 12, 31)
    assert rerate(book, day, day).risks()["risk"].tolist() == ["a"]


def test_a_tier_falls_back_on_the_multiplier_for_every_tier_or_is_named():
    rows = [("a", "2024-01-01", None, "best"), ("b", "2024-01-01", None, "Other")]
    own = pd.DataFrame({"tier": ["Best"], "effective_date": ["2020-01-01"], "lcm": [1.0]})
    day = date(2024, 6, 1)
    found = rerate(book_of(*rows, multipliers=pd.concat([MULTIPLIERS, own])), day, day)
    assert found.risks()["premium_from"].tolist() == [20_000, 30_000]
    found = rerate(book_of(*rows, multipliers=own), day, day)
    assert found.by()["premium_from"].item() == 20_000
    assert "Tier Other has no multiplier" in found.warnings[0]
    assert "50.0%" in found.warnings[0]


def test_a_table_that_stops_short_draws_a_warning():
    rows = [(f"R{n}", f"{year}-{n % 12 + 1:02}-01") for n in range(144) for year in (2023, 2024)]
    assert not monitor_prices(book_of(*rows)).warnings
    late = date(2025, 2, 15)
    assert "renewals: 24." in rerate(book_of(*rows), late, late).warnings[0]
    assert "Only 8%" in monitor_prices(book_of(*rows, ("R0", "2025-01-01"))).warnings[0]


def test_a_state_that_has_only_loss_costs_keeps_the_manual_rates_for_every_state():
    rows = [
        {"class_code": "A", "manual_rate": 3.0},
        {"class_code": "A", "effective_date": "2025-01-01", "manual_rate": 4.0},
        {"segment": "GA", "class_code": "A", "effective_date": "2024-01-01", "loss_cost": 2.0},
    ]
    found = [rates_in_force(pd.DataFrame(rows), on) for on in (date(2024, 12, 31), None)]
    assert [each["manual_rate"].tolist() for each in found] == [[3], [4]]


def circular(*rows, multipliers=MULTIPLIERS):
    """Two classes with payroll of 3 to 1, and new loss costs as segment, class and amount."""
    old = [("GA", "0042", 2.0, "2020-01-01"), ("GA", "8810", 2.0, "2020-01-01")]
    classes = pd.DataFrame(
        [*old, *((*row, "2024-07-01") for row in rows)],
        columns=["segment", "class_code", "loss_cost", "effective_date"],
    )
    policies = pd.DataFrame({"class_code": ["0042", "8810"], "payroll": [3e6, 1e6]})
    policies = policies.assign(segment="GA", risk="A", effective_date="2024-01-01", tier="Best")
    return rerate(PolicyBook(policies, classes, multipliers), date(2024, 6, 30), date(2024, 7, 1))


@pytest.mark.parametrize(
    ("segment", "code", "cost", "change", "warning"),
    [
        ("GA", "0042", 1.8, -0.1, None),
        ("GA", "42", 1.8, -0.025, "class 0042, with 75.0% of the payroll. Each keeps its last"),
        ("GA", "42", 1.8, -0.025, "They do have 42, so check the leading zeros"),
        ("GA", "0042", 0, -0.775, "class 0042 (from 2.00 to 0.00 on July 1, 2024)"),
        ("GA", "0042", 180, 66.725, "class 0042 (from 2.00 to 180.00 on July 1, 2024)"),
        (None, "0042", 1.8, 0, "loss costs of July 1, 2024 are not used for 0042, 8810"),
    ],
)
def test_a_circular_that_may_not_say_what_was_meant(segment, code, cost, change, warning):
    found = circular((segment, code, cost), (segment, "8810", 1.8))
    assert found.by()["change"].item() == pytest.approx(change)
    assert [warning in each for each in found.warnings] == ([True] if warning else [])
    assert found.of(["GA"]).warnings == found.warnings
    assert not found.of(["TN"]).warnings


def test_a_multiplier_for_every_tier_that_reaches_none_draws_a_warning():
    lcms = pd.DataFrame({"tier": ["Best", None], "effective_date": ["2020-01-01", "2024-07-01"]})
    [warning] = circular(multipliers=lcms.assign(lcm=[1.2, 1.5])).warnings
    assert "multipliers of July 1, 2024 are not used for Best" in warning


def test_a_year_whose_file_has_no_mods_draws_a_warning():
    policies, *rates = random_tables(0)
    policies["mod"] = policies["mod"].where(policies["effective_date"] > "2023")
    warnings = monitor_prices(PolicyBook(policies, *rates)).warnings
    assert any(each.startswith("No policy of 2022 has a mod,") for each in warnings)
    assert not any("schedule factor" in each for each in warnings)


def test_a_class_code_that_lost_its_zeros_is_named_with_that_cause():
    policies, classes, multipliers = random_tables(0)
    tables = policies.replace("A", "42"), classes.replace("A", "0042"), multipliers
    assert "may have turned 0042 into 42" in monitor_prices(PolicyBook(*tables)).warnings[0]
