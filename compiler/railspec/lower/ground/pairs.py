"""Gives each pair of members one choice, however many rules ask about it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from railspec.graph.arrays import Ints


class PairLiterals:
    def __init__(self) -> None:
        self._keys = np.zeros(0, np.int64)
        self._literals = np.zeros(0, np.int64)

    def of(self, lower: Ints, higher: Ints, create: Callable[[Ints], Ints]) -> Ints:
        """`create` is given the position of one request for each new pair, and returns their literals."""
        keys = (lower << 31) + higher
        distinct, first_request = np.unique(keys, return_index=True)
        is_new = ~np.isin(distinct, self._keys, assume_unique=True)
        if is_new.any():
            all_keys = np.concatenate([self._keys, distinct[is_new]])
            order = np.argsort(all_keys, kind="stable")
            self._literals = np.concatenate([self._literals, create(first_request[is_new])])[order]
            self._keys = all_keys[order]
        return self._literals[np.searchsorted(self._keys, keys)]
