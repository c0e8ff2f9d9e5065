"""The working arrays of a schedule that is swept, and the kernel called on them."""

from __future__ import annotations

import numpy as np

from xl_ipmps.solvers.search.kernels.records import NEVER, Array
from xl_ipmps.solvers.search.layout import Layout
from xl_ipmps.solvers.search.sweeps.kernels.records import BATCH, NODE, SIDE, SWEEP, Graph
from xl_ipmps.solvers.search.sweeps.kernels.sweeping import sweep


class Sweeper:
    """A schedule that is swept forwards and backwards by turns."""

    def __init__(self, layout: Layout, seed: int) -> None:
        ops, anchors = layout.ops, len(layout.op_of)
        self.nodes, self.batches = np.zeros(len(ops), NODE), np.zeros(len(layout.jobs), BATCH)
        for field in ("job", "modes", "modes_end"):
            self.nodes[field] = ops[field]
        self.nodes["mode"] = ops["modes"]
        self.batches["transfer_batch"] = layout.jobs["transfer_batch"]
        self.heads, self.tails = np.zeros(len(ops), SIDE), np.zeros(len(ops), SIDE)
        self.heads["base"] = ops["release"]
        self.heads["feeders"], self.heads["feeders_end"] = ops["feeders"], ops["consumers"]
        self.tails["feeders"], self.tails["feeders_end"] = ops["consumers"], ops["links_end"]
        for field in ("start", "hard", "key"):
            self.tails[field][anchors:] = -NEVER
        self._state = np.zeros(1, SWEEP)
        self.state = self._state[0]
        self.state["anchors"], self.state["softness"] = anchors, 1.0
        self._plant = layout.modes, layout.links, layout.changeovers
        self.order = np.zeros(0, np.int64)
        """The ops that are present, in an order that respects every arc."""
        self.work = 0
        self._random = np.array([(seed | 1,)], [("random", "u8")])
        self._layout = layout

    def sweep(self, backwards: bool, reach: int = 0) -> float:
        """Time and price the schedule, and with a `reach` improve it. Returns the lateness."""
        state, step = self.state, -1 if backwards else 1
        state["backwards"], state["reach"], state["count"] = backwards, reach, len(self.order)
        self.batches["cost"] = self.batches["setups"] = 0
        ahead, behind = (self.heads, self.tails)[::step]
        order, placed = self.order[::step].copy(), np.empty_like(self.order)
        sweep(
            Graph(
                self.nodes,
                ahead,
                behind,
                self.batches,
                *self._plant,
                order,
                placed,
                self._state,
                self._random,
            )
        )
        self.order = _sorted(placed, ahead["key"][placed])[::step]
        self.work += self.work_of_sweep(reach)
        return float(state["hard"])

    def work_of_sweep(self, reach: int) -> int:
        """Its steps of effort, with what is done between two sweeps."""
        return (len(self.order) + 500) * (16 + 3 * reach)

    def add(self, ops: Array, times: Array) -> None:
        """Put `ops` into the order at about those `times`, after a sweep forwards."""
        old = self.heads["key"][self.order]
        old *= self._layout.horizon / old.max(initial=1e-9)
        self.order = _sorted(np.append(self.order, ops), np.append(old, times))
        self.sweep(backwards=False)
        self.sweep(backwards=True)

    def modes(self, field: str) -> Array:
        """That field of each op's present mode."""
        return self._layout.modes[field][self.nodes["mode"][: self.state["anchors"]]]

    def flows(self) -> Array:
        """By anchor: the weight of the paths through the average op on its machine."""
        machines, count = self.modes("machine")[self.order], len(self.nodes)
        flows = np.bincount(machines, self.nodes["flow"][self.order], count)
        return flows / np.maximum(1, np.bincount(machines, minlength=count))

    def slots(self) -> Array:
        """The schedule at rest."""
        slots, nodes = self._layout.slots(), self.nodes[self.order]
        used = slots[: len(nodes)]
        used["op"], used["mode"] = self.order, nodes["mode"]
        used["size"] = self.batches["size"][nodes["job"]]
        return slots


def _sorted(ops: Array, times: Array) -> Array:
    """Ties keep their order. Sixteen bits are enough, and numpy sorts those in linear time."""
    if not len(ops):
        return ops
    ticks = (times - times.min()) * (65_000 / (np.ptp(times) + 1e-9))
    return ops[np.argsort(ticks.astype(np.uint16), kind="stable")]
