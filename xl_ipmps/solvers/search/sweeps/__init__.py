"""The mix search for large plants, where an LP for the sizes would take too long."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from xl_ipmps.solvers.compiling import announced, is_compiled
from xl_ipmps.solvers.run import Run

_KERNELS = Path(__file__).parent / "kernels"


def is_ready() -> bool:
    """Whether sweeps can start without compiling."""
    return is_compiled(_KERNELS)


def prepare(run: Run) -> None:
    """Load the kernel. If it must be compiled first, that is announced on `run`."""
    with announced(run, _KERNELS):
        _load_kernel()


@cache
def _load_kernel() -> None:
    from xl_ipmps.solvers.search.layout import smallest
    from xl_ipmps.solvers.search.sweeps.sweeper import Sweeper

    Sweeper(smallest(), 0).sweep(backwards=False)
