"""A formula that does not give Ratelevel's figure is reported, and never passed off as held."""

from importlib import import_module

import pytest

from data.samples import SAMPLES
from forecasting.review.inputs import ReviewInputs
from reports.render import mismatches
from reports.render.formulas import Cell, tied
from reports.render.matrices import Quotients
from reports.workbook import pricing, sheets_of, workbook
from tests.cli.conftest import ratelevel  # noqa: F401
from tests.reports.books import cell, opened, review, workpapers


@pytest.fixture
def _five_percent_wrong(monkeypatch):
    right = pricing.rate
    monkeypatch.setattr(pricing, "rate", lambda *terms: right(*terms) * 1.05)


def test_only_a_figure_that_is_meant_to_be_held_is_held():
    half = Cell(1.0) / Cell(2.0)
    looks = [tied(half, 0.5).look, tied(half, 0.525).look, tied(half, 0.525, hold=True).look]
    assert looks == ["plain", "mismatch", "held"]
    assert tied(Cell(1.0) / Cell(0.0), 0.5).look == "mismatch"


@pytest.mark.usefixtures("_five_percent_wrong")
def test_a_wrong_formula_is_announced_listed_and_gives_way_to_ratelevels_figure():
    made = workpapers(review(["Ohio"], split=False))
    right = made.indication["Ohio"].rates.experience_change
    with pytest.warns(RuntimeWarning, match="do not tie"):
        written = workbook(made)
    (warning,) = written.warnings
    assert "7 Indication" in warning
    book = opened(written.content)
    assert warning in [each for row in book["Summary"].values for each in row]
    listed = [
        cell(book["Mismatches"], "7 Indication", heading).value
        for heading in ("Column", "The formula gives", "Ratelevel's figure")
    ]
    assert listed == ["Ohio", pytest.approx((1 + right) * 1.05 - 1), pytest.approx(right)]
    shown = cell(book["7 Indication"], "Change before credibility", "Ohio")
    assert (shown.value, shown.font.italic) == (pytest.approx(right), False)
    assert shown.fill.fgColor.rgb == "FFFFC7CE"


def test_a_wrong_link_ratio_is_marked_in_its_triangle(monkeypatch):
    def turned(amounts, rows, pairs):
        return Quotients(amounts, rows, [pairs[0][::-1], *pairs[1:]])

    monkeypatch.setattr(import_module("reports.workbook.triangles"), "Quotients", turned)
    made = workpapers(review(["Ohio"], split=False, periods=5))
    with pytest.warns(RuntimeWarning, match="do not tie"):
        sheet = opened(workbook(made).content)["2.1 Ohio"]
    first = made.forecast["Ohio"].development["reported_losses"].triangle.loc["2021"]
    shown = cell(sheet, "2021", "12–24")
    assert shown.value == pytest.approx(first[24] / first[12])
    assert shown.fill.fgColor.rgb == "FFFFC7CE"


@pytest.mark.usefixtures("_five_percent_wrong")
@pytest.mark.filterwarnings("ignore:Workbook formulas do not tie")
def test_the_command_warns_of_a_wrong_formula(ratelevel, fixtures, tmp_path):  # noqa: F811
    folder = fixtures / "indication"
    given = [folder / "experience.csv", "--assumptions", folder / "assumptions.toml"]
    done = ratelevel("indicate", *given, "--xlsx", tmp_path / "out.xlsx")
    assert "does not give Ratelevel's figure" in " ".join((done.out + done.err).split())


@pytest.mark.parametrize("name", ["eight-states", "schedule-p-total", "schedule-p-large"])
def test_the_samples_have_no_mismatch(name):
    sample = SAMPLES[name]
    inputs = ReviewInputs(sample.tables(), sample.settings.basis, sample.choices.overrides)
    assert mismatches.reported(sheets_of(workpapers(inputs)))[1] == ()
