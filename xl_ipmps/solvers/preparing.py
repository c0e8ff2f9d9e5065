"""Compile every kernel ahead of the first solve. numba uses one core, so two processes share."""

from __future__ import annotations

import os
import subprocess
import sys
from contextlib import ExitStack, suppress

from xl_ipmps.plant.problem import Problem
from xl_ipmps.solvers import bounds, listing, search
from xl_ipmps.solvers.compiling import NOTE
from xl_ipmps.solvers.run import Run
from xl_ipmps.solvers.search import sweeps

_OURS, _THEIRS = (search, bounds), (listing, sweeps)


def prepare(run: Run) -> None:
    """Load every kernel. What must be compiled first is announced on `run`."""
    with ExitStack() as waiting:
        if (os.cpu_count() or 1) > 1 and not (search.is_ready() or listing.is_ready()):
            waiting.enter_context(run.paused(NOTE))
            with suppress(OSError):  # whatever it does not compile is compiled below
                command, quiet = [sys.executable, "-P", "-m", __name__], subprocess.DEVNULL
                other = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
                waiting.enter_context(other)
        for solver in _OURS:
            solver.prepare(run)
    for solver in _THEIRS:
        solver.prepare(run)


if __name__ == "__main__":
    for solver in _THEIRS:
        solver.prepare(Run(Problem((), ())))
