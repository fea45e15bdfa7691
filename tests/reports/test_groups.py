"""A segment's industry groups, in a locked review, the memorandum and the workbook."""

import pandas as pd
import pytest

from data.files.review_toml import read_toml, write_toml
from data.store.locked import LockedReview, dump_review, load_review
from forecasting.review.overrides import Override
from reports.exhibits.groups import HOW_MIX_IS_TAKEN_OUT, by_group
from reports.exhibits.loss_ratio_indication import loss_ratio_indication
from reports.exhibits.projection import projection_to_new_policies
from reports.filing import for_segment
from reports.memorandum import memorandum
from reports.render import mismatches
from reports.workbook import sheets_of
from tests.reports.books import GROUPS, in_groups, pages, review, says, workpapers


@pytest.fixture(scope="module")
def made():
    """One group has a rate change of its own in the past, and another that is still to come."""
    inputs = review(["Ohio", "Utah"], Override("method", "cape_cod", "2024"))
    own = {"effective_date": ["2021-01-01", "2026-01-01"], "change": 0.1, "segment": "Ohio"}
    filed = inputs.tables["rate_changes"], pd.DataFrame(own).assign(industry_group=GROUPS[0])
    inputs.tables["rate_changes"] = pd.concat(filed, ignore_index=True)
    return workpapers(in_groups(inputs, "Ohio"))


def test_the_workbooks_formulas_give_every_figure(made):
    sheets, wrong = mismatches.reported(sheets_of(made))
    assert wrong == ()
    assert {"3.3 Industry mix", "3.4 Shares", "8.2 Industry groups"} <= {s.name for s in sheets}


def test_the_exhibits_multiply_out_as_their_footnotes_say(made):
    own = made.indication["Ohio"]
    for row in loss_ratio_indication(own).rows[:-1]:
        factors = row["to_ultimate"] * row["benefit_adjustment"] * row["mix_adjustment"]
        assert row["losses"] * factors * row["loss_trend"] == pytest.approx(row["projected_losses"])
    bases = [
        row["loss_ratio"]
        * row["collected_level"]
        / row["benefit_level"]
        / row["mix_factor"]
        / row["fs"]
        for row in projection_to_new_policies(made.forecast["Ohio"], own).rows
    ]
    assert bases == pytest.approx([bases[0]] * len(bases))
    *groups, whole = by_group(made.indication, "Ohio").rows
    for key in ("premium", "gap"):
        assert sum(row[key] for row in groups) == pytest.approx(whole[key])
    assert by_group(made.indication, "Utah") is None


def test_a_filing_says_that_mix_was_taken_out_and_lists_the_groups(made):
    text = "".join(pages(memorandum(for_segment(made, "Ohio")).content))
    for words in (HOW_MIX_IS_TAKEN_OUT, "The indication by industry group", "Mix adjustment"):
        assert says(text, words)
    assert says(text, f"Planned share of {GROUPS[0]}")


def test_a_locked_review_and_its_toml_keep_the_groups_and_the_planned_mix(made):
    locked = LockedReview("Q4", {}, made.overrides, made.forecast, made.indication, 0, None)
    found = load_review(dump_review(locked))
    for name in ("groups", "group_history", "group_projection", "history"):
        pd.testing.assert_frame_equal(*(getattr(x.forecast["Ohio"], name) for x in (found, made)))
    assert by_group(found.indication).rows == by_group(made.indication).rows
    assert found.forecast["Utah"].groups is None
    assert set(read_toml(write_toml(made.overrides), "a.toml")) == set(made.overrides)
