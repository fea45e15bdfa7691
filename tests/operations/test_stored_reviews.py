"""Format 3 loses nothing, keeps no amount twice, and reads a segment only when it is asked for."""

import io
from dataclasses import fields, is_dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from pyarrow import parquet

from data.store import numbers
from data.store.locked import dump_review, load_review
from data.store.parts import Parts
from data.store.records import StoreError
from forecasting import Basis, InputError
from forecasting.review.inputs import ReviewInputs
from forecasting.review.overrides import Override
from tests.services.test_reviews import ROWS

EXPENSES = (Override("variable_expense_ratio", 0.3),)
MANY = pd.concat(  # more segments than are compressed together
    ROWS[ROWS["segment"] == "NY"].assign(
        segment=f"S{n}", reported_losses=lambda rows, n=n: rows["reported_losses"] * (1 + n / 7)
    )
    for n in range(10)
)


def assert_same(kept, made, path="result"):
    """To the last bit, with the same types."""
    if isinstance(made, pd.DataFrame):
        pd.testing.assert_frame_equal(kept, made, check_exact=True, obj=path)
    elif is_dataclass(made):
        assert type(kept) is type(made)
        for name in (each.name for each in fields(made)):
            assert_same(getattr(kept, name), getattr(made, name), f"{path}.{name}")
    elif isinstance(made, dict):
        assert_same(list(kept.items()), list(made.items()), path)
    elif isinstance(made, list | tuple):
        for place, pair in enumerate(zip(kept, made, strict=True)):
            assert_same(*pair, f"{path}[{place}]")
    else:
        assert kept == made or (kept != kept and made != made), path


@pytest.fixture(scope="module")
def results():
    inputs = ReviewInputs({"experience": MANY}, Basis(), EXPENSES)
    fit = inputs.fit()
    return fit.forecast, inputs.indication(fit)


@pytest.fixture(scope="module")
def document(results):
    return dump_review(results, lambda: MANY)


@pytest.fixture
def read(monkeypatch):
    """The number of each part that is read."""
    seen, real = [], Parts.read
    monkeypatch.setattr(Parts, "read", lambda parts, n: seen.append(n) or real(parts, n))
    return seen


def test_every_result_of_the_sample_survives_being_stored(workspace):
    book = workspace.books.open("eight-states")
    workspace.reviews.lock(book.id, "First", book.fingerprint, "ann")
    stored = workspace.reviews.stored(workspace.books.open(book.id), 1)
    forecast, indication = workspace.results.forecast(book), workspace.results.indication(book)
    assert_same(stored.forecast["Texas"], forecast["Texas"])
    assert_same(stored.indication["Texas"], indication["Texas"])
    assert_same(stored.forecast.total, forecast.total)
    assert_same(stored.indication.total, indication.total)


def test_the_whole_book_is_read_from_its_own_part(results, document, read):
    forecast, indication = load_review(document, lambda: pytest.fail("The table was read."))
    assert_same(forecast.attention, results[0].attention)
    assert_same(indication.total, results[1].total)
    assert_same(indication.headlines, results[1].headlines)
    assert [each.caveats for each in forecast.segments] == [x.caveats for x in results[0].segments]
    assert read == [0]

    assert_same(forecast["S9"].history, results[0]["S9"].history)
    assert_same(indication["S9"], results[1]["S9"])
    assert read == [0, 10]


def test_triangles_come_from_the_experience_and_are_checked_against_it(results, document):
    assert_same(load_review(document, lambda: MANY)[0]["S8"], results[0]["S8"])
    altered = MANY.assign(reported_losses=MANY["reported_losses"] + 1)
    for other in (lambda: altered, None):
        with pytest.raises(StoreError, match="do not match the experience"):
            _ = load_review(document, other)[0]["S8"].development


def test_a_cell_that_is_not_in_the_experience_is_kept_in_the_review(results):
    """As when large losses are limited, or industry groups are added up."""
    half = MANY[MANY["period"].astype(int) % 2 == 0]
    kept, _ = load_review(dump_review(results, lambda: half), lambda: half)
    assert_same(kept["S3"].development, results[0]["S3"].development)


def test_a_table_keeps_its_types_and_blanks():
    table = pd.DataFrame(
        {
            "text": pd.Series(["a", None, "nan"], dtype="str"),
            "mixed": [1, True, None],
            "objects": pd.Series(["x", "y", "z"], dtype=object),
            "whole": [1, 2, 3],
            12: [np.nan, -np.inf, -0.0],
        }
    ).set_axis(pd.Index(["p", "p", "q"], name="period"))
    tables = [table, table[:0], table[[]], pd.DataFrame()]
    assert_same(load_review(dump_review(tables)), tables)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(arrays(np.float64, (2, 9), elements=st.floats() | st.floats(0.5, 2)))
def test_columns_come_back_bit_for_bit_even_by_recipes_made_for_others(drawn):
    packer, (a, b) = numbers.Packer(), np.random.default_rng(1).lognormal(size=(2, 9))
    for first, second in ((a, b), drawn):
        with np.errstate(all="ignore"):
            columns = [first, second, first * second, 3 * first / second, first[::-1].copy()]
        layout, integers = packer.pack(columns)
        assert [each[1:2] for each in layout] == [[], [], ["×"], ["÷"], ["reversed"]]
        back = numbers.unpack(layout, integers)
        assert [each.tobytes() for each in back] == [each.tobytes() for each in columns]


def test_a_newer_format_is_refused_by_name(document):
    newer, table = io.BytesIO(), parquet.read_table(io.BytesIO(document))
    parquet.write_table(table.replace_schema_metadata({"ratelevel.format": "4"}), newer)
    with pytest.raises(InputError, match="newer release"):
        load_review(newer.getvalue())
