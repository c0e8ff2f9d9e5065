"""The text that IPMPS_PLANT shows in its cell, and the ranges that it stands for."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Hashable
from hashlib import sha256

from xl_ipmps.excel.arguments import refuse
from xl_ipmps.excel.tables import Contents

PREFIX = "IPMPS plant "
MOST_KEPT = 256


class Handles:
    """A handle changes with the contents, which is what makes Excel recalculate its users."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: OrderedDict[str, tuple[Contents, Hashable | None]] = OrderedDict()

    def issue(self, contents: Contents, ranges: Hashable | None) -> str:
        """A handle, which replaces the earlier ones of the same `ranges`."""
        handle = PREFIX + sha256(contents.digest + ascii(ranges).encode()).hexdigest()[:12]
        with self._lock:
            for old in [h for h, (_, of) in self._kept.items() if ranges and of == ranges]:
                del self._kept[old]
            self._kept[handle] = contents, ranges
            if len(self._kept) > MOST_KEPT:
                self._kept.popitem(last=False)
        return handle

    def contents(self, handle: str) -> Contents:
        """Raises InputError for a handle that was saved with the workbook, or pasted as a value."""
        with self._lock:
            if handle not in self._kept:
                remedy = "Refer to the cell that holds IPMPS_PLANT, and press Ctrl+Alt+F9."
                refuse("This plant has not been read since Excel started.", remedy)
            self._kept.move_to_end(handle)
            return self._kept[handle][0]
