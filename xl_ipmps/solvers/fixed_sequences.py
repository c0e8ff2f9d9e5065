"""What remains of the model once modes and sequences are fixed: a program in sizes and starts."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from xl_ipmps.scheduling.features import Feature
from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.linear import Term, lags
from xl_ipmps.scheduling.records import NO_MACHINE, NONE, Line
from xl_ipmps.scheduling.solution import Solution
from xl_ipmps.scheduling.timing import setup_after
from xl_ipmps.solvers.linear.program import Program, Terms, times
from xl_ipmps.solvers.linear.scaling import Vector
from xl_ipmps.solvers.loads import most_in_minutes

SUPPORTS = frozenset(
    {
        Feature.ROUTES,
        Feature.INSTANT_STEPS,
        Feature.HORIZON,
        Feature.MOVE_TIME,
        Feature.EFFICIENCY,
        Feature.SCRAP,
        Feature.ON_HAND,
    }
)
_LOOK_BACK = 8
"""After more vanished jobs in a row than this, the longest changeover is assumed."""


class FixedSequences:
    """Every solution fits. A job that vanishes keeps its places in line, with no length.

    Where `linked`, its route still holds its steps in order. That may cost a little profit, but
    needs no big M, so the relaxation is close. `size` has the column of each job that is made.
    """

    def __init__(self, instance: Instance, solution: Solution, linked: bool) -> None:
        self.program = Program(instance.base)
        self._shop, self._horizon = instance.shop, instance.problem.horizon
        self.size: dict[int, int] = {}
        self._made: dict[int, int] = {}
        self._moving: dict[int, int] = {}
        self._modes = dict(solution.listed)
        self._starts: dict[int, int] = {}
        for line in self._shop.lines:
            jobs = [j for j in range(line.jobs, line.jobs_end) if solution.sizes[j]]
            self._add_line(line, jobs, most_in_minutes(instance, line))
        sequences: dict[int, list[int]] = defaultdict(list)
        for v, m in solution.listed:
            self._add_op(v)
            sequences[self._shop.modes[m].queue].append(v)
        for queue, sequence in sequences.items():
            if queue != NO_MACHINE:
                self._add_sequence(sequence)
        for v in self._starts:
            self._add_lags(v, 0.0 if linked else self._horizon)

    def sizes_of(self, values: Vector) -> list[float]:
        """The size of every job in a solution."""
        jobs = range(len(self._shop.jobs))
        return [float(int(values[self.size[j]] + 1e-3)) if j in self.size else 0.0 for j in jobs]

    def _add_line(self, line: Line, jobs: Sequence[int], most: float) -> None:
        program = self.program
        lots = program.column(line.least // line.lot, most // line.lot, whole=True)
        for j in jobs:
            job = self._shop.jobs[j]
            size = self.size[j] = program.column(0, most, job.gain, whole=True)
            made = self._made[j] = program.column(0, 1, whole=True)
            program.row([(size, 1), (made, -most)], most=0)
            program.row([(size, 1), (made, -1)], least=0)
            transfer = self._shop.ops[job.ops].transfer_batch
            self._moving[j] = self._smaller(size, made, transfer, most)
        program.row([(lots, -line.lot), *((self.size[j], 1) for j in jobs)], least=0, most=0)

    def _smaller(self, size: int, made: int, transfer: float, most: float) -> int:
        """At least min(size, transfer); more only lengthens the lags."""
        if transfer == 1 or transfer >= most:
            return made if transfer == 1 else size
        moving, full = self.program.column(0, transfer), self.program.column(0, 1, whole=True)
        self.program.row([(moving, 1), (made, -1), (full, 1 - transfer)], least=0)
        self.program.row([(moving, 1), (size, -1), (full, most - transfer)], least=0)
        self.program.row([(full, 1), (made, -1)], most=0)
        return moving

    def _add_op(self, v: int) -> None:
        op, made = self._shop.ops[v], self._made[self._shop.ops[v].job]
        start = self._starts[v] = self.program.column(0, self._horizon)
        if op.release:
            self.program.row([(start, 1), (made, -op.release)], least=0)
        limit = min(self._horizon, op.deadline, self._shop.modes[self._modes[v]].deadline)
        self.program.row([*self._end(v), (made, self._horizon - limit)], most=self._horizon)

    def _end(self, v: int) -> Terms:
        size = self.size[self._shop.ops[v].job]
        return [(self._starts[v], 1), (size, self._shop.modes[self._modes[v]].time)]

    def _add_sequence(self, sequence: Sequence[int]) -> None:
        free: Terms = []
        for index, v in enumerate(sequence):
            mode = self._shop.modes[self._modes[v]]
            setup = [(self._made[self._shop.ops[v].job], mode.setup)]
            if mode.table != NONE:
                setup = self._changeover(v, sequence[:index])
            self.program.row([(self._starts[v], 1), *times(-1, free + setup)], least=0)
            free = self._end(v)

    def _changeover(self, v: int, earlier: Sequence[int]) -> Terms:
        """At least the set-up after whichever earlier job is the last to be made."""
        shop, op = self._shop, replace(self._shop.ops[v], mode=self._modes[v])
        previous = [*(self._modes[u] for u in reversed(earlier)), NONE]
        minutes = [setup_after(shop, each, op) for each in previous]
        made, setup = self._made[op.job], self.program.column(0, max(minutes))
        minutes[_LOOK_BACK:] = [max(minutes[_LOOK_BACK:])] if minutes[_LOOK_BACK:] else []
        between: Terms = []
        for back, needed in enumerate(minutes):
            if back == len(minutes) - 1:
                self.program.row([(setup, 1), *times(needed, [(made, -1), *between])], least=0)
                break
            other = self._made[shop.ops[earlier[-1 - back]].job]
            both = [(made, -1), (other, -1), *between]
            self.program.row([(setup, 1), *times(needed, both)], least=-needed)
            between.append((other, 1))
        return [(setup, 1)]

    def _add_lags(self, v: int, big_m: float) -> None:
        shop, op, modes = self._shop, self._shop.ops[v], self._modes
        for u in shop.links[op.feeders : op.consumers]:
            made = self._made[op.job], -big_m - shop.modes[modes[u]].move
            starts = [(self._starts[v], 1.0), (self._starts[u], -1.0), made]
            for lag in lags(shop, u, v, [modes[u]], [modes[v]]):
                self.program.row(starts + times(-1, list(map(self._minutes, lag))), least=-big_m)

    def _minutes(self, term: Term) -> tuple[int, float]:
        op = self._shop.ops[term.op]
        units = self._moving if term.units == op.transfer_batch else self.size
        return units[op.job], term.sign * self._shop.modes[self._modes[term.op]].time
