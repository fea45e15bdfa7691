"""The injury books' error when each constant of the borrowed response is chosen on the other books.

    RATELEVEL_REFERENCE_DATA=FOLDER python -m benchmarks.left_out

Each row changes one constant. For each book, the last lines name the row that does best on all
the other books, and give that row's error on the book that was left out.
"""

import os
from contextlib import nullcontext
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import pandas as pd

from benchmarks.accuracy.injuries import BOOKS, injuries
from benchmarks.accuracy.scoring import score
from forecasting.models.pooled import complement

_POOLED = "forecasting.models.pooled"
_BORROWED = complement.borrowed


def _complement(size: float) -> tuple[str, object]:
    return f"{_POOLED}.complement.borrowed", lambda panel: _BORROWED(
        replace(panel, complement=size)
    )


CHANGES: dict[str, tuple[str, object]] = {
    "a complement of 0.35": _complement(0.35),
    "a complement of 1.05": _complement(1.05),
    "no growth is recent a year on": ("forecasting.inputs.indices._STILL_NEW", 0.0),
    "three quarters of it is": ("forecasting.inputs.indices._STILL_NEW", 0.75),
    "links tested on all years": (f"{_POOLED}.index_term._YEARS_TESTED", 1000),
}


def main() -> None:
    if not (named := os.environ.get("RATELEVEL_REFERENCE_DATA")):
        print("Skipped: RATELEVEL_REFERENCE_DATA does not name the folder of reference data.")
        return
    books, errors = {title: book(Path(named)) for title, book in BOOKS.items()}, {}
    for what in ("as built", *CHANGES):
        with patch(*CHANGES[what]) if what in CHANGES else nullcontext():
            errors[what] = {
                title: score(pd.concat(injuries(book, ["auto"])))["against trend"]["auto"]
                for title, book in books.items()
            }
    table = pd.DataFrame(errors).T
    print(table.to_string(float_format="%.3f"), end="\n\n")
    for title in books:
        best = str(table.drop(columns=title).mean(axis="columns").idxmin())
        print(f"{title:<24}{table[title][best]:.3f}  {best}")


if __name__ == "__main__":
    main()
