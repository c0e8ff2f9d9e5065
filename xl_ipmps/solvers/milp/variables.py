"""The MILP's variables, and the expressions that several families of constraints share."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from pyomo.core import Any as AnyIndex
from pyomo.core import ConcreteModel, Integers, Reals, Var, quicksum

from xl_ipmps.scheduling.linear import ALL
from xl_ipmps.solvers.milp.layout import Layout, Node

Linear: TypeAlias = Any
"""A Pyomo variable, a linear expression of them, or a plain number."""


class Amount(NamedTuple):
    """`units` are from `least` to `most` if `made` is 1, and otherwise 0."""

    units: Linear
    made: Linear
    least: float
    most: float


class Variables:
    """The paper's Q is `size`, S is `start` and Y is `before`.

    A node that is not made has no units and sits at time 0, where it is in nobody's way. `left` is
    what a node makes. By mode, `on` is whether it is made there, and `units[node, n]` the smaller
    of n and what it makes there. `sets_up` is whether its set-up there takes any time. A node with
    a `leader` takes that node's place in line (see `dominance`). `turns` is `before` for a setter.
    """

    def __init__(self, layout: Layout) -> None:
        self.layout, self.shop = layout, layout.shop
        self.leader: dict[Node, Node] = {}
        self.model = ConcreteModel("IPMPS")
        self.size: dict[int, Linear] = {}
        self.made: dict[int, Linear] = {}
        self.left: dict[Node, Amount] = {}
        self.on: dict[Node, dict[int, Linear]] = {}
        self.units: dict[tuple[Node, float], dict[int, Linear]] = {}
        self.loads: dict[tuple[Node, int], Linear] = {}
        self.start: dict[Node, Linear] = {}
        self.setup: dict[Node, dict[int, Linear]] = defaultdict(dict)
        self.sets_up: dict[Node, dict[int, Linear]] = defaultdict(dict)
        self.before: dict[tuple[Node, Node], Linear] = {}
        self.turns: dict[tuple[Node, Node], Linear] = {}
        self.late: dict[int, Linear] = {}
        self.finish: Linear = None

    def new(
        self, kind: str, names: Iterable[str], lower: float, upper: float, *, whole: bool = False
    ) -> Linear:
        """One more of the model's variables `kind`, indexed by `names`."""
        if not hasattr(self.model, kind):
            domain = Integers if whole else Reals
            self.model.add_component(kind, Var(AnyIndex, domain=domain, dense=False))
        variables, index = getattr(self.model, kind), ",".join(names)
        if index in variables._data:
            index += f",{len(variables)}"
        variable = variables[index]
        variable.bounds = lower, upper
        return variable

    def binary(self, kind: str, *names: str) -> Linear:
        """One more yes-or-no variable."""
        return self.new(kind, names, 0, 1, whole=True)

    def run(self, node: Node, m: int) -> Linear:
        """The minutes that the node runs in mode `m`."""
        mode = self.shop.modes[m]
        minutes = mode.time * self.units[node, ALL][m]
        return minutes + mode.load_time * self.loads[node, m] if mode.load_size else minutes

    def minutes(self, node: Node, units: float = ALL) -> Linear:
        """t Q, or the minutes of the first so many `units`, such as t B."""
        if units == ALL:
            return total(self.run(node, m) for m in node.windows)
        return total(self.shop.modes[m].time * n for m, n in self.units[node, units].items())

    def end(self, node: Node) -> Linear:
        """S + t Q."""
        return self.start[node] + self.minutes(node)

    def move(self, node: Node) -> Linear:
        """The Move time after the node."""
        modes = self.shop.modes
        return total(modes[m].move * on for m, on in self.on[node].items() if modes[m].move)

    def held_from(self, node: Node) -> Linear:
        """The minute at which the set-up begins."""
        return self.start[node] - total(self.setup[node].values())

    def holds(self, node: Node, modes: Iterable[int]) -> Linear:
        """Whether the node is made in one of `modes`."""
        return total(self.on[node][m] for m in modes)


def total(terms: Iterable[Linear]) -> Linear:
    """The sum of `terms`, as one flat expression."""
    return quicksum(terms)
