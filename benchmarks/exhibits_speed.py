"""Time the workbook and the paper as segments grow: python benchmarks/exhibits_speed.py [FOLDER]

Segments are simulated states: 48 quarters, with three triangles of 28 ages each. The peer is
pandas writing the same workbook's cells as bare values. With a folder, the files are kept there.
The backtest, which both forms print, is timed apart: it is run once for the two.
It exits 1 if a segment costs over 1.25 times as much among 50 as among 10.
"""

import io
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar

import pandas as pd

from data.samples import SAMPLES
from data.samples.simulated import STATES, simulate
from forecasting.review import TABLES, ReviewInputs
from reports.paper import paper
from reports.workbook import workbook
from services import exhibits

SIZES, ALLOWED, REPEATS = (1, 10, 25, 50), 1.25, 2
_Result = TypeVar("_Result")


def simulated(segments: int) -> ReviewInputs:
    parts: dict[str, list[pd.DataFrame]] = {}
    names = [f"{state} {n + 1}" for n in range(segments // len(STATES) + 1) for state in STATES]
    for draw in range(segments // len(STATES) + 1):
        for kind, rows in simulate(1923 + draw).tables.items():
            if kind in TABLES:
                own = rows.assign(segment=rows["segment"] + f" {draw + 1}")
                parts.setdefault(kind, []).append(own[own["segment"].isin(names[:segments])])
    sample = SAMPLES["eight-states"]
    tables = {kind: pd.concat(each, ignore_index=True) for kind, each in parts.items()}
    return ReviewInputs(tables, sample.settings.basis, sample.choices.overrides)


def timed(work: Callable[[], _Result]) -> tuple[float, _Result]:
    """The least CPU time of a few runs, over all threads."""
    runs = []
    for _ in range(REPEATS):
        started, result = time.process_time(), work()
        runs.append(time.process_time() - started)
    return min(runs), result


def bare_values(sheets: dict[str, pd.DataFrame]) -> None:
    with pd.ExcelWriter(io.BytesIO(), engine="xlsxwriter") as writer:
        for name, cells in sheets.items():
            cells.to_excel(writer, sheet_name=name, header=False, index=False)


def main(folder: Path | None) -> int:
    print("Segments  Backtest  Workbook  pandas, values only  Paper   (CPU seconds)")
    each: dict[int, tuple[float, ...]] = {}
    for size in SIZES:
        inputs = simulated(size)
        paths: dict[str, list[Path]] = {kind: [] for kind in inputs.tables}
        title = "Simulated states"
        dossier = exhibits.from_files(inputs, inputs.indication(), paths, title, simulated=True)
        testing_time, dossier = timed(partial(exhibits.with_backtest, dossier, inputs))
        sheets_time, sheets = timed(partial(workbook, dossier))
        paper_time, printed = timed(partial(paper, dossier))
        cells = pd.read_excel(io.BytesIO(sheets), None, header=None, engine="calamine")
        peer_time, _ = timed(partial(bare_values, cells))
        sizes = f"{len(sheets) / 1e6:.1f} MB and {len(printed.content) / 1e6:.1f} MB"
        times = f"{testing_time:8.2f}  {sheets_time:8.2f}  {peer_time:19.2f}  {paper_time:5.2f}"
        print(f"{size:8}  {times}   {sizes}")
        each[size] = testing_time / size, sheets_time / size, paper_time / size
        if folder:
            (folder / f"{size}.xlsx").write_bytes(sheets)
            (folder / f"{size}.pdf").write_bytes(printed.content)
    growth = [many / few for many, few in zip(each[50], each[10], strict=True)]
    said = "backtest {:.2f}, workbook {:.2f}, paper {:.2f}".format(*growth)
    print(f"A segment among 50, over one among 10: {said}")
    return int(max(growth) > ALLOWED)


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1]) if len(sys.argv) > 1 else None))
