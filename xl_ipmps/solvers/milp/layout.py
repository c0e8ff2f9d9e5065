"""The MILP's index sets: every job that might be made, its ops, and where and when they may run."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

from xl_ipmps.plant.problem import Problem
from xl_ipmps.scheduling.instance import Instance, instance_of
from xl_ipmps.scheduling.machines import Axis
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, NONE, Op
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.windows import Window, windows

_LONGEST_NAME = 24


@dataclass(eq=False)
class Node:
    """Op `v` in the model. `op` is a copy of it, at its job's largest size.

    If it has units left, they are from `least` to `op.left`. `windows` has the modes that could
    be in time. Feeders have lower numbers.
    """

    v: int
    op: Op
    name: str
    least: float
    windows: dict[int, Window]
    feeders: list[Node]
    consumers: list[Node] = field(default_factory=list)

    @cached_property
    def opens(self) -> float:
        """If it is made, it holds nothing sooner, except for a set-up longer than its shortest."""
        return min(window.opens for window in self.windows.values())

    @cached_property
    def closes(self) -> float:
        """It ends no later."""
        return max(window.closes for window in self.windows.values())


class Layout:
    """`published` keeps the ops of a product that cannot be made, as the paper's model does.

    The `instance` counts in the plan's minutes. Unless it is `padded` with such products, it
    numbers jobs, ops and modes as the plant's own does.

    `sizes` has the smallest and the largest of each job that can be made. By queue, `machines` has
    the mode in which each node runs there, `holders` the modes in which it holds the queue to its
    end, as a machine or as a crew, and `setters` those in which it does so for its set-up alone.
    On a `changing` resource a set-up depends on what ran before. `twins` are interchangeable.
    """

    def __init__(self, problem: Problem, published: bool) -> None:
        self.problem, self.published = problem, published
        if published and any(product.demand == 0 for product in problem.products):
            wanted = (replace(p, demand=1) if p.demand == 0 else p for p in problem.products)
            problem = replace(problem, products=tuple(wanted))
        self.padded = problem is not self.problem
        self.instance = _in_plan_minutes(problem)
        self.shop, self.limits = self.instance.shop, limits_of(self.instance)
        self.sizes: dict[int, tuple[float, float]] = {}
        self.nodes: dict[int, Node] = {}
        self.of_job: dict[int, list[Node]] = {}
        self.machines: dict[int, dict[Node, int]] = defaultdict(dict)
        self.holders: dict[int, dict[Node, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.setters: dict[int, dict[Node, list[int]]] = defaultdict(lambda: defaultdict(list))
        self.changing: set[str] = set()
        self.twins: set[str] = set()
        self.horizon = 0.0
        self._labels: dict[str, str] = {}
        self._taken: set[str] = set()

    def building(self) -> Iterator[None]:
        """Lay out the model. Yields after each small piece of work."""
        for j in range(len(self.shop.jobs)):
            self._add(j)
            yield
        self._close_windows()
        self._place()

    def most(self, number: int) -> float:
        """The most that a line can make."""
        sale = self.instance.sales[number]
        unwanted = not sale.order and self.problem.product[sale.name].demand == 0
        return 0.0 if unwanted else self.limits.most(self.shop.lines[number])

    def jobs(self, number: int) -> dict[int, list[int]]:
        """The jobs of a line that can be made, by batch."""
        line, batches = self.shop.lines[number], defaultdict(list)
        for j in range(line.jobs, line.jobs_end):
            if j in self.sizes:
                batches[self.shop.jobs[j].batch].append(j)
        return batches

    def possible_sizes(self, j: int) -> range:
        """Those that job `j` may have if it is made."""
        line, (smallest, largest) = self.shop.lines[self.shop.jobs[j].line], self.sizes[j]
        stride = int(line.lot) if self.limits.batches(line) == 1 else 1
        return range(-(-int(smallest) // stride) * stride, int(largest) + 1, stride)

    def in_loads(self, node: Node) -> bool:
        """Whether the node may work in loads."""
        return any(self.shop.modes[m].load_size for m in node.windows)

    def interchangeable(self, number: int) -> bool:
        """Whether the batches of a line differ only in their numbers."""
        return not self.instance.sales[number].fixed

    def resource(self, m: int) -> str:
        """The resource of a mode."""
        return self.instance.machines.places[m].resource

    def label(self, name: str) -> str:
        """A user's name in the letters that every file format allows, and unlike any other."""
        if name not in self._labels:
            plain = label = re.sub(r"[^A-Za-z0-9]+", "_", name)[:_LONGEST_NAME].strip("_")
            while label in self._taken or not label:
                label = f"{plain}_no{len(self._taken) + len(label)}"
            self._labels[name] = label
            self._taken.add(label)
        return self._labels[name]

    def line_name(self, number: int) -> str:
        """Such as Bed, or order_17."""
        sale = self.instance.sales[number]
        return self.label(f"order {sale.name}" if sale.order else sale.name)

    def job_name(self, j: int) -> str:
        """Its line's name, with its batch and its route where the line has several."""
        line = self.shop.lines[(job := self.shop.jobs[j]).line]
        batches = self.limits.batches(line)
        name = self.line_name(job.line) + f".batch{job.batch}" * (batches > 1)
        route = sum(self.shop.jobs[k].batch == job.batch for k in range(line.jobs, j))
        return name + f".route{route + 1}" * (line.jobs_end - line.jobs > batches)

    def mode_name(self, m: int) -> str:
        """Its resource, with the machine where there are several."""
        resource, unit = self.instance.machines.places[m]
        return self.label(resource) + f".{unit}" * (self.problem.resource[resource].count > 1)

    def _add(self, j: int) -> None:
        shop, limits = self.shop, self.limits
        smallest, largest = limits.smallest(j), limits.largest(j)
        if self.published:
            ops = limits.sized(j, max(largest, 1.0))
            found = {
                v: {op.modes: Window(0.0, shop.modes[op.modes].deadline)} for v, op in ops.items()
            }
        elif smallest <= largest:
            ops, found = limits.sized(j, largest), windows(limits, j)
        else:
            return
        self.sizes[j], fewest, name = (
            (smallest, largest),
            limits.sized(j, smallest),
            self.job_name(j),
        )
        for v, op in ops.items():
            task = self.instance.tasks[v]
            part = f".{self.label(task.product)}.{v - shop.jobs[j].ops}" * bool(task.used_in)
            feeders = [self.nodes[u] for u in shop.links[op.feeders : op.consumers] if u in ops]
            least = fewest[v].left if v in fewest else 1.0
            step = f"{name}{part}.step{task.step}".replace("-", "_")
            node = self.nodes[v] = Node(v, op, step, least, found[v], feeders)
            for feeder in feeders:
                feeder.consumers.append(node)
        self.of_job[j] = [self.nodes[v] for v in ops]

    def _close_windows(self) -> None:
        """Where nothing waits without cause, all has ended by the time it would take in a row."""
        shop, nodes = self.shop, self.nodes.values()
        events = [*(node.op.release for node in nodes), *(r.time for r in shop.receipts)]
        in_a_row = max([self.limits.now, *(time for time in events if time < NEVER)])
        changeover = max(shop.changeovers, default=0.0)
        for node in nodes:
            modes, left = [shop.modes[m] for m in node.windows], node.op.left
            in_a_row += max(
                max(mode.setup, changeover * (mode.table != NONE))
                + minutes_for(mode, left, left)
                + mode.move
                for mode in modes
            )
        if self.published:
            in_a_row = self.problem.horizon
        for node in nodes:
            node.windows = {m: Window(a, min(b, in_a_row)) for m, (a, b) in node.windows.items()}
        self.horizon = max((node.closes for node in nodes), default=0.0)

    def _place(self) -> None:
        users: dict[str, dict[Node, list[int]]] = defaultdict(lambda: defaultdict(list))
        for node in self.nodes.values():
            for m in node.windows:
                mode = self.shop.modes[m]
                if mode.queue != NO_MACHINE:
                    users[self.resource(m)][node].append(m)
                    if mode.table != NONE or self._waived(node, m):
                        self.changing.add(self.resource(m))
        for resource, modes in users.items():
            count = len(self.instance.machines.queues[resource])
            if all(len(own) == count for own in modes.values()):
                self._drop_twins(resource, modes, count)
        for node in self.nodes.values():
            for m in node.windows:
                if (mode := self.shop.modes[m]).queue != NO_MACHINE:
                    self.machines[mode.queue][node] = m
                    self.holders[mode.queue][node].append(m)
                for need in self.shop.needs[mode.needs : mode.needs_end]:
                    (self.setters if need.setup_only else self.holders)[need.first][node].append(m)

    def _waived(self, node: Node, m: int) -> bool:
        return (
            not node.op.running and self.limits.least_setup(node.op, m) < self.shop.modes[m].setup
        )

    def _drop_twins(self, resource: str, modes: dict[Node, list[int]], count: int) -> None:
        """Twins are alike, so the nth node needs only the first n, or one of its own."""
        self.twins.add(resource)
        one_each = count >= len(modes) and resource not in self.changing
        for nth, (node, own) in enumerate(modes.items()):
            for m in own[:nth] * one_each + own[nth + 1 :]:
                del node.windows[m]


def _in_plan_minutes(problem: Problem) -> Instance:
    """Under one calendar and with no Move time, only minutes late need the clock."""
    if not instance_of(problem).axis.by_clock:
        return instance_of(problem)
    axis = Axis(twin := replace(problem))
    axis.by_clock = False
    twin.derived[Instance] = Instance(twin, axis)
    return instance_of(twin)
