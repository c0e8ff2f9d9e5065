"""A flag by which compiled kernels, which cannot look at the clock, learn that time is up."""

from __future__ import annotations

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np


@contextmanager
def halting(over: Callable[[], bool], flag: Any = None) -> Iterator[Any]:
    """An array, `flag` if one is given, whose one item is set soon after `over` says so."""
    done, flag = threading.Event(), np.zeros(1, np.int64) if flag is None else flag

    def watch() -> None:
        while not done.wait(0.02):
            if over():
                flag[0] = 1

    threading.Thread(target=watch, name="ipmps-halt", daemon=True).start()
    try:
        yield flag
    finally:
        done.set()
