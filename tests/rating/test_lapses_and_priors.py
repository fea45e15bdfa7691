import pandas as pd
import pytest

from rating import InputError, SplitPlan, rate_book, worksheet

CLASSES = pd.DataFrame(
    [{"class_code": "1", "manual_rate": 2, "expected_loss_rate": 1, "d_ratio": 0.4}]
)
EXPOSURE = pd.DataFrame(
    [("Here", 2023, 1e6, 0.6), ("Here", 2025, 1e6, None), ("Gone", 2023, 9e6, None)],
    columns=["risk", "policy_year", "payroll", "prior_mod"],
).assign(class_code="1")
TERMS = {"split_point": 10_000, "weight": 0.1, "ballast": 20_000, "window_years": 3, "lag_years": 1}


def test_a_lapsed_risk_keeps_its_mod_but_is_not_in_the_off_balance():
    book = rate_book(SplitPlan(**TERMS), CLASSES, EXPOSURE)
    # With no losses, (0.9 × excess + B) ÷ (E + B), for E of 20,000 and 90,000.
    assert book.risks["mod"].tolist() == [0.77, 0.62]
    assert book.off_balance == pytest.approx(0.77)
    assert book.risks["reason"][1].startswith("Lapsed")


def test_an_old_prior_mod_is_shown_with_its_year():
    sheet = worksheet(SplitPlan(**TERMS, swing_limit=0.25), CLASSES, EXPOSURE, None, "Here")
    assert sheet.mod == 0.75
    assert [(n.value, n.how) for n in sheet.lines if n.label == "Prior mod"] == [
        (0.6, "Given for 2023")
    ]
    assert any("out-of-date prior mod" in note for note in sheet.notes)


def test_a_maximum_mod_typed_as_a_percentage_is_refused():
    with pytest.raises(InputError, match="is a factor"):
        SplitPlan(**TERMS, maximum_mod=150)
