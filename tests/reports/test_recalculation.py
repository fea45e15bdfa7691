"""LibreOffice works every formula out afresh, with inputs changed, and gets Ratelevel's figures.

It is slow to start, so one test holds every case and converts them in one call. It gets each
workbook's cells without their styles, which take it ten times as long to load as the formulas.
"""

import math
import os
import shutil
import subprocess
from dataclasses import replace

import openpyxl
import pytest
from openpyxl.cell import WriteOnlyCell

from forecasting.core.periods import Grain
from forecasting.review.overrides import Override
from forecasting.selections.development import METHODS
from reports import wording
from reports.workbook import workbook
from reports.worksheets.documents import as_file
from tests.reports.books import (
    HOSTILE,
    cell,
    chosen,
    in_groups,
    opened,
    policy_years,
    review,
    workpapers,
)
from tests.reports.risks import every_kind_of_worksheet

FIRST, SECOND = HOSTILE[:2]
FIGURES = {
    "projected_loss_ratio": ("7 Indication", "Loss ratio with loads"),
    "indicated_change": ("7 Indication", "Indicated change"),
    "lower_80": ("7 Indication", "80% range, from"),
    "upper_95": ("7 Indication", "95% range, to"),
    "indicated_rate": ("8 Indicated against collected", "Indicated rate"),
    "gap": ("8 Indicated against collected", "Annual shortfall"),
    "filed_change": ("8 Indicated against collected", "Selected change"),
    "textbook_change": ("8 Indicated against collected", "Loss ratio indication"),
}
POINTS = [key for key in FIGURES if not key.startswith(("lower", "upper"))]
TEXTBOOK = ["textbook_change"]
BY_YEAR = {"weight": "Typed weight", "wage_change": "Typed wage level change"}


def soffice():
    if found := shutil.which("soffice"):
        return found
    (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    return None


def typed(book, change):
    """The cells and the values that make in the workbook the change made in Ratelevel."""
    if change.what in ("factor", "tail"):
        column, _, age = change.item.partition(" ")
        sheet = book.worksheets[-2 if change.segment == FIRST else -1]
        title = column.replace("losses_", "losses, ").replace("_", " ").capitalize()
        target = cell(sheet, "Selected", age or "48", after=f"{title}: factors")
    elif change.what == "paid_weight":
        title = f"Weight on paid, {change.item} losses"
        target = cell(book.worksheets[-2], "Selected", "Weight on paid", after=title)
    elif change.what in BY_YEAR:
        place = (change.segment, change.item), BY_YEAR[change.what]
        target = cell(book["7.2 Experience years"], *place)
    elif change.what == "indication_method":
        column = change.segment or "Whole book"
        return [
            (cell(book["Assumptions"], f"Weight on the {m.replace('_', ' ')} method", column), w)
            for m, w in change.value.items()
            if m != "forecast"
        ]
    else:
        title = wording.subject("", change.what, change.item)
        target = cell(book["Assumptions"], title, change.segment or "Whole book")
    assert target.font.color.rgb == "FF0000FF" or change.segment, "it is not styled as an input"
    word = isinstance(change.value, str)
    return [(target, change.value.replace("_", " ") if word else change.value)]


def save_bare(book, changes, path):
    """With no supplied value, so that every figure read back is one that was worked out."""
    bare = openpyxl.Workbook(write_only=True)
    new = dict(pair for each in changes for pair in typed(book, each))

    def copied(each, sheet):
        if each in new or each.data_type != "s":
            return new.get(each, each.value)
        text = WriteOnlyCell(sheet, each.value)
        text.data_type = "s"
        return text

    for given in book:
        sheet = bare.create_sheet(given.title)
        for row in given.iter_rows():
            sheet.append([copied(each, sheet) for each in row])
    bare.save(path)


def figure(book, key, segment):
    sheet, label = FIGURES[key]
    place = (label, segment or "Whole book")
    return cell(book[sheet], *(place if sheet.startswith("7") else place[::-1])).value


def steadied():
    """The youngest year's reported losses are 30% high, and its paid losses do not follow."""
    inputs = review([FIRST, SECOND], Override("model", "pooled"), split=False)
    rows = inputs.tables["experience"]
    high = (rows["segment"] == FIRST) & (rows["period"] == "2024")
    rows["paid_losses"] = rows["reported_losses"] * 0.9
    rows.loc[high, "reported_losses"] *= 1.3
    return inputs


def by_selections():
    """Under the loss ratio method, with paid losses by part, groups, wages and a yield."""
    stated = {"indication_method": "loss_ratio", "measure": "paid", "investment_yield": 0.04}
    inputs = review([FIRST, SECOND], *(Override(*each) for each in stated.items()))
    rows = inputs.tables["experience"]
    rows.columns = rows.columns.str.replace("reported", "paid")
    inputs.tables["indices"]["series"] = "Wages"
    inputs = in_groups(chosen(inputs, Override("past_merit", 0.97, "2022", FIRST)), FIRST)
    changes = {
        "factors": [
            Override("factor", 1.9, "paid_losses_indemnity 12", FIRST),
            Override("factor", 1.3, "claim_count 12", FIRST),
            Override("tail", 1.15, "paid_losses_medical", SECOND),
            Override("severity_trend", 0.05, "medical"),
            Override("wage_trend", 0.02, segment=SECOND),
            Override("weight", 0.4, "2024", FIRST),
            Override("catastrophe_load", 1.03),
            Override("investment_yield", 0.06, segment=FIRST),
            Override("payout_tail_years", 8),
        ],
        "trends and methods": [
            Override(
                "indication_method", {"forecast": 0.2, "loss_ratio": 0.5, "pure_premium": 0.3}
            ),
            Override("loss_trend", -0.03, "indemnity", FIRST),
            Override("future_loss_trend", 0.04, "medical"),
            Override("frequency_trend", -0.04, segment=SECOND),
            Override("premium_trend", 0.01),
            Override("wage_change", 0.05, "2023", FIRST),
            Override("discount_factor", 0.9, segment=SECOND),
            Override("complement", "trended_present_rates"),
        ],
    }
    return [(name, inputs, each, POINTS) for name, each in changes.items()]


def averaged():
    """Limited paid and reported losses, by every method, with one period at an unusual age."""
    methods = zip(METHODS[1:], ("2024", "2023", "2022", "2021"), strict=True)
    stated = {"indication_method": "loss_ratio", "measure": "average", "model": "latest"}
    stated |= {"expected_loss_trend": 0.03, "loss_limit": 50_000, "excess_from": "book"}
    stated["investment_yield"] = 0.03
    inputs = review(
        [FIRST, SECOND],
        *(Override(*each) for each in stated.items()),
        *(Override("method", *each) for each in methods),
        Override(
            "weekly_limits",
            {"compensation_rate": 0.6, "maximum": 700, "average_wage": 900},
            "2016-01-01",
        ),
    )
    rows = inputs.tables["experience"]
    for part in ("indemnity", "medical"):
        share = 0.5 + 0.13 * rows.groupby(["segment", "period"]).cumcount()
        rows[f"paid_losses_{part}"] = rows[f"reported_losses_{part}"] * share
    rows.loc[rows["period"] == "2022", "valuation_date"] = rows["valuation_date"].replace(
        {"2024-12-31": "2024-06-30"}
    )
    inputs.tables["indices"]["series"] = "Wages"
    large = rows[["segment", "period", "valuation_date"]].assign(excess_losses=2e4, threshold=5e4)
    inputs.tables["large_losses"] = large
    changes = [
        Override("factor", 2.2, "paid_losses_medical 12", FIRST),
        Override("factor", 1.3, "reported_losses_indemnity 24", FIRST),
        Override("tail", 1.1, "paid_losses_indemnity", FIRST),
        Override("paid_weight", 0.2, "medical", FIRST),
    ]
    return "averaged", inputs, changes, POINTS


def cases():
    """Each is a name, a review, the changes, and the figures that must then be exact."""
    annual = review([FIRST, SECOND])
    quarterly = review(
        [FIRST, SECOND],
        Override("exclude", True, "2022Q2"),
        Override("average", "volume_3"),
        Override("exclude_link", True, "reported_losses_medical 2024Q1 3", FIRST),
        Override("method", "bornhuetter_ferguson", "2024Q4", SECOND),
        Override("method", "expected_ratio", "2024Q3", SECOND),
        Override("term_months", 6),
        Override("profit_ratio", 0.04, segment=SECOND),
        Override("weight", 0.5, "2024Q4", FIRST),
        grain=Grain.QUARTER,
        periods=14,
    )
    unsplit = review(
        [FIRST, SECOND],
        Override("model", "latest"),
        Override("method", "bornhuetter_ferguson", "2024", FIRST),
        Override("expected_loss_ratio", 0.7),
        split=False,
    )
    factor = Override("factor", 1.9, "reported_losses_indemnity 12", FIRST)
    claims = Override("factor", 1.5, "claim_count 12", SECOND)
    tail = Override("tail", 1.08, "reported_losses", SECOND)
    costs = {"lae_ratio": 0.2, "variable_expense_ratio": 0.26, "excess_load": 1.07}
    trends = {"premium_trend": 0.01, "future_loss_trend": 0.04, "last_indicated_change": 0.09}
    return [
        ("annual", annual, [], FIGURES),
        *by_selections(),
        averaged(),
        ("quarterly", quarterly, [], FIGURES),
        ("expenses", annual, [Override(*each) for each in costs.items()], FIGURES),
        (
            "a segment's own",
            quarterly,
            [
                Override("fixed_expense_ratio", 0.1, segment=FIRST),
                Override("filed_change", 0.03, segment=SECOND),
                Override("complement", "book"),
                Override("buhlmann_k", 400),
            ],
            FIGURES,
        ),
        (
            "textbook",
            quarterly,
            [
                *(Override(*each) for each in trends.items()),
                Override("complement", "trended_present_rates"),
                Override("weight", 0.1, "2023Q4", SECOND),
                Override("written_rate", 1.7, segment=SECOND),
                Override("credibility_standard", 5000),
            ],
            FIGURES,
        ),
        ("latest", chosen(annual, Override("model", "latest")), [factor, claims], POINTS),
        (
            "blended",
            in_groups(unsplit, FIRST),
            [replace(factor, item="reported_losses 12")],
            POINTS,
        ),
        ("tail", review([FIRST, SECOND], Override("model", "trend"), split=False), [tail], POINTS),
        (
            "audited",
            policy_years([FIRST, SECOND], Override("model", "latest")),
            [Override("factor", 1.1, "earned_premium 24", FIRST)],
            ["projected_loss_ratio", "indicated_change", *TEXTBOOK],
        ),
        ("steadied", steadied(), [Override("factor", 1.48, "reported_losses 12", FIRST)], TEXTBOOK),
        ("auto", annual, [factor], TEXTBOOK),
    ]


def rating_worksheets(fixtures):
    for name, sheet in every_kind_of_worksheet(fixtures).items():
        yield name, as_file(sheet, "xlsx").content


def assert_same_values(supplied, recalculated, name):
    for sheet in supplied:
        again = recalculated[sheet.title]
        for each in (each for row in sheet.iter_rows() for each in row if each.value):
            got, place = again[each.coordinate].value, (name, sheet.title, each.coordinate)
            assert got == each.value or math.isclose(got, each.value, abs_tol=1e-9), place


def test_libreoffice_gets_ratelevels_figures_before_and_after_a_change(tmp_path, fixtures):
    program, listed, made = soffice(), cases(), {}
    for name, inputs, _, _ in listed:
        same = (made[other] for other, given, _, _ in listed if given is inputs and other in made)
        made[name] = next(same, None) or workbook(workpapers(inputs)).content
    made |= dict(rating_worksheets(fixtures))
    changes = {name: changed for name, _, changed, _ in listed}
    books = {content: opened(content, values=False) for content in set(made.values())}
    for number, (name, content) in enumerate(made.items()):
        save_bare(books[content], changes.get(name, ()), tmp_path / f"{number}.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [program, profile, "--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run(
        [*command, *tmp_path.glob("*.xlsx")], check=True, timeout=600, capture_output=True
    )
    out = {n: opened((tmp_path / "out" / f"{at}.xlsx").read_bytes()) for at, n in enumerate(made)}

    for name in (name for name in made if not changes.get(name)):
        assert_same_values(opened(made[name]), out[name], name)
    for name, inputs, changed, exact in listed:
        result, book = chosen(inputs, *changed).indication(), out[name]
        for segment in ("", FIRST, SECOND):
            for key in exact:
                expected = pytest.approx(getattr(result.rates(segment), key), rel=1e-8, abs=1e-9)
                assert figure(book, key, segment) == expected, (name, segment, key)
        assert ("CHANGED" in book["Summary"]["A5"].value) == bool(changed), name
        assert f"{abs(figure(book, 'indicated_change', '')):.1%}" in book["Summary"]["A4"].value

    # Under a fitted model the weights are held, so the workbook is close but not exact.
    for name, inputs, changed, _ in listed[-2:]:
        was, now = (each.indication()[FIRST].rates for each in (inputs, chosen(inputs, *changed)))
        moved = figure(out[name], "indicated_change", FIRST) - was.indicated_change
        assert moved > 0.002, name
        assert moved == pytest.approx(now.indicated_change - was.indicated_change, rel=0.5), name
    in_use = [cell(out["steadied"]["6 Projection"], (n, "2026"), "In use") for n in (FIRST, SECOND)]
    assert [each.value for each in in_use] == [0, 1]
