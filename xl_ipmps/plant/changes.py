"""How a plan differs from the last one: in its orders' finishes and its machines' sequences."""

from __future__ import annotations

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from xl_ipmps.plant.last_plan import LastPlan, move_time_of, span_of
from xl_ipmps.plant.orders import StepKey
from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem

Change = Literal["later", "new", "gone", "earlier", "finished"]


class OrderChange(NamedTuple):
    """An order, or with None a product's Demand. Its finishes are in clock minutes."""

    order: str | None
    product: str
    change: Change
    was: float | None
    is_now: float | None

    @property
    def shift(self) -> float:
        """The clock minutes by which it is later."""
        return 0.0 if self.was is None or self.is_now is None else self.is_now - self.was


class SequenceChange(NamedTuple):
    """A machine's queue, of which some are `new` and some have `moved`, here or from elsewhere.

    The moved ones are the fewest without which the rest would be in their old order.
    """

    resource: str
    unit: int
    queue: list[Operation]
    moved: list[Operation]
    new: list[Operation]


def order_changes(problem: Problem, last: LastPlan, plan: Plan) -> list[OrderChange]:
    """Those that differ by a minute or more, the latest first."""
    before, after = _finishes(problem, last.left), _finishes(problem, plan.operations)
    finished = {(o.order, o.made_for) for o in plan.finished}
    changes = []
    for sale in before | after:
        was, now = before.get(sale), after.get(sale)
        if now is None:
            changes.append(OrderChange(*sale, "finished" if sale in finished else "gone", was, now))
        elif was is None:
            changes.append(OrderChange(*sale, "new", was, now))
        elif abs(now - was) >= 1:
            changes.append(OrderChange(*sale, "later" if now > was else "earlier", was, now))
    ranks = ("later", "new", "gone", "earlier", "finished")
    return sorted(changes, key=lambda each: (ranks.index(each.change), -abs(each.shift)))


def sequence_changes(last: LastPlan, plan: Plan) -> list[SequenceChange]:
    """The machines on which anything is new or has changed place."""
    places = {o.key: (machine, n) for machine, q in _queues(last.left) for n, o in enumerate(q)}
    changes = []
    for machine, queue in _queues(plan.operations):
        own = [o.key for o in queue if o.key in places and places[o.key][0] == machine]
        kept = _longest_rising(own, [places[key][1] for key in own])
        moved = [o for o in queue if o.key in places and o.key not in kept]
        if (new := [o for o in queue if o.key not in places]) or moved:
            changes.append(SequenceChange(*machine, queue, moved, new))
    return changes


def _finishes(
    problem: Problem, operations: Iterable[Operation]
) -> dict[tuple[str | None, str], float]:
    finishes: dict[tuple[str | None, str], float] = {}
    for o in operations:
        finish = span_of(problem, o)[1] + move_time_of(problem, o)
        finishes[o.order, o.made_for] = max(finish, finishes.get((o.order, o.made_for), finish))
    return finishes


def _queues(operations: Iterable[Operation]) -> Iterator[tuple[tuple[str, int], list[Operation]]]:
    queues = defaultdict(list)
    for o in sorted(operations, key=lambda o: (o.start, o.end)):
        if o.end > o.start or o.setup:  # others hold no machine
            queues[o.resource, o.unit].append(o)
    yield from queues.items()


def _longest_rising(keys: Sequence[StepKey], places: Sequence[int]) -> set[StepKey]:
    """The keys of a longest subsequence whose places rise."""
    ends: list[int] = []
    before: list[int | None] = []
    for n, place in enumerate(places):
        length = bisect_left(ends, place, key=places.__getitem__)
        before.append(ends[length - 1] if length else None)
        ends[length : length + 1] = [n]
    kept, at = set(), ends[-1] if ends else None
    while at is not None:
        kept.add(keys[at])
        at = before[at]
    return kept
