"""Experience by industry group, from the file to the stored table."""

import pandas as pd
import pytest

from data.loss_runs.triangles import Run, triangles
from data.reading import TableError, read_table
from data.tables import BENEFIT_CHANGES, EXPERIENCE
from data.versions.reconciling import reconcile
from forecasting import Basis, InputError
from tests.data.test_reconciling import counts, reconciled, table

HEAD = "segment,industry_group,period,valuation_date,earned_premium,paid_losses"
STORED = (
    f"{HEAD} GA,Office,2022,2022-12-31,900,200 GA,Office,2022,2023-12-31,900,400 "
    "GA,Office,2023,2023-12-31,950,210 GA,Mining,2022,2022-12-31,100,30 "
    "GA,Mining,2022,2023-12-31,100,70 GA,Mining,2023,2023-12-31,110,35"
)
DIAGONAL = f"{HEAD} GA,Mining,2023,2024-12-31,110,75 GA,Office,2023,2024-12-31,950,420"


@pytest.mark.parametrize(
    "text",
    [
        "State,Industry,Year,Premium,12,24 GA,Office,2022,900,200,400 ,,2023,950,210, "
        ",Mining,2022,100,30,70 ,,2023,110,35,",
        STORED.replace(" GA,Office,2023", " ,,2023")
        .replace(" GA,Office,2022,2023", " ,,2022,2023")
        .replace(" GA,Mining", " ,Mining", 1)
        .replace(" GA,Mining", " ,"),
        STORED.replace("paid_", "incremental_paid_").replace(",400", ",200").replace(",70", ",40"),
        f"{STORED} GA,Total,2022,2023-12-31,1000,470 GA,Total,2023,2023-12-31,1060,245",
    ],
    ids=["wide", "pivot", "incremental", "totals"],
)
def test_each_layout_gives_the_same_rows(text):
    title = "Cumulative_paid_losses " if text.startswith("State") else ""
    pd.testing.assert_frame_equal(table(title + text).rows, table(STORED).rows)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("GA,,2023,2023-12-31,1060,245", "It is blank, but other rows of the segment have one"),
        ("GA,Total,2023,2023-12-31,5,245", "is not the sum of all other industry groups"),
        ("GA,Office,2023,2023-12-31,1,2", "the same segment and industry_group and period"),
        ("GA,OFFICE,2021,2023-12-31,1,2", "look like one name"),
    ],
)
def test_a_row_that_could_count_twice_is_refused(row, cause):
    with pytest.raises(TableError, match=cause):
        table(f"{STORED} {row}")


def test_a_diagonal_is_merged_by_group_and_totaled_by_segment():
    rows, found = reconcile(
        table(STORED).rows, table(DIAGONAL).rows, EXPERIENCE, "new.csv", replacing=False
    )
    assert rows["industry_group"].tolist() == ["Office"] * 4 + ["Mining"] * 4
    assert (counts(found.changes), found.anomalies) == ((2, 0, 6, 0), ())
    (totals,) = found.changes.totals.to_dict("records")
    assert (totals["group"], totals["earned_premium_now"]) == ("GA", 2060)
    assert (totals["paid_losses_was"], totals["paid_losses_now"]) == (715, 965)


def test_a_fault_in_one_group_is_named():
    (fall,) = reconciled(STORED, DIAGONAL.replace(",75", ",20")).anomalies
    assert "Paid losses fall for 2023 in GA (Mining): from 35 to 20" in fall.text


def test_losses_alone_take_each_groups_stored_premium():
    file = table(
        "State,Industry,Year,12,24 GA,Office,2023,210,420 GA,Mining,2023,35,75".replace(
            "State", "Paid_losses State"
        )
    )
    rows, _ = reconcile(table(STORED).rows, file.rows, EXPERIENCE, "new.csv", replacing=False)
    assert rows.loc[rows["valuation_date"] == "2024-12-31", "earned_premium"].tolist() == [950, 110]


def test_totals_and_groups_are_never_merged():
    totals = "segment,period,valuation_date,earned_premium,paid_losses GA,2023,2024-12-31,1060,495"
    for stored, file in ((STORED, totals), (totals, STORED)):
        with pytest.raises(TableError, match=r"has an industry_group and .* has none"):
            reconciled(stored, file)
    assert reconciled(STORED, totals.replace("GA", "OH")).changed
    assert reconciled(totals, STORED, replacing=True).changed
    with pytest.raises(InputError, match="The stored experience is by industry group"):
        triangles(Run(pd.DataFrame(), pd.DataFrame()), Basis(), table(STORED).rows)


def test_a_groups_rate_change_stands_beside_its_segments():
    stored = "segment,effective_date,change GA,2024-01-01,0.05"
    found = reconciled(
        stored, "segment,industry_group,effective_date,change GA,Mining,2024-01-01,0.2"
    )
    assert (found.changes.added, found.changes.restated, found.anomalies) == (1, 0, ())
    assert found.changes.totals["change_now"].tolist() == pytest.approx([0.05])


def test_benefit_changes_by_group_are_refused_since_they_would_compound():
    content = b"effective_date,change,industry_group\n2024-01-01,0.05,Mining"
    with pytest.raises(TableError, match="A benefit change holds for its whole segment"):
        read_table(content, "file.csv", BENEFIT_CHANGES)
