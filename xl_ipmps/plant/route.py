"""How something is made: its steps, and the resources that can do each."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter

from xl_ipmps.plant.validation import at_least, unique


@dataclass(frozen=True)
class Alternative:
    """One way to do a step. `spread` is the time's standard deviation as a share of it.

    `move_time` is clock time after the step. With a `time_per_load`, the units of a load begin
    and leave together; a `load_size` of None makes the whole batch one load. `also_needs` names
    the resources of which the step holds one each, and `setup_needs` those for its set-up alone.
    """

    resource: str
    time_per_unit: float
    setup: float = 0.0
    spread: float | None = None
    move_time: float = 0.0
    time_per_load: float = 0.0
    load_size: int | None = None
    also_needs: tuple[str, ...] = ()
    setup_needs: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        name = self.resource
        at_least(0, name, time_per_unit=self.time_per_unit, setup=self.setup, spread=self.spread)
        if self.move_time or self.time_per_load or self.load_size is not None:
            at_least(0, name, move_time=self.move_time, time_per_load=self.time_per_load)
            at_least(1, name, load_size=self.load_size)

    @property
    def holds_machine(self) -> bool:
        """A step with no time and no set-up holds no machine."""
        return bool(self.time_per_unit or self.time_per_load or self.setup)


@dataclass(frozen=True)
class Step:
    """A node of a route. `after` holds the numbers of all steps that feed it directly.

    `scrap` is the share of units that is lost here.
    """

    number: int
    alternatives: tuple[Alternative, ...]
    after: tuple[int, ...] = ()
    scrap: float = 0.0

    def __post_init__(self) -> None:
        if not self.alternatives:
            raise ValueError(f"Step {self.number} needs a resource.")
        if not 0 <= self.scrap < 1:
            raise ValueError(f"Step {self.number}: scrap cannot be {self.scrap}.")
        if len(self.alternatives) > 1:
            unique(f"Step {self.number}: resource", (way.resource for way in self.alternatives))

    def on(self, resource: str) -> Alternative | None:
        """The alternative that uses `resource`, if there is one."""
        return next((way for way in self.alternatives if way.resource == resource), None)


@dataclass(frozen=True)
class Route:
    """One whole way to make a product. A batch never mixes the steps of two."""

    name: str
    steps: tuple[Step, ...]

    @cached_property
    def step(self) -> Mapping[int, Step]:
        """The steps by number."""
        return {step.number: step for step in self.steps}

    @cached_property
    def ordered(self) -> tuple[Step, ...]:
        """The steps in an order in which each comes after all that feed it."""
        unique("step", (step.number for step in self.steps))
        graph = {step.number: step.after for step in self.steps}
        try:
            return tuple(self.step[n] for n in TopologicalSorter(graph).static_order())
        except CycleError:
            raise ValueError("the route runs in a circle.") from None
        except KeyError as missing:
            raise ValueError(f"the route has no step {missing}.") from None

    @cached_property
    def started(self) -> Mapping[int, float]:
        """By step, the units to start there for each good one that leaves the route."""
        needed = dict.fromkeys(self.step, 1.0)
        for step in reversed(self.ordered):
            needed[step.number] /= 1 - step.scrap
            for feeder in step.after:
                needed[feeder] = max(needed[feeder], needed[step.number])
        return needed

    def taking(self, step: int | None) -> int:
        """The step that takes a component which is listed for `step`: by default, the first."""
        if step is not None and step in self.step:
            return step
        return min(each.number for each in self.steps if not each.after)

    def validate(self, owner: str) -> None:
        """Raise ValueError, naming `owner`, unless the steps can be put in order."""
        try:
            _ = self.ordered
        except ValueError as fault:
            raise ValueError(f"{owner}: {fault}") from None
