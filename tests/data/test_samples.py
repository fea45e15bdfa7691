from importlib.resources import files

import pandas as pd
import pytest

from data.samples import SAMPLES
from scripts import extract_samples


def test_the_script_reproduces_the_shipped_files(tmp_path):
    extract_samples.main(tmp_path)
    made = sorted(tmp_path.glob("*.csv"))
    assert len(made) == 3
    for path in made:
        assert path.read_text() == files("data.samples").joinpath(path.name).read_text()


def test_the_total_is_the_sum_of_the_published_insurers(reference_data):
    key, amounts = ["period", "valuation_date"], ["earned_premium", "reported_losses"]
    published = pd.read_csv(reference_data / "schedule_p_workers_comp.csv", dtype={"period": str})
    total = SAMPLES["schedule-p-total"].tables()["experience"].set_index(key)[amounts]
    expected = published.groupby(key)[amounts].sum().loc[total.index]
    assert total.to_numpy().tolist() == expected.to_numpy().tolist()


@pytest.mark.parametrize(("book", "insurers"), [("schedule-p-large", 12), ("schedule-p-total", 1)])
def test_schedule_p_projects_2008_without_2001(workspace, book, insurers):
    result = workspace.results.forecast(workspace.books.open(book))
    assert len(result.total.segments) == insurers
    assert result.total.projection["period"].tolist() == ["2008"]
    for segment in result.segments:
        assert segment.history.set_index("period").loc["2001", "note"] == "Excluded"


def test_only_the_simulated_sample_says_that_it_is():
    assert [name for name, each in SAMPLES.items() if each.settings.simulated] == ["eight-states"]
