"""Names and keys that repeat, found quickly among millions."""

import unicodedata
from collections.abc import Iterator

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from data.reading.vectors import as_mask

_ROOM = 2**62


def likeness(name: str) -> str:
    """Names that share this differ only by case, spaces, letter width or a final point."""
    return "".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".")


class Coded:
    """A table's columns as whole numbers, each worked out once. A blank is 0."""

    def __init__(self, rows: pd.DataFrame) -> None:
        self._rows = rows
        self._coded: dict[str, tuple[NDArray[np.int64], pd.Index]] = {}

    def column(self, name: str) -> tuple[NDArray[np.int64], pd.Index]:
        if name not in self._coded:
            codes, distinct = pd.factorize(self._rows[name])
            self._coded[name] = codes + 1, distinct
        return self._coded[name]

    def together(self, names: list[str]) -> NDArray[np.int64]:
        joint, size = np.zeros(len(self._rows), np.int64), 1
        for codes, distinct in map(self.column, names):
            if size * (len(distinct) + 1) > _ROOM:
                joint, size = pd.factorize(joint)[0], len(joint)
            joint, size = joint * (len(distinct) + 1) + codes, size * (len(distinct) + 1)
        return joint

    def repeats(self, names: list[str]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The places of rows that repeat an earlier one, and the places of those."""
        none = np.arange(0)
        if "claim_id" in names and _ascending(self._rows["claim_id"]):
            return none, none
        keys = self.together(names)
        if np.diff(np.sort(keys)).all():
            return none, none
        _, firsts, which = np.unique(keys, return_index=True, return_inverse=True)
        again = np.flatnonzero(firsts[which] != np.arange(len(keys)))
        return again, firsts[which[again]]

    def lookalikes(self, name: str) -> Iterator[tuple[int, str, str]]:
        """The place of each name that looks like an earlier one, with both."""
        codes, distinct = self.column(name)
        names = pa.array(distinct.astype("str"), pa.large_string())
        if as_mask(pc.ascii_is_printable(names)).all():
            squeezed = pc.replace_substring(pc.ascii_lower(names), " ", "")
            if pc.count_distinct(pc.ascii_rtrim(squeezed, ".")).as_py() == len(names):
                return
        seen: dict[str, str] = {}
        for code, text in enumerate(names.to_pylist(), 1):
            if (first := seen.setdefault(likeness(text), text)) != text:
                yield int(np.argmax(codes == code)), text, first


def _ascending(names: "pd.Series[str]") -> bool:
    """Claims are often listed by number, and then none can repeat."""
    text = pa.array(names.astype("str"), pa.large_string())
    return bool(pc.all(pc.less(text[:-1], text[1:]), skip_nulls=False).as_py())
