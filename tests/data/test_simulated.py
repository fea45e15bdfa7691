"""The product recovers what the generator of the simulated book put in."""

import numpy as np
import pandas as pd
import pytest

from data.samples.groups import by_group
from data.samples.policies import simulate_policies
from data.samples.simulated import QUARTERS, simulate
from forecasting import Selections, Term, forecast
from forecasting.inputs.groups import segment_totals


@pytest.fixture(scope="module")
def book():
    return simulate()


def run(book, **selections):
    tables = {kind: table for kind, table in book.tables.items() if kind != "notices"}
    result = forecast(**tables, selections=Selections(terms=[Term("Employment")], **selections))
    return [(segment, book.truth[segment.segment]) for segment in result.segments]


@pytest.fixture(scope="module")
def states(book):
    return run(book, model="economic")


def test_auto_finds_the_link_in_every_state(book):
    for found, _ in run(book):
        assert found.model == "economic"
        assert found.regression.coefficients["term"].iloc[-1] == "Employment, log level"


def test_elasticity(states):
    misses = [s.regression.coefficients["coefficient"].iloc[-1] - t.elasticity for s, t in states]
    assert np.abs(misses).max() < 0.4
    assert abs(np.mean(misses)) < 0.1


@pytest.mark.parametrize("column", ["fs_indemnity", "fs_medical", "f"])
def test_trends_with_employment_held_still(states, column):
    for found, truth in states:
        past = found.history[found.history["used"]]
        jobs = found.indices.query("index == 'Employment'")["value"].to_numpy()[:QUARTERS]
        time = np.arange(QUARTERS)
        design = np.column_stack([time / 4, np.log(jobs), np.eye(4)[time % 4]])
        slope = np.linalg.lstsq(design, np.log(past[column]))[0][0]
        true = truth.frequency_trend if column == "f" else truth.trend[column.removeprefix("fs_")]
        # The generator's drift alone tilts twelve years by 0.0013 a year, one time in three.
        assert slope == pytest.approx(true, abs=0.005)


def test_ultimates_are_unbiased_and_miss_by_about_their_stated_error(states):
    rows = pd.concat(
        s.history.assign(true=s.history["period"].map(t.ultimate_losses)) for s, t in states
    ).query("used")
    misses = np.log(rows["ultimate_losses"] / rows["true"])
    young = rows["age_months"] <= 48
    assert misses[rows["age_months"] == 84].abs().max() < 1e-5
    assert abs(misses[young].mean()) < 0.004
    assert 0.6 < (misses / rows["development_error"])[young].std() < 1.2


def test_expected_loss_ratios(states):
    rows = pd.concat(
        s.projection.assign(true=s.projection["period"].map(t.expected_loss_ratio))
        for s, t in states
    )
    assert (rows["loss_ratio"] / rows["true"] - 1).abs().mean() < 0.02
    assert rows["true"].between(rows["lower_95"], rows["upper_95"]).all()


def test_a_longer_run_extends_a_shorter_one(book):
    longer = simulate(quarters=QUARTERS + 1)
    assert longer.truth == book.truth
    for kind, table in book.tables.items():
        table = table.dropna()  # noqa: PLW2901  # the period of premium alone gains its losses
        assert len(table.merge(longer.tables[kind])) == len(table)
    assert len(longer.tables["experience"]) > len(book.tables["experience"])


def test_the_industry_groups_add_up_to_the_states_and_have_the_policies_payroll(book):
    experience, pricing = book.tables["experience"], simulate_policies(book.tables)
    rows = by_group(experience, pricing)
    pd.testing.assert_frame_equal(segment_totals(rows), experience, check_dtype=False)
    classes = pricing["classes"][["class_code", "industry_group"]].drop_duplicates()
    written, earned = (
        each.groupby(["segment", "industry_group"])["payroll"].sum()
        for each in (pricing["policies"].merge(classes), rows[rows["period"] == "2025Q4"])
    )
    shares = [each / each.groupby("segment").transform("sum") for each in (written, earned)]
    pd.testing.assert_series_equal(*shares, rtol=1e-4)
