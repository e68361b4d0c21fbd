"""Finds equal keys in long columns. NumPy sorts plain integers several times faster than it ranks them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from railspec.graph.arrays import Bools, Ints

_MIXER = np.uint64(0x9E3779B97F4A7C15)


def sorting_order(keys: Ints) -> Ints:
    """The stable order of keys that are not negative."""
    bits = len(keys).bit_length()
    if int(keys.max(initial=0)).bit_length() + bits > 63:
        return np.argsort(keys, kind="stable")
    return np.sort(keys << bits | np.arange(len(keys))) & ((1 << bits) - 1)


def run_starts(*columns: Ints) -> Bools:
    """Where a row differs from the one before it."""
    starts = np.zeros(len(columns[0]), np.bool_)
    starts[:1] = True
    for column in columns:
        starts[1:] |= column[1:] != column[:-1]
    return starts


def distinct(keys: Ints) -> Ints:
    """The different keys, sorted."""
    keys = np.sort(keys)
    return keys[run_starts(keys)]


def among(keys: Ints, sorted_keys: Ints) -> Bools:
    if not len(sorted_keys):
        return np.zeros(len(keys), np.bool_)
    return np.asarray(sorted_keys.take(np.searchsorted(sorted_keys, keys), mode="clip") == keys)


def equal_rows(columns: Sequence[Ints]) -> tuple[Ints, Bools]:
    """An order that brings equal rows together, and where in it each group starts.

    Rows in a group are always equal. A clash of hashes can, very rarely, leave equal rows in two groups.
    """
    hashes = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        hashes = (hashes ^ (hashes >> np.uint64(29)) ^ column.astype(np.uint64)) * _MIXER
    order = sorting_order((hashes >> np.uint64(len(hashes).bit_length() + 1)).astype(np.int64))
    return order, run_starts(*(column[order] for column in columns))
