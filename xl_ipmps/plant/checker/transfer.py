"""The transfer rule, unit by unit."""

from __future__ import annotations

from collections.abc import Iterator

from xl_ipmps.plant.checker.tasks import Task, differ, label, later


def transfer_faults(feeder: Task, task: Task) -> Iterator[str]:
    """Unit n may begin only when min(n - 1 + B, Q) units have come from the feeder."""
    own, theirs = task.operation, feeder.operation
    ahead = own.transfer_batch - 1 + own.done - theirs.done
    same_minutes = feeder.hours is task.hours and not feeder.way.move_time

    def arrival(unit: int) -> float:
        """In the open minutes of `task`."""
        gone = feeder.gone(min(unit + ahead, theirs.quantity))
        if same_minutes:
            return gone
        left = max(feeder.starts, feeder.hours.clock(gone, ending=True))
        return task.hours.worked(left + feeder.way.move_time)

    def even(low: int, high: int) -> bool:
        """Whether both steps keep one pace from unit `low` to unit `high`."""
        if any(t.way.load_size or t.way.time_per_load for t in (feeder, task)):
            return False
        if same_minutes:
            return True
        gone = [feeder.gone(unit + ahead) for unit in (low, high)]
        left = [feeder.hours.clock(minute, ending=True) for minute in gone]
        spans = (left[1] - left[0], arrival(high) - arrival(low))
        return not any(differ(span, gone[1] - gone[0]) for span in spans)

    def starves(low: int, high: int) -> bool:
        """Arrivals and beginnings both only rise, so most units need no look of their own."""
        if not later(arrival(high), task.begun(low)):
            return False
        if high - low <= 1 or even(low, high):
            return any(later(arrival(unit), task.begun(unit)) for unit in (low, high))
        return starves(low, (low + high) // 2) or starves((low + high) // 2, high)

    first = max(1, 1 - ahead)
    if first == 1 and later(arrival(1), task.first_minute):
        yield f"{label(own)} starts before step {theirs.step} has sent anything."
    if first <= own.quantity and starves(first, max(first, theirs.quantity - ahead)):
        yield f"{label(own)} runs out of work from step {theirs.step}."
