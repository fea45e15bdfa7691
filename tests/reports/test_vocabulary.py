"""Reports and commands use the trade's words. tests/pages/test_drawing.py checks the pages."""

import pytest

from tests.cli.conftest import ratelevel  # noqa: F401
from tests.reports import test_paper, test_workbook
from tests.reports.books import opened, page_texts
from tests.vocabulary import retired, words_of


def test_a_retired_term_is_found_in_a_pages_words_but_not_in_its_keys():
    page = '{"props": {"id": "textbook", "children": ["Gap", {"label": "To file"}, "$4.1m fs"]}}'
    assert words_of(page) == "Gap\nTo file\n$4.1m fs"
    for term in ("Gap", "To file", "$4.1m", "fs", "By the textbook method", "Merit factor"):
        assert retired(term) == [term]
    assert retired("A gap in the triangle of $4.1M, fs", allow_fs=True) == []


def test_the_memorandum():
    sheets = page_texts(test_paper.hostile()[1].content)
    assert retired(" ".join(word for text in sheets for word in text.split())) == []


def test_the_workbook():
    book = opened(test_workbook.hostile()[1])
    cells = (each for sheet in book for row in sheet.values for each in row if each)
    assert retired("\n".join([*book.sheetnames, *map(str, cells)])) == []


@pytest.mark.parametrize(
    "command",
    [
        "forecast experience.csv",
        "backtest experience.csv --model level",
        "indicate experience.csv --assumptions assumptions.toml",
        "--help",
        "indicate --help",
        "review export --help",
    ],
)
def test_the_commands(ratelevel, fixtures, monkeypatch, command):  # noqa: F811
    monkeypatch.chdir(fixtures / "indication")
    ran = ratelevel(*command.split())
    assert ran.code == 0
    assert retired(" ".join(ran.out.split())) == []
