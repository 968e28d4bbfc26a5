"""Threads that share a field by levels.

The kernels release the interpreter's lock. Unlike Numba's own parallel loops they may be entered by
several runs at once, as in a sweep, and they compile once for any number of threads.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from typing import Any

from numba import config

CELLS_A_THREAD = 50_000  # with fewer, waking a thread costs as much as it saves


def useful_threads(cells: int) -> int:
    """As many as the grid can keep busy, within NUMBA_NUM_THREADS and OMP_NUM_THREADS."""
    limit = config.NUMBA_NUM_THREADS  # type: ignore[attr-defined]
    if (asked := os.environ.get("OMP_NUM_THREADS", "")).isdecimal():
        limit = min(limit, int(asked))
    return max(min(limit, cells // CELLS_A_THREAD), 1)


class Team:
    """The caller is one of the threads. The others end when the team is dropped."""

    def __init__(self, threads: int, levels: int) -> None:
        self.size = min(threads, levels)
        self._slabs = list(pairwise(levels * part // self.size for part in range(self.size + 1)))
        self._pool = ThreadPoolExecutor(max(self.size - 1, 1))

    def share(self, kernel: Callable[..., Any], *arguments: Any) -> list[Any]:
        """The results of kernel(first, last, *arguments) on each slab of levels, top first."""
        others = [self._pool.submit(kernel, *slab, *arguments) for slab in self._slabs[1:]]
        return [kernel(*self._slabs[0], *arguments), *(other.result() for other in others)]
