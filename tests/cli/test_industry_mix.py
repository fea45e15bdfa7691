"""The worked example of two states whose mix shifts in opposite directions."""

import json

import pytest


@pytest.fixture
def example(reference_data):
    return reference_data.parent / "examples" / "industry_mix"


def given(folder):
    return folder / "experience.csv", "--rate-changes", folder / "rate_changes.csv"


def test_the_indication_matches_the_worked_example(ratelevel, example):
    arguments = "indicate", *given(example), "--assumptions", example / "assumptions.toml"
    found = ratelevel(*arguments, "--json").json["segments"]
    expected = json.loads((example / "expected.json").read_text())["output"]["segments"]
    for own, right in zip(found, expected, strict=True):
        assert own["segment"] == right["segment"]
        assert own["projected_loss_ratio"] == pytest.approx(right["projected_loss_ratio"], rel=1e-3)
        assert own["indicated_change"] == pytest.approx(right["indicated_change"], abs=1e-3)
        assert sum(group["gap"] for group in own["groups"]) == pytest.approx(own["gap"])
    printed = ratelevel(*arguments).out
    assert printed.startswith("Rates need to rise in GA, and could fall in OH.\nOverall, rates")
    assert "The indication by industry group" in printed


def test_each_segments_forecast_adds_its_groups(ratelevel, example):
    for own in ratelevel("forecast", *given(example), "--json").json["segments"]:
        groups = own["groups"]
        assert [each["industry_group"] for each in groups] == [
            "Contracting",
            "Manufacturing",
            "Office",
        ]
        for table, key in (("history", "ultimate_losses"), ("projection", "losses")):
            assert sum(each[table][0][key] for each in groups) == pytest.approx(own[table][0][key])
