"""Any dialect reads back, and any damage gives rows or a refusal."""

import csv
import io
import zipfile
from contextlib import suppress

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from data.reading import TableError, read_table
from data.reading.rules import problems_in
from data.tables import KINDS
from data.workbook import template

kinds = st.sampled_from(list(KINDS.values()))
JUNK = [*'",;\t\n\r\0%$-(.é²<', "", "Total", "($000)", "9999", "1e400", "date", "year", "13/1/24"]
edits = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(JUNK)), min_size=1, max_size=3
)


def as_csv(rows, **dialect):
    text = io.StringIO()
    csv.writer(text, **dialect).writerows(rows)
    return text.getvalue()


def mutated(content, changes):
    for where, length, junk in changes:
        start = int(where * len(content))
        content = content[:start] + junk.encode() + content[start + length :]
    return content


def assert_sound_or_refused(content, kind):
    with suppress(TableError):
        table = read_table(content, "file", kind)
        required = [column.name for column in table.kind.columns if column.required]
        assert len(table.rows)
        assert table.rows[required].notna().all(axis=None)
        assert not np.isinf(table.rows.select_dtypes("number")).any(axis=None)
        assert not problems_in(table.rows, table.kind)


@given(
    cents=st.lists(st.integers(-(10**12), 10**12), min_size=1, max_size=6),
    separator=st.sampled_from(",;\t|"),
    european=st.booleans(),
    grouping=st.sampled_from(["", ","]),
    quoting=st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    ending=st.sampled_from(["\n", "\r\n", "\r"]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
)
def test_any_dialect_reads_back(cents, separator, european, grouping, quoting, ending, encoding):
    marks = str.maketrans(",.", ".,") if european else {}
    rows = [['Côte, "Nord"', str(2000 + i), n / 100, 5] for i, n in enumerate(cents)]
    shown = [
        [s, p, f"{amount:{grouping}.2f}".translate(marks), paid] for s, p, amount, paid in rows
    ]
    text = as_csv(
        [["segment", "period", "earned_premium", "paid_losses"], *shown],
        delimiter=separator,
        quoting=quoting,
        lineterminator=ending,
    )
    assert read_table(text.encode(encoding), "file").rows.to_numpy().tolist() == rows


@settings(max_examples=300)
@given(kinds, edits, st.booleans())
def test_damaged_text(kind, changes, told):
    content = mutated(as_csv(kind.example).encode(), changes)
    assert_sound_or_refused(content, kind if told else None)


@settings(max_examples=100)
@given(kinds, edits, st.sampled_from(["sheet1", "workbook", "styles", "sharedStrings", None]))
def test_damaged_workbooks(kind, changes, part):
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(template(kind))) as source, zipfile.ZipFile(buffer, "w") as out:
        for name in source.namelist():
            content = mutated(source.read(name), changes if f"/{part}." in name else [])
            out.writestr(zipfile.ZipInfo(name), content)
    assert_sound_or_refused(mutated(buffer.getvalue(), [] if part else changes), None)
