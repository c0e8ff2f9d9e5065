"""A route that grows step by step."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

from xl_ipmps.modelling.arguments import whole
from xl_ipmps.plant.route import Alternative, Step

_STEP_APART = 10
_FOLLOWS = (-1,)


def with_step(
    steps: Sequence[Step],
    way: Alternative,
    number: int | None,
    after: int | Iterable[int] | None,
    scrap: float,
) -> tuple[list[Step], int]:
    """`steps` and one more, or one more alternative of the step `number`; and that number.

    A step with no `after` gets one in `finished`, once it is known which comes before it.
    """
    if number is None:
        number = max((step.number for step in steps), default=0) + _STEP_APART
    listed = [after] if isinstance(after, int) else after
    feeders = _FOLLOWS if listed is None else tuple(whole("after", each) for each in listed)
    old = next((step for step in steps if step.number == number), None)
    if old is None:
        return [*steps, Step(number, (way,), feeders, scrap)], number
    if (after is not None and feeders != old.after) or scrap not in (0, old.scrap):
        raise ValueError(f"Step {number}: give after and scrap with its first resource.")
    new = replace(old, alternatives=(*old.alternatives, way))
    return [new if step is old else step for step in steps], number


def finished(steps: Iterable[Step]) -> tuple[Step, ...]:
    """In order of number, each following the one before unless it was told otherwise."""
    found: list[Step] = []
    for step in sorted(steps, key=lambda step: step.number):
        before = tuple(each.number for each in found[-1:])
        found.append(replace(step, after=before) if step.after is _FOLLOWS else step)
    return tuple(found)
