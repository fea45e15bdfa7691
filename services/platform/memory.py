"""Freeing what a large book's fit leaves behind."""

import ctypes
import gc
import sys

import pyarrow as pa


def give_back_memory() -> None:
    """A national book's fit leaves a gigabyte, which the next piece of work would add to."""
    gc.collect()  # its valuations refer to one another, and a server seldom collects
    pa.default_memory_pool().release_unused()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)  # glibc keeps what is freed, and Python's small objects cannot reuse it
