"""Every kind of field reads every way of typing a value, or refuses it."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forecasting import InputError
from forecasting.core.periods import long_date
from pages.components import kinds
from reports import wording

PERCENTS = "PERCENT CHANGE SHARE LOSS_RATIO"
PLAIN = "MONEY RATE COUNT NUMBER FACTOR"
EVERY_KIND = f"{PLAIN} {PERCENTS} YEAR DATE".split()
# What each text means to the kinds that read it. Every other kind must refuse it.
MEANINGS = {
    "17500": {PLAIN: 17_500, PERCENTS: 175},
    "17,500": {"MONEY COUNT NUMBER": 17_500},
    "17.500": {"RATE NUMBER FACTOR": 17.5, PERCENTS: 0.175},
    "$17.500": {"RATE": 17.5},
    "17,50": {},
    "1.200,50": {},
    "1,234,567": {PLAIN: 1_234_567, PERCENTS: 12_345.67},
    "$18,500": {"MONEY": 18_500},
    "\N{NO-BREAK SPACE}$ 2.45\t": {"MONEY RATE": 2.45},
    "($1,200)": {"MONEY": -1200},
    "−$43.6M": {"MONEY": -43_600_000},
    "$1.09bn": {"MONEY": 1_090_000_000},
    "40k": {"MONEY COUNT NUMBER": 40_000},
    "1.050": {"RATE NUMBER FACTOR": 1.05, "PERCENT CHANGE SHARE": 0.0105},
    "6": {PLAIN: 6, PERCENTS: 0.06},
    "1": {PLAIN: 1, "PERCENT CHANGE": 0.01},
    "0": {f"{PLAIN} {PERCENTS}": 0},
    "0.06": {"MONEY RATE NUMBER FACTOR": 0.06},
    "-.06": {"MONEY RATE NUMBER FACTOR": -0.06},
    "0.06%": {PERCENTS: 0.0006},
    "(5%)": {PERCENTS: -0.05},
    "−5.0%": {PERCENTS: -0.05},
    "\N{EN DASH}5 %": {PERCENTS: -0.05},
    "+5.0%": {PERCENTS: 0.05},
    "12 1/2%": {PERCENTS: 0.125},
    "(-5%)": {},
    "(5": {},
    "$5%": {},
    "2027": {f"{PLAIN} YEAR": 2027, PERCENTS: 20.27},
    "1/1/2027": {"DATE": date(2027, 1, 1)},
    "7/1/2027": {"DATE": date(2027, 7, 1)},
    "31/12/2027": {"DATE": date(2027, 12, 31)},
    "2027-07-01": {"DATE": date(2027, 7, 1)},
    "Sept. 1st, 2027": {"DATE": date(2027, 9, 1)},
    "3/4/2027": {},
    "2/30/2027": {},
    "1/1/27": {},
    "nan": {},
    "inf": {},
    "1e999": {},
    "9" * 400: {},
    "five": {},
}


@pytest.mark.parametrize("name", EVERY_KIND)
@pytest.mark.parametrize("text", MEANINGS, ids=lambda text: text[:16])
def test_every_kind_reads_every_form_or_refuses_it(name, text):
    kind = getattr(kinds, name)
    meant = [value for names, value in MEANINGS[text].items() if name in names.split()]
    if meant:
        assert [kind.read(text)] == meant
        assert [kind.read(kind.show(meant[0]))] == meant
    else:
        with pytest.raises(InputError):
            kind.read(text)


@pytest.mark.parametrize("text", ["60, 39.5, 0.5", "60% 39.5 % 0.5%,", "[0.6;0.395\t.005]"])
def test_shares_are_read_as_percentages_or_fractions(text):
    assert kinds.SHARES.read(text) == [0.6, 0.395, 0.005]
    assert kinds.SHARES.show([0.6, 0.395, 0.005]) == "60%, 39.5%, 0.5%"


def test_a_load_that_may_be_a_percentage_is_questioned():
    assert [kinds.LOAD.read(text) for text in ("1", "1.02", "2.0")] == [1, 1.02, 2]
    assert kinds.LOAD.read(kinds.LOAD.show(2.0)) == 2
    for text, factor in (("2", "1.02"), ("12", "1.12"), ("2.5%", "1.025")):
        with pytest.raises(InputError, match=f"Type {factor} to add {text.strip('%')}% to losses"):
            kinds.LOAD.read(text)


def test_prose_keeps_its_paragraphs_and_other_text_is_one_line():
    typed = " One.\n\nTwo. \n"
    assert (kinds.PROSE.read(typed), kinds.TEXT.read(typed)) == ("One.\n\nTwo.", "One. Two.")


def test_no_kind_is_left_out_and_a_blank_is_nothing():
    named = {name for name, each in vars(kinds).items() if isinstance(each, kinds.Kind)}
    assert named == {*EVERY_KIND, "LOAD", "PROSE", "SHARES", "TEXT"}
    assert {getattr(kinds, name).read("  ") for name in named} == {None}


@given(st.floats(-1e12, 1e12), st.floats(-3, 3), st.dates(date(1900, 1, 1), date(2100, 1, 1)))
def test_what_the_product_prints_reads_back(amount, ratio, day):
    assert kinds.MONEY.read(wording.dollars(amount)) == pytest.approx(amount, rel=0.006, abs=0.51)
    for printed in (wording.percent(ratio), wording.change(ratio)):
        assert kinds.PERCENT.read(printed) == pytest.approx(ratio, abs=0.00051)
    assert kinds.DATE.read(long_date(day)) == day
