import pytest

from data.files.exporting import table_csv
from data.reading import TableError, read_table
from data.tables import BUSINESS_PLAN
from data.versions.merging import merge

HEAD = "segment,period,planned_premium,planned_loss_ratio"


def read(text, kind=None):
    return read_table(text.encode(), "plan.csv", kind)


@pytest.mark.parametrize(
    "text",
    [
        f"{HEAD},price_change\nOhio,2026,1200000,0.625,0.03\nIowa,2026,800000,0.55,",
        "State;Plan year;Budget premium ($000);Plan LR (%);Rate change\n"
        "Ohio;2026;1200;62,5;3%\nIowa;2026;800;55;\nTotal;2026;2000;59,5;",
    ],
)
def test_a_plan_is_known_by_its_headings(text):
    table = read(text)
    assert table.kind is BUSINESS_PLAN
    assert table.rows.astype(object).fillna("").to_numpy().tolist() == [
        ["Ohio", "2026", 1_200_000, 0.625, 0.03],
        ["Iowa", "2026", 800_000, 0.55, ""],
    ]


def test_experience_is_not_taken_for_a_plan():
    beside = f"{HEAD},price_change,earned_premium,paid_losses\nOhio,2024,100,0.6,0.01,90,50"
    assert read(beside).kind.name == "experience"
    plain = "period,earned_premium,loss_ratio\n2024,100,60%"
    with pytest.raises(TableError, match="experience table needs"):
        read(plain)
    assert read(plain, BUSINESS_PLAN).rows["planned_loss_ratio"].tolist() == [0.6]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"{HEAD}\nOhio,2026,100,62", r"Write a loss ratio as 0\.65 or 65%"),
        (f"{HEAD}\nOhio,2026,-100,0.6", "cannot be negative"),
        (f"{HEAD}\nOhio,2026,100,", "It is blank"),
        (f"{HEAD},base_year\nOhio,2026,100,0.6,2026", "before the period's year"),
        (f"{HEAD}\nOhio,2026,100,0.6\nOhio,2026,90,0.6", "conflicts with row 2"),
        ("period,planned_premium\n2026,100", "needs a column planned_loss_ratio"),
    ],
)
def test_a_faulty_plan_is_refused_with_its_cause(text, cause):
    with pytest.raises(TableError, match=cause):
        read(text)


def test_a_large_price_change_reads_back_from_a_download():
    rows = read(f"{HEAD},price_change\nOhio,2026,100,0.6,80%\nIowa,2026,90,0.6,").rows
    assert read_table(table_csv(rows, BUSINESS_PLAN), "plan.csv").rows.equals(rows)


def test_a_restated_price_change_does_not_inherit_the_stored_base_year():
    stored = f"{HEAD},price_change,mix_change,base_year\n"
    stored += "A,2027,9,0.6,8%,1%,2025\nB,2027,9,0.6,8%,1%,2025"
    new = f"{HEAD},price_change\nA,2027,9,0.6,3%\nB,2027,10,0.6,"
    rows = merge(read(stored).rows, read(new).rows, BUSINESS_PLAN, "plan.csv").rows
    assert rows["price_change"].tolist() == [0.03, 0.08]
    assert rows["base_year"].fillna("").tolist() == ["", "2025"]
    assert rows["mix_change"].fillna(0).tolist() == [0, 0.01]
