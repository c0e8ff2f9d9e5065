"""The work that every plan must do, with its heads and tails, by the resources that can do it."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.linear import least_minutes
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, Op
from xl_ipmps.scheduling.timeline import clock_at
from xl_ipmps.scheduling.timing import minutes_for
from xl_ipmps.solvers.bounds.alone import ends, timed_alone
from xl_ipmps.solvers.bounds.open_minutes import OpenMinutes
from xl_ipmps.solvers.limits import limits_of
from xl_ipmps.solvers.linear.scaling import Vector

_MOST_POOLS = 40
"""Of several resources. Each resource by itself is a pool as well."""


class Pool(NamedTuple):
    """The steps that only some resources can do, and those resources' open minutes.

    A step of line `lines[n]` holds one of them for `minutes[n]`, from `heads[n]` on. Then it takes
    at least `tails[n]` until the line's work ends, and `delivery[n]` until the line is finished.
    """

    opened: OpenMinutes
    lines: Vector
    minutes: Vector
    heads: Vector
    tails: Vector
    delivery: Vector


class Workload:
    """Each line makes at least `units`. Alone, it would `end` and be `finished` no sooner.

    `choices` has the minutes by resource of each step that needs a machine. A line with several
    routes adds none.
    """

    def __init__(self, instance: Instance, units: Sequence[float]) -> None:
        self._instance, self._shop, self._limits = instance, instance.shop, limits_of(instance)
        self.end, self.finished = np.zeros(len(units)), np.zeros(len(units))
        self.choices: list[dict[str, float]] = []
        self._steps: dict[frozenset[str], list[tuple[float, ...]]] = defaultdict(list)
        for number, least in enumerate(units):
            batches = timed_alone(instance, number, least)
            times = [ends(self._shop, routes) for routes in batches]
            if times and (finished := max(moved for _, moved in times)) < NEVER:
                self.end[number], self.finished[number] = max(times)[0], finished
                self._add_line(number, least, batches[0])
        work = sum(max(minutes.values()) for minutes in self.choices)
        self.until = float(self.finished.max(initial=0.0)) + 10 * work

    def pools(self) -> Iterator[Pool]:
        """Each resource, each set of alternatives with the most work, and all of them together."""
        rows = {names: np.array(steps) for names, steps in self._steps.items()}
        shared = sorted((n for n in rows if len(n) > 1), key=lambda n: -rows[n][:, 1].sum())
        every = [frozenset().union(*shared)] if shared else []
        for names in dict.fromkeys(
            [*(n for n in rows if len(n) == 1), *shared[:_MOST_POOLS], *every]
        ):
            within = [steps for own, steps in rows.items() if own <= names]
            opened = OpenMinutes(self._instance, dict.fromkeys(sorted(names), 1.0), self.until)
            yield Pool(opened, *np.concatenate(within).T)

    def _add_line(self, number: int, units: float, routes: list[dict[int, list[Op]]]) -> None:
        """Of a line that may be split, the heads and tails are those of a single unit."""
        line = self._shop.lines[number]
        split = self._limits.batches(line) > 1
        if len(routes) > 1 or (split and self._instance.sales[number].fixed):
            return
        timed = self._limits.earliest(line.jobs, 1.0) if split else routes[0]
        whole = self._limits.sized(line.jobs, units) if split else {}
        tails = self._tails(timed)
        for v, options in timed.items():
            if split and v not in whole:
                continue
            self._add_step(number, options, whole.get(v), tails[v])

    def _tails(self, timed: dict[int, list[Op]]) -> dict[int, tuple[float, float]]:
        """A step that another feeds still has its last transfer batch to do when that one ends."""
        shop, tails = self._shop, {}
        behind: dict[int, tuple[float, float]] = {}
        for v, options in reversed(timed.items()):
            op = options[0]
            move, last, units = NEVER, NEVER, min(op.left, op.transfer_batch)
            for option in options:
                mode = shop.modes[option.mode]
                move, last = min(move, mode.move), min(last, minutes_for(mode, units, units))
            work, delivery = 0.0, move
            for u in shop.links[op.consumers : op.links_end]:
                work, delivery = max(work, move + behind[u][0]), max(delivery, move + behind[u][1])
            tails[v], behind[v] = (work, delivery), (work + last, delivery + last)
        return tails

    def _add_step(
        self, number: int, options: list[Op], whole: Op | None, tails: tuple[float, float]
    ) -> None:
        shop, names = self._shop, self._instance.machines.names
        minutes: dict[str, float] = {}
        head, crews = NEVER, None
        for op in options:
            mode = shop.modes[op.mode]
            if mode.queue == NO_MACHINE:
                return
            held = op.setup + op.duration
            if whole:
                once, each = least_minutes(mode)
                held = op.setup + once + each * whole.left
            minutes[names[mode.queue].resource] = held
            begins = (
                clock_at(shop, mode.timeline, op.head - op.setup, False)[0]
                if op.setup
                else op.start
            )
            needs = shop.needs[mode.needs : mode.needs_end]
            own = {names[need.first].resource for need in needs if not need.setup_only}
            head, crews = min(head, begins), own if crews is None else crews & own
        self.choices.append(minutes)
        step = number, min(minutes.values()), head, *tails
        self._steps[frozenset(minutes)].append(step)
        for crew in crews or ():
            self._steps[frozenset([crew])].append(step)
