import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

FIXTURES = Path(__file__).parents[1] / "fixtures"
FILES = [f"--{name}={name}.csv" for name in ("policies", "classes", "multipliers")]
RERATE = ["rerate", *FILES, "--from=2025-12-31", "--to=2026-03-01"]


@pytest.fixture(autouse=True)
def _in_a_copy_of_the_example(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIXTURES / "renewal_price", tmp_path / "book"))


def edit(name, old, new):
    text = Path(name).read_text()
    assert old in text
    Path(name).write_text(text.replace(old, new, 1))


@pytest.mark.parametrize("name", ["renewal_price", "rerate"])
def test_the_examples(name, ratelevel):
    example = json.loads((FIXTURES / name / "expected.json").read_text())
    printed = ratelevel(*example["command"].split()[1:]).json
    [found], [expected] = printed["segments"], example["output"]["segments"]
    if "periods" in expected:
        [found], [expected] = found["periods"], expected["periods"]
    assert {key: found[key] for key in expected} == pytest.approx(expected, abs=1e-5)
    assert printed["warnings"] == []


def test_the_tables_in_the_terminal(ratelevel):
    monthly = ratelevel("price", *FILES, "--monthly", "--by=tier").out
    assert "2026-02" in monthly
    assert "Preferred" in monthly
    by_risk = ratelevel(*RERATE, "--by=risk").out
    assert "−9.1%" in by_risk
    assert by_risk.index("R06") < by_risk.index("R07")  # only clerks, and then mostly landscaping


def test_the_multipliers_that_are_given_offset_the_change_or_meet_the_indication(ratelevel):
    found = ratelevel(*RERATE, "--indicated-change=0.05", "--json").json["multipliers"]
    stored = Path("multipliers.csv").read_text()
    for key, change in (("offsetting_lcm", 0), ("indicated_lcm", 0.05)):
        rows = "".join(f"GA,{each['tier']},2026-03-01,{each[key]}\n" for each in found)
        Path("multipliers.csv").write_text(stored + rows)
        assert ratelevel(*RERATE, "--json").json["total"]["change"] == pytest.approx(change)
    assert "from -90% to 100%, not 5" in ratelevel(*RERATE, "--indicated-change=5").err


def test_price_is_set_against_a_loss_trend(ratelevel):
    [found] = ratelevel("price", *FILES, "--loss-trend=0.02", "--json").json["segments"]
    last = found["periods"][-1]
    assert 1.02 * (1 + last["over_trend"]) == pytest.approx(1 + last["price_change"])


def test_a_class_with_no_loss_cost_is_named_and_the_rest_are_priced(ratelevel):
    whole = ratelevel(*RERATE, "--json").json
    payroll = whole["total"]["payroll"]
    row = f"GA,R99,2025-06-01,9999,{payroll / 3},Standard,1,1\nGA,R00"
    edit("policies.csv", "GA,R00", row)
    found = ratelevel(*RERATE, "--json").json
    assert found["segments"] == whole["segments"]
    assert found["unpriced"][0]["share"] == pytest.approx(0.25)
    assert "Class 9999 in GA has no loss cost" in found["warnings"][0]
    assert "25.0% of the payroll" in found["warnings"][0]


@pytest.mark.parametrize(
    ("file", "old", "new", "cause"),
    [
        ("policies", "900000,Standard,1.23", "900000,Standard,", "row 5, column mod: It differs"),
        ("policies", "0.98,0.84", "0.98,-0.16", "It must be a factor"),
        ("policies", "Standard,0.98", "standard,0.98", "look like one name"),
        ("multipliers", "1.25", "125", "such as 1.35"),
        ("classes", "loss_cost", "manual_rate", "needs a column loss_cost"),
        ("classes", "2025-03-01,3.13", "2024-03-01,3.13", "conflicts with row 2"),
    ],
)
def test_bad_input_is_refused(file, old, new, cause, ratelevel):
    edit(f"{file}.csv", old, new)
    ran = ratelevel("price", *FILES)
    assert ran.code == 2
    assert cause in ran.err
    assert f"{file}.csv" in ran.err


def test_irpm_is_the_schedule_factor(ratelevel):
    before = ratelevel("price", *FILES, "--json").json["segments"]
    edit("policies.csv", "schedule_factor", "IRPM")
    assert ratelevel("price", *FILES, "--json").json["segments"] == before


def test_dates_outside_the_policies(ratelevel):
    assert "No policy is in force" in ratelevel(*RERATE, "--from=2020-01-01").err
    assert "No policy can be priced" in ratelevel(*RERATE, "--to=2020-01-01").err


@pytest.mark.parametrize("kind", ["policies", "classes", "multipliers"])
def test_each_table_is_known_by_its_headings(kind, ratelevel):
    shutil.copy(f"{kind}.csv", "file.csv")
    assert ratelevel("check", "file.csv", "--json").json["kind"] == kind


def test_loss_costs_and_later_rates_in_the_classes_table_move_no_mod(ratelevel):
    shutil.copytree(FIXTURES / "mod_split", ".", dirs_exist_ok=True)
    command = ["mod", "--plan=plan.toml", "--json"]
    command += [f"--{name}={name}.csv" for name in ("classes", "exposure", "claims")]
    before = ratelevel(*command).json
    classes, year = pd.read_csv("classes.csv", dtype={"class_code": str}), before["rating_year"]
    doubled = classes.assign(expected_loss_rate=2 * classes["expected_loss_rate"])
    dated = [
        doubled.assign(effective_date=f"{year}-01-02"),
        classes[["class_code"]].assign(effective_date=f"{year}-01-01", loss_cost=1),
        classes.assign(effective_date=f"{year - 1}-01-01"),
        doubled.assign(effective_date=f"{year - 2}-01-01"),
    ]
    pd.concat(dated).to_csv("classes.csv", index=False)
    assert ratelevel(*command).json["risks"] == before["risks"]
    later = ratelevel(*command, f"--rating-date={year}-01-02").json["risks"]
    assert later[0]["expected"] == pytest.approx(2 * before["risks"][0]["expected"], abs=2)


@pytest.mark.parametrize(
    ("example", "command"), [("mod_whitney", "mod"), ("schedule_causes", "schedule")]
)
def test_a_manual_rate_may_be_a_loss_cost_times_a_multiplier(example, command, ratelevel):
    shutil.copytree(FIXTURES / example, ".", dirs_exist_ok=True)
    tables = ["classes", "exposure", "claims" if command == "mod" else "inspections"]
    if command == "schedule":
        risks = pd.read_csv("inspections.csv")[["risk"]].drop_duplicates()
        risks.assign(class_code="0042", policy_year=2025, payroll=1e6).to_csv(
            "exposure.csv", index=False
        )
        Path("classes.csv").write_text("class_code,manual_rate\n0042,4\n")
    flags = [command, "--plan=plan.toml", "--json", *(f"--{name}={name}.csv" for name in tables)]
    before = ratelevel(*flags).json["risks"]
    classes = pd.read_csv("classes.csv", dtype={"class_code": str})
    classes["loss_cost"] = classes.pop("manual_rate") / 2
    classes.to_csv("classes.csv", index=False)
    Path("multipliers.csv").write_text("effective_date,lcm\n2000-01-01,2\n")
    assert ratelevel(*flags, "--multipliers=multipliers.csv").json["risks"] == before
    Path("multipliers.csv").write_text("effective_date,lcm\n2000-01-01,3\n")
    assert ratelevel(*flags, "--multipliers=multipliers.csv").json["risks"] != before
