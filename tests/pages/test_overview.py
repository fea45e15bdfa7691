"""What the Overview says of a book whose indicated changes can be worked by hand."""

import json

import pytest

from data.feeds.suggested import STATES
from data.store.parts import Parts
from forecasting.review.inputs import ReviewInputs
from pages.overview.tile_map import PLACES, on_the_map
from reports.memorandum.whole_book import first_page
from services.review.selecting import Pick
from tests.forecasting.books import by_group
from tests.pages.test_drawing import drawer
from tests.pages.test_outlook import load

# With 40% for expenses, the indicated change is the loss ratio ÷ 60% − 1.
ONE_BIG_RISE = {"California": (90e6, 0.72), "Oregon": (10e6, 0.54), "TX": (20e6, 0.48)}


@pytest.fixture
def draw(client, caplog):
    return drawer(client, caplog)


def flat_book(workspace, segments, years=range(2019, 2025)):
    """`segments` has each one's premium and loss ratio, which are the same in every year."""
    rows = "".join(
        f'"{name}",{year},{premium},{premium * ratio}\n'
        for name, (premium, ratio) in segments.items()
        for year in years
    )
    load(workspace, experience=f"segment,period,earned_premium,ultimate_losses\n{rows}")
    picks = [Pick("variable_expense_ratio", 0.4), Pick("model", "latest")]
    workspace.selecting.pick("mine", picks, "ann")


def lock(workspace, name):
    workspace.selecting.explain("mine", ("", "model", ""), "The book is flat", "ann")
    workspace.reviews.lock("mine", name, load(workspace).fingerprint, "ann")


def nodes(part):
    """Every component of a drawn page, in order."""
    if isinstance(part, dict) and "props" in part:
        yield part
    if isinstance(part, dict | list):
        for each in part.values() if isinstance(part, dict) else part:
            yield from nodes(each)


def text_of(part):
    if isinstance(part, list):
        return "".join(map(text_of, part))
    return text_of(part["props"].get("children")) if isinstance(part, dict) else str(part or "")


def read(page, kind):
    """The text of each component of that type or class."""
    found = nodes(json.loads(page))
    return [text_of(n) for n in found if kind in (n["type"], n["props"].get("className"))]


def ranked_rows(page):
    rows = (each["props"]["children"] for each in nodes(json.loads(page)) if each["type"] == "Tr")
    return [[text for text in map(text_of, row) if text] for row in rows][1:]


def test_the_headline_gives_both_directions_and_the_rows_give_dollars(draw, workspace):
    flat_book(workspace, ONE_BIG_RISE)
    page = draw("/?book=mine")
    assert read(page, "H1") == [
        "Rates could fall in TX and Oregon, and need to rise in California."
    ]
    assert read(page, "lead") == ["Overall, rates need to rise 10.8% from July 1, 2025."]
    assert [row[:3] for row in ranked_rows(page)] == [
        ["California", "+20.0%", "$18.0M"],
        ["TX", "−20.0%", "−$4.00M"],
        ["Oregon", "−10.0%", "−$1.00M"],
        ["Whole book", "+10.8%", "$13.0M"],
    ]
    assert "$18.0M of shortfall less $5.00M of surplus" in page
    assert read(page, "tile fall shade-2")[-1] == "TX−20.0"
    assert "There is no rate history" in read(page, "caution")[0]


def test_the_review_and_the_memorandum_lead_with_both_directions_too(draw, workspace):
    flat_book(workspace, ONE_BIG_RISE)
    split = "Rates could fall in TX and Oregon, and need to rise in California."
    overall = "Overall, rates need to rise 10.8% from July 1, 2025."
    for path in ("review", "exhibits"):
        page = draw(f"/{path}?book=mine")
        assert split in read(page, "H2")
        assert overall in read(page, "P")
    assert "TX: Rates could fall 20.0% from July 1, 2025." in read(
        draw("/review?book=mine&segment=TX"), "H2"
    )
    _, answer, lead, *_ = first_page(workspace.reviews.open(load(workspace)))["blocks"]
    assert "".join(answer["parts"]) == split
    assert overall in str(lead)


def test_many_segments_are_gathered_by_direction_and_have_no_map(draw, workspace):
    large = {f"Large {n}": (100e6, 0.66) for n in range(8)}
    small = {f"Small {n}": (10e6, 0.63 if n < 2 else 0.57) for n in range(5)}
    flat_book(workspace, large | small | {"Empty": (0, 0)})
    page = draw("/?book=mine")
    assert ranked_rows(page)[8:10] == [
        ["2 more to rise", "+5.0%", "$1.00M"],
        ["3 more to fall", "−5.0%", "−$1.50M"],
    ]
    assert read(page, "lead")[0].endswith("This leaves out 1 segment.")
    assert read(page, "tile-map") == []


def test_it_says_what_moved_since_the_last_review(draw, workspace):
    flat_book(workspace, {"Ohio": (30e6, 0.66), "Iowa": (10e6, 0.63)})
    lock(workspace, "Spring")
    page = draw("/?book=mine")
    assert read(page, "lead") == ["A rise of 5.0% to 10.0% is indicated in every state."]
    flat_book(workspace, {"Ohio": (30e6, 0.66), "Iowa": (10e6, 0.75)}, years=[2025])
    workspace.reviews.roll_forward("mine", "ann")
    draft = draw("/?book=mine&review=draft")
    lock(workspace, "Fall")
    for page in (draft, draw("/?book=mine")):
        assert "Iowa moved most, from +5.0% to +25." in page
        assert [row[-1] for row in ranked_rows(page)[:2]] == ["+10.0%", "+5.0%"]
        assert "2025 has come in at 68.2%, against 65.2% projected in Spring" in page
    assert "The largest step since the last review is new data" in page


def test_a_locked_review_is_summed_up_with_no_fit_and_no_segments_tables(
    draw, workspace, monkeypatch
):
    # Watched from the start, since a review that is already open would keep the real method.
    opened, real = [], Parts.read
    monkeypatch.setattr(Parts, "read", lambda parts, n: opened.append(n) or real(parts, n))
    flat_book(workspace, ONE_BIG_RISE)
    lock(workspace, "Spring")
    flat_book(workspace, ONE_BIG_RISE, years=[2025])
    monkeypatch.setattr(ReviewInputs, "fit", lambda *_: pytest.fail("The draft was fitted."))
    page = draw("/?book=mine")
    assert len(ranked_rows(page)) == 4
    assert "The book has newer data than this review." in page
    assert set(opened) <= {0}  # the whole book's part
    draw("/?book=mine&segment=TX")
    assert len(set(opened) - {0}) == 1


def test_a_quarter_is_not_set_against_a_years_permissible_loss_ratio(draw):
    for page in ("/?tab=loss-ratio&", "/forecast?"):
        assert "to be above" not in draw(f"{page}book=eight-states")
    assert "to be above the target of 70.0%" in draw("/?book=eight-states&target=70")


@pytest.mark.parametrize(
    ("names", "codes"),
    [
        (["ohio", "N.Y.", " Washington, D.C.", "WASHINGTON"], ["OH", "NY", "DC", "WA"]),
        (["TX", "Texas", "OK"], ["TX", "OK"]),
        (["Iowa", "Ohio", "USL&H"], ["IA", "OH"]),
        (["AL", "PA", "GL", "WC"], []),  # lines of business
        (["Ohio"], []),
    ],
)
def test_there_is_a_map_if_most_segments_are_states(names, codes):
    assert list(on_the_map(names)) == codes


def test_every_state_has_a_tile():
    assert sorted(PLACES) == sorted(state.code for state in STATES)


def test_a_segment_opens_to_its_industry_groups(draw, workspace):
    shares = {"Office": [0.75] * 6, "Contracting": [0.25] * 6}
    load(workspace, experience=by_group(shares, {"Office": 0.57, "Contracting": 0.84}))
    workspace.selecting.pick("mine", [Pick("variable_expense_ratio", 0.4)], "ann")
    assert ranked_rows(draw("/?book=mine"))[:3] == [
        ["Contracting", "+40.0%", "$10.0M"],
        ["Office", "−5.0%", "−$3.75M"],
        ["All groups", "+6.2%", "$6.25M"],
    ]
