"""A table that shows parts and their total says when the parts are rounded."""

import pytest

from cli.printing.output import print_exhibit
from pages.components import grids
from reports.exhibits import Column, Exhibit, in_lines
from reports.exhibits.exhibit import ROUNDED
from reports.render import blocks

A, B, C = (Column(key, key.upper(), "amount") for key in "abc")


def down(parts, total, holds="amount"):
    column = Column("a", "A", holds)
    return Exhibit("", [{"a": each} for each in parts], [column]).with_total({"a": total})


def across(*columns, **row):
    return Exhibit("", [row], columns)


@pytest.mark.parametrize(
    ("exhibit", "says"),
    [
        (down([1.4, 1.4], 2.8), True),  # 1 and 1 make 3
        (down([1 / 3] * 3, 1.0, "percent"), True),
        (down([1_004_000, 1_004_000], 2_008_000, "dollars"), True),  # $1.00M twice is $2.01M
        (down([1_004_000, 1_004_000], 2_008_000), False),
        (down([0.25, 0.75], 1.0, "percent"), False),
        (down([1.4, 1.8], 1.6), False),  # an average
        (down([1.4], 1.4), False),
        (across(A, B, C, a=1.4, b=1.4, c=2.8), True),
        (across(A, B, C, a=2.8, b=1.4, c=1.4), True),
        (across(A, B, C, a=1.4, b=1.4, c=1.96), False),
        (across(A, C.noting("= {a} − {b}"), B, a=3.6, b=1.2, c=2.4), True),
        (in_lines([A, B, C], [("Ohio", {"a": 1.4, "b": 1.4, "c": 2.8})]), True),
    ],
)
def test_it_says_so_once_on_a_page_on_paper_and_in_the_terminal(exhibit, says, capsys):
    print_exhibit(exhibit)
    printed = grids.draw("t", exhibit), blocks.table(exhibit), capsys.readouterr().out
    assert [str(each).count(ROUNDED) for each in printed] == [says] * 3
