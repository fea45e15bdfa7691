"""A column of cells, and quick ways through its ordinary ones.

These never refuse a cell. They leave what is not plain to the parsers of `cells`, and give what
those would for the rest.
"""

import math
import re
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from data.reading.sheet import Cell

Mask = NDArray[np.bool_]
_SAMPLE = 2000
_EITHER_MARK = r"^\D*[1-9]\d{0,2}[.,]\d{3}\D*$"
_SPACE, _TILDE = b" ~"


class Cells:
    """`values` is untrimmed Arrow text from a text file, or a list from a workbook."""

    def __init__(self, values: "pa.Array | list[Cell]") -> None:
        self.values = values
        self.text = None if isinstance(values, list) else values

    def __len__(self) -> int:
        return len(self.values)

    @cached_property
    def coded(self) -> tuple[list[Cell], NDArray[np.intp]]:
        """The different cells in the order of the file, and which of them each row has."""
        if self.text is not None:
            encoded = self.text.dictionary_encode()
            cells = [cell.strip() for cell in encoded.dictionary.to_pylist()]
            return cells, encoded.indices.to_numpy()
        # With its type, since 0.5 shown as 50% is equal to a plain 0.5 but is not read like one.
        seen: dict[tuple[type, Cell], int] = {}
        codes = [seen.setdefault((type(cell), cell), len(seen)) for cell in self.values]
        return [cell for _, cell in seen], np.array(codes, np.intp)

    @property
    def distinct(self) -> list[Cell]:
        return [cell for cell in self.coded[0] if cell != ""]

    def where(self, mask: Mask) -> "Cells":
        """Of a text file's cells."""
        return self if self.text is None or mask.all() else Cells(self.text.filter(mask))

    def marked(self) -> list[Cell]:
        """Enough of the cells with a point or comma to show the decimal mark, if any does."""
        if self.text is None or len(self) <= _SAMPLE:
            return self.distinct
        if not (has_byte(self.text, b".,")):
            return []
        first = [cell.strip() for cell in self.text[:_SAMPLE].to_pylist()]
        found: list[Cell] = [cell for cell in first if "." in cell or "," in cell]
        if all(re.match(_EITHER_MARK, str(cell)) for cell in found):
            marked = self.text.filter(pc.match_substring_regex(self.text, "[.,]"))
            telling = marked.filter(pc.invert(pc.match_substring_regex(marked, _EITHER_MARK)))
            found += [c.strip() for some in (marked, telling) for c in some[:_SAMPLE].to_pylist()]
        return found


def _bytes(text: pa.Array) -> tuple[NDArray[np.uint8], NDArray[np.int32]]:
    """All the cells end to end, and where each starts and the last ends."""
    _, ends, data = text.buffers()
    offsets = np.frombuffer(ends, np.int32)[text.offset : text.offset + len(text) + 1]
    codes = np.frombuffer(data or b"", np.uint8)[offsets[0] : offsets[-1]]
    return codes, offsets - offsets[0]


def has_byte(text: pa.Array | pa.ChunkedArray, wanted: bytes) -> bool:
    chunks = text.chunks if isinstance(text, pa.ChunkedArray) else [text]
    return any((_bytes(c)[0] == byte).any() for c in chunks if len(c) for byte in wanted)


def as_mask(flags: pa.Array | pa.ChunkedArray) -> Mask:
    return np.array(flags.to_numpy(zero_copy_only=False), bool)


def _only(text: pa.Array, kept: Mask) -> pa.Array:
    """With the other cells null, and nothing copied."""
    if text.offset:
        text = pa.concat_arrays([text])
    valid = pa.py_buffer(np.packbits(kept, bitorder="little"))
    return pa.Array.from_buffers(text.type, len(text), [valid, *text.buffers()[1:]])


def plain_names(text: pa.Array) -> tuple[pa.Array, Mask]:
    """The cells that need no tidying, with null for the rest, and which those are."""
    codes, offsets = _bytes(text)
    plain = np.diff(offsets) > 0
    if len(codes):
        first = codes.take(offsets[:-1], mode="clip")
        last = codes.take(offsets[1:] - 1, mode="clip")
        plain &= (first != _SPACE) & (last != _SPACE) & (first != ord("#")) & (first != ord("'"))
        odd = (codes < _SPACE) | (codes > _TILDE)
        spaces = codes == _SPACE
        odd[1:] |= spaces[1:] & spaces[:-1]
        plain[np.searchsorted(offsets, np.flatnonzero(odd), side="right") - 1] = False
    return _only(text, plain), plain


def plain_numbers(text: pa.Array, mark: str | None, scale: float) -> NDArray[np.float64]:
    """Cells such as 1234.5, $1,234.50 and (500), times `scale`. The rest are NaN."""
    power = round(math.log10(scale))
    if not math.isclose(scale, 10.0**power, rel_tol=1e-15):
        return np.full(len(text), np.nan)
    values = None
    if not power and (mark == "." or not has_byte(text, b".")):
        values = _cast(_only(text, np.diff(_bytes(text)[1]) > 0))
    if values is None:
        digits = _digits(text, mark)
        # As an exponent, so that 1.005 thousand is exactly 1005.
        values = _cast(pc.binary_join_element_wise(digits, f"e{power}", "") if power else digits)
    return np.full(len(text), np.nan) if values is None else values


def _cast(text: pa.Array) -> NDArray[np.float64] | None:
    try:
        text[:_SAMPLE].cast(pa.float64())  # a cast is slow to fail
        values = np.array(text.cast(pa.float64()).to_numpy(zero_copy_only=False))
    except pa.ArrowInvalid:
        return None
    values[np.isinf(values)] = np.nan
    return values


def _digits(text: pa.Array, mark: str | None) -> pa.Array:
    """Amounts with their dollar signs, brackets and thousands marks taken out."""
    group = "." if mark == "," else ","
    number = rf"(?:[1-9]\d{{0,2}}(?:[{group} ]\d{{3}})+|\d+)(?:[{mark}]\d+)?" if mark else r"\d+"
    form = rf"^ *(?:-?\$? *{number}|\$? *\({number}\)|\(\${number}\)) *$"
    ordinary = as_mask(pc.match_substring_regex(text, form))
    codes, offsets = _bytes(text)
    spelling = np.zeros(256, np.uint8)
    spelling[list(f"0123456789-({mark or '.'}".encode())] = list(b"0123456789--.")
    spelt = spelling[codes]
    kept = spelt > 0
    ends = np.zeros(len(codes) + 1, np.int32)
    np.cumsum(kept, out=ends[1:])
    buffers = [None, pa.py_buffer(ends[offsets]), pa.py_buffer(spelt[kept])]
    return _only(pa.Array.from_buffers(pa.string(), len(text), buffers), ordinary)
