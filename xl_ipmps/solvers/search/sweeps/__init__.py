"""The mix search for large plants, where an LP for the sizes would take too long."""

from __future__ import annotations

from functools import cache
from pathlib import Path

from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.solvers.compiling import announced, smallest_plant
from xl_ipmps.solvers.run import Run

_KERNELS = Path(__file__).parent / "kernels"


def prepare(run: Run) -> None:
    """Load the kernel. If it must be compiled first, that is announced on `run`."""
    with announced(run, _KERNELS):
        _load_kernel()


@cache
def _load_kernel() -> None:
    from xl_ipmps.solvers.search.layout import Layout
    from xl_ipmps.solvers.search.sweeps.sweeper import Sweeper

    Sweeper(Layout(instance_of(smallest_plant())), 0).sweep(backwards=False)
