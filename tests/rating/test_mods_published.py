"""NCCI's printed worksheets. Each fixture credits its source."""

import json
from pathlib import Path

import pandas as pd
import pytest

from rating import SplitPlan, worksheet
from tests.rating.employers import claims, payroll, risks, split


def published(name):
    document = json.loads((Path(__file__).parents[1] / "fixtures/published" / name).read_text())
    return document["inputs"], {key: each["value"] for key, each in document["expected"].items()}


def rate(plan, rows, losses):
    codes = [str(n) for n in range(len(rows))]
    classes = (
        pd.DataFrame(rows).rename(columns={"elr": "expected_loss_rate"}).assign(class_code=codes)
    )
    exposure = classes[["class_code", "payroll"]].assign(risk="A", policy_year=2023)
    typed = [
        {
            "incurred": c["incurred"],
            "injury_type": "medical_only" if c.get("medical_only") else "temporary",
        }
        for c in losses
    ]
    return worksheet(plan, classes, exposure, claims(*typed), "A")


def one_class(given):
    return [
        {
            "elr": 1,
            "d_ratio": given["expected_primary"] / given["expected"],
            "payroll": 100 * given["expected"],
        }
    ]


def assert_summary(sheet, printed):
    lines = {line.label: line.value for line in sheet.lines}
    assert lines["Stabilizing value"] == printed["stabilizing_value"]
    assert [lines["Actual ratable excess"], lines["Expected ratable excess"]] == printed[
        "ratable_excess_actual_expected"
    ]
    assert [lines["Actual total"], lines["Expected total"]] == printed["totals_actual_expected"]
    assert lines["Mod"] == printed["mod"]


def test_the_abcs_rows_and_claims():
    given, printed = published("ncci_abcs_2021.json")
    plan = split(
        split_point=given["split_point"],
        per_claim_limit=given["per_claim_limit"],
        medical_only_factor=0.3,
    )
    sheet = rate(plan, given["class_rows"], given["claims"])
    assert list(sheet.payroll["expected"]) == printed["row_expected"]
    assert list(sheet.payroll["expected_primary"]) == printed["row_expected_primary"]
    assert (
        sheet.claims[["actual_primary", "actual_excess"]].to_numpy().tolist()
        == printed["claim_primary_excess"]
    )


def test_the_abcs_summary():
    given, printed = published("ncci_abcs_2021.json")
    totals = given["summary"]
    plan = SplitPlan(
        split_point=totals["actual_primary"], weight=totals["w"], ballast=totals["ballast"]
    )
    losses = [{"incurred": totals["actual_primary"] + totals["actual_excess"]}]
    assert_summary(rate(plan, one_class(totals), losses), printed)


def test_the_interstate_worksheet():
    given, printed = published("ncci_worksheet_2024_interstate.json")
    plan = SplitPlan(
        split_point=given["split_point"],
        weight=given["w"],
        ballast=given["ballast"],
        medical_only_factor=0.3,
    )
    sheet = rate(plan, one_class(given), given["claims"])
    assert_summary(sheet, printed)
    assert sheet.summary["actual_primary"] == printed["actual_primary"]
    assert sheet.summary["actual_excess"] == printed["actual_excess"]
    row = rate(plan, [given["class_row"]], []).payroll.iloc[0]
    assert [row["expected"], row["expected_primary"]] == printed["row_expected_and_primary"]


def test_the_weights_from_g():
    given, printed = published("ncci_w_formula_2015.json")
    exposure = payroll(*({"risk": str(e), "payroll": 100 * e} for e in given["expected_losses"]))
    rated = risks(SplitPlan(split_point=15_500, g=given["G"]), exposure)
    assert list(rated["weight"]) == pytest.approx(printed["w"], abs=1e-12)
