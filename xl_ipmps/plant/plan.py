"""What to make and when."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import TYPE_CHECKING, Any, ClassVar, Literal, NamedTuple, Protocol

from xl_ipmps.plant.orders import StepKey

if TYPE_CHECKING:
    from xl_ipmps.plant.problem import Problem

FORMAT = 2
"""The version of the workbook."""
JSON_FORMAT = 1
"""The version of the JSON, whose first keys all still mean what they meant."""

Status = Literal["optimal", "feasible"]
Formulation = Literal["corrected", "paper"]
StopReason = Literal[
    "proved", "time limit", "work limit", "stopped", "solver failed", "no progress"
]


@dataclass(frozen=True)
class Operation:
    """One step of one process batch, on machine `unit` of a resource.

    The machine is held from `start - setup` to `end`. `wait` is the model's I on the way into
    the step, and `queued` is `start` less the earliest start that route and release allow.
    `transfer_batch` is the batch that really moves: never more than the batch.

    `order` is None for Demand. `quantity` is the units left, beside the `done` ones, and
    `to_start` adds scrap to them. A sub-assembly's `used_in` lists the (product, step) that take
    it, from the product that is sold downwards. `needs` and `setup_needs` are the other
    (resource, unit) that it holds. `clock` has the beginning of the set-up, the start and the end
    in clock minutes, where the plant has a calendar or closed times. A `running` one was under way
    before this plan, and keeps its machine. Its next unit is planned in full, but has had
    `worked` minutes already.
    """

    product: str
    step: int
    resource: str
    start: float
    end: float
    wait: float
    quantity: int
    transfer_batch: int
    queued: float = 0.0
    setup: float = 0.0
    batch: int = 1
    unit: int = 1
    order: str | None = None
    starts_at: datetime | None = None
    ends_at: datetime | None = None
    route: str = ""
    done: int = 0
    to_start: int | None = None
    used_in: tuple[tuple[str, int], ...] = ()
    needs: tuple[tuple[str, int], ...] = ()
    setup_needs: tuple[tuple[str, int], ...] = ()
    clock: tuple[float, float, float] | None = field(default=None, repr=False)
    running: bool = False
    worked: float = 0.0

    @property
    def key(self) -> StepKey:
        """What names it from one plan to the next."""
        return self.order, self.product, self.used_in, self.batch, self.step

    @property
    def made_for(self) -> str:
        """The product that is sold: its own, unless it is a sub-assembly."""
        return self.used_in[0][0] if self.used_in else self.product

    def to_dict(self) -> dict[str, Any]:
        """As in JSON. Keys after `order` are there only where they say something."""
        keys = list(values := _json(self))
        optional = keys[keys.index("order") + 1 :]
        return {k: v for k, v in values.items() if k != "clock" and (v or k not in optional)}


@dataclass(frozen=True)
class Delivery:
    """What becomes of one order. `finish` and `due` are the plan's minutes, `late` clock minutes.

    `from_stock` units are not made. The order queues longest, for `queued` of the plan's minutes,
    at the resource or material `queued_at`. Even alone in the plant it would be `late_anyway`.
    """

    order: str
    product: str
    quantity: int
    taken: bool
    finish: float | None = None
    due: float | None = None
    late: float = 0.0
    late_cost: float = 0.0
    finishes_at: datetime | None = None
    due_at: datetime | None = None
    from_stock: int = 0
    queued_at: str | None = None
    queued: float = 0.0
    late_anyway: float = 0.0


class Headline(NamedTuple):
    """The measure (profit, lateness or finish), the plan's value, its bound and the gap."""

    measure: str
    value: float
    bound: float
    gap: float


class Views(Protocol):
    """The ways to show a plan. They need libraries, so the package supplies them on import."""

    def to_frames(self, plan: Plan) -> dict[str, Any]: ...
    def plot_gantt(self, plan: Plan, ax: Any = None) -> Any: ...
    def to_html(self, plan: Plan) -> str: ...
    def display(self, plan: Plan) -> str | None: ...


@dataclass(frozen=True, repr=False)
class Plan:
    """Quantities and a schedule. `profit` and both bounds are net of operating expense.

    No plan has less lateness than `lateness_bound`, and none that is no later than this one earns
    more than `bound`; `conventional_bound` is the limit that machine minutes alone set. With the
    `paper` formulation, status and bound are those of the published model. A plant that is not
    `priced` is judged by its lateness or, with none, by its finish: `finish_bound` at best.

    `quantities` are the units made of each product, for orders and Demand, but not as components.
    `from_stock` is the finished stock sold against Demand. `calm_cost` is the lateness and the
    profit that keeping the last plan's sequences has cost, where that was asked for. `finished`
    are the steps with nothing left to do, as the plan that they were done by had them.
    `problem` is the plant that it is for.
    """

    quantities: Mapping[str, int]
    operations: tuple[Operation, ...]
    profit: float
    bound: float
    operating_expense: float = 0.0
    bought: Mapping[str, int] = field(default_factory=dict)
    conventional_bound: float | None = None
    formulation: Formulation = "corrected"
    stop_reason: StopReason = "proved"
    seconds: float = field(default=0.0, compare=False)
    orders: tuple[Delivery, ...] = ()
    lateness: float = 0.0
    late_cost: float = 0.0
    lateness_bound: float = 0.0
    finish_bound: float = 0.0
    priced: bool = True
    from_stock: Mapping[str, int] = field(default_factory=dict)
    calm_cost: tuple[float, float] | None = None
    finished: tuple[Operation, ...] = ()
    problem: Problem | None = field(default=None, compare=False)

    views: ClassVar[Views]

    def __repr__(self) -> str:
        measure, value, _, gap = self.headline
        late = sum(delivery.late > 0 for delivery in self.orders)
        parts = [f"{measure} {value:,.10g}", *[f"gap {gap:.2%}"] * (gap > 0)]
        parts += [f"orders {len(self.orders):,}", f"late {late:,}"] * bool(self.orders)
        return f"<Plan {self.status}: {', '.join(parts)}, operations {len(self.operations):,}>"

    def _repr_html_(self) -> str | None:
        return self.views.display(self)

    def to_frames(self) -> dict[str, Any]:
        """The pandas frames `mix`, `schedule`, `loads` and `orders`."""
        return self.views.to_frames(self)

    def plot_gantt(self, ax: Any = None) -> Any:
        """Draw it with Matplotlib, on `ax` or in a new figure. Returns the axes."""
        return self.views.plot_gantt(self, ax)

    def to_html(self) -> str:
        """One page that needs no network, with a Gantt chart to zoom and filter."""
        return self.views.to_html(self)

    @property
    def status(self) -> Status:
        """`optimal` only where the bounds prove it."""
        proved = self.bound <= self.profit and self.lateness_bound >= self.lateness
        finished = self.priced or self.lateness > 0 or self.finish_bound >= self.makespan
        return "optimal" if proved and finished and not any(self.calm_cost or ()) else "feasible"

    @property
    def headline(self) -> Headline:
        """The first measure that is not yet proved, or else the one that this plant is about."""
        if self.lateness > self.lateness_bound or (self.lateness and not self.priced):
            measure, value, bound = "lateness", self.lateness, self.lateness_bound
        elif not self.priced:
            measure, value, bound = "finish", self.makespan, self.finish_bound
        else:
            return Headline("profit", self.profit, self.bound, self.gap)
        return Headline(measure, value, bound, 1 - bound / value if value > bound else 0.0)

    @property
    def gap(self) -> float:
        """The share of the bound's throughput that the plan may be short of the optimum."""
        return gap(self.profit, self.bound, self.operating_expense)

    @property
    def makespan(self) -> float:
        """The minute at which the last operation ends."""
        return max((operation.end for operation in self.operations), default=0.0)

    def to_dict(self) -> dict[str, Any]:
        """The plan as it is written to JSON."""
        return {
            "format": JSON_FORMAT,
            "status": self.status,
            "profit": self.profit,
            "bound": self.bound,
            "gap": self.gap,
            "makespan": self.makespan,
            "quantities": dict(self.quantities),
            "bought": dict(self.bought),
            "conventional_bound": self.conventional_bound,
            "formulation": self.formulation,
            "stop_reason": self.stop_reason,
            "lateness": self.lateness,
            "lateness_bound": self.lateness_bound,
            "late_cost": self.late_cost,
            "finish_bound": self.finish_bound,
            "from_stock": dict(self.from_stock),
            "calm_cost": self.calm_cost and list(self.calm_cost),
            "orders": [_json(delivery) for delivery in self.orders],
            "operations": [operation.to_dict() for operation in self.operations],
        }


def _json(record: Operation | Delivery) -> dict[str, Any]:
    def plain(value: object) -> object:
        if isinstance(value, tuple):
            return [plain(part) for part in value]
        return value.isoformat(timespec="seconds") if isinstance(value, datetime) else value

    return {each.name: plain(getattr(record, each.name)) for each in fields(record)}


def gap(profit: float, bound: float, operating_expense: float) -> float:
    """(bound - profit) / (bound + operating expense).

    Where minimums force so many sales at a loss that the bound's throughput is not positive, the
    plan's own throughput is the base.
    """
    if bound <= profit:
        return 0.0
    base = bound + operating_expense
    return (bound - profit) / (base if base > 0 else -(profit + operating_expense))
