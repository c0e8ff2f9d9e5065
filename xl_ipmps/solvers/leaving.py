"""Ending the process while a stopped solver is still at work."""

from __future__ import annotations

import atexit
import os
import sys
import threading
import time
from contextlib import suppress

_PATIENCE = 0.05


def leave_if_solvers_linger(exit_code: int) -> None:
    """End the process now if Python would otherwise wait for one of our threads.

    Compiling cannot be interrupted, and Excel stays frozen until Python has gone. A daemon thread
    would not do: it can crash inside LLVM or HiGHS while the interpreter is taken down around it.
    """
    ours = [t for t in threading.enumerate() if t.name.startswith("ipmps") and not t.daemon]
    deadline = time.monotonic() + _PATIENCE
    for thread in ours:
        thread.join(max(0.0, deadline - time.monotonic()))
    if any(thread.is_alive() for thread in ours):
        atexit._run_exitfuncs()  # on a Mac, xlwings' resets the status bar
        for stream in (sys.stdout, sys.stderr):
            with suppress(OSError, AttributeError):
                stream.flush()
        os._exit(exit_code)
