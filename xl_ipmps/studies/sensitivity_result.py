"""What `sensitivity` finds."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, ClassVar

from xl_ipmps.plant.plan import JSON_FORMAT, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.operations import orders_late
from xl_ipmps.studies.cache import Point
from xl_ipmps.studies.effect import NO_EFFECT, standing
from xl_ipmps.studies.extras import Extra
from xl_ipmps.studies.prices import Cut
from xl_ipmps.studies.probes import HOUR, horizon_of
from xl_ipmps.studies.wording import capital, figure

MOST_EXTRAS = 8
Curve = tuple[Point, ...]


def swing(curve: Curve) -> float:
    """The most by which the profits on a curve differ."""
    profits = [point.profit for point in curve if point.profit is not None]
    return round(max(profits) - min(profits), 9)


@dataclass(frozen=True)
class Sensitivity:
    """Curves of profit by rising value, each through the base plan, and the products cut.

    An order book has no curves. `extras` have the one that is worth most first.
    """

    study: ClassVar[str] = "sensitivity"
    problem: Problem
    base: Plan
    transfer_batch: Mapping[str, Curve]
    capacity: Mapping[str, Curve]
    horizon: Curve
    cuts: tuple[Cut, ...]
    stopped: bool = False
    notices: tuple[str, ...] = ()
    extras: tuple[Extra, ...] = ()

    @property
    def matters_most(self) -> str | None:
        """The product whose transfer batch moves profit most; None where none does."""
        swings = {name: swing(curve) for name, curve in self.transfer_batch.items()}
        return max(swings, key=swings.__getitem__) if any(swings.values()) else None

    def hour_more(self, resource: str | None = None) -> Point | None:
        """The point with an hour of overtime on `resource`, or on all; None if not reached."""
        if resource is None:
            curve, now = self.horizon, horizon_of(self.problem)
        else:
            curve, now = self.capacity[resource], self.problem.resource[resource].capacity
        return next((p for p in curve if abs(p.value - now - HOUR) < 1e-6 and p.plan), None)

    def hour_worth(self, resource: str | None = None) -> float | None:
        """What that hour adds to profit."""
        point = self.hour_more(resource)
        return round(point.plan.profit - self.base.profit, 9) if point and point.plan else None

    @property
    def best_overtime(self) -> str | None:
        """The resource on which an hour is worth most; None where it is worth nothing."""
        worths = {name: self.hour_worth(name) or 0.0 for name in self.capacity}
        return max(worths, key=worths.__getitem__) if any(worths.values()) else None

    @property
    def finding(self) -> str:
        """What the curves say, and where something more is worth most."""
        if not self.horizon:
            return self.extras_finding
        extras = [f"Beyond that, {self._best_extras}."] if self.extras else []
        return " ".join([self._curves_finding, *extras])

    @property
    def extras_finding(self) -> str:
        """The same for the extras alone."""
        return f"Against the plan's {standing(self.base)}, {self._best_extras}."

    @property
    def hour_for_all(self) -> str:
        """What it means to give every resource an hour more."""
        alone = self.problem.until is not None and not self.capacity
        return "a Horizon one hour later" if alone else "an hour more on every resource"

    @property
    def _best_extras(self) -> str:
        """The best of each kind."""
        best = {e.kind: e for e in reversed(self.extras) if e.effect > NO_EFFECT}
        if best:
            return "; ".join(f"{e} {e.effect}" for e in self.extras if best.get(e.kind) is e)
        proved = self.extras and all(extra.proved for extra in self.extras)
        gains = "that was tried gains anything" if proved else "was found to gain anything"
        on_time = self.base.orders and not orders_late(self.base)
        return f"no extra shift, machine, crew or material {gains}" + (
            ": no order is late as it is" if on_time else ""
        )

    @property
    def _curves_finding(self) -> str:
        if (product := self.matters_most) is not None:
            curve = self.transfer_batch[product]
            moves = "about " * any(p.status == "feasible" for p in curve) + figure(swing(curve))
            batches = f"The transfer batch of {product} matters most, moving profit by {moves}"
        else:
            batches = "No transfer batch that was tried changes the profit"
        if not horizon_of(self.problem):
            return f"{batches}."
        resource, everywhere = self.best_overtime, self.hour_worth()
        hour = "an hour of overtime" if self.capacity else self.hour_for_all
        if resource is not None:
            worth = figure(self.hour_worth(resource) or 0)
            overtime = f"an hour of overtime is worth most on {resource}, {worth}"
            overtime += f", and {figure(everywhere)} on all resources at once" if everywhere else ""
        elif everywhere and not self.capacity:
            overtime = f"{hour} adds {figure(everywhere)}"
        elif everywhere:
            overtime = f"an hour of overtime pays only on several resources: {figure(everywhere)}"
        elif (point := self.hour_more()) and point.status == "optimal":
            overtime = f"{hour} adds nothing"
        else:
            overtime = f"no gain from {hour} was found in the time given"
        return f"{batches}; {overtime}."

    def rows(self) -> list[list[str | float]]:
        """What each lever is worth, the strongest of each kind first."""
        if not self.horizon:
            table: list[list[str | float]] = [
                ["Lever", "Saves lateness", "Adds profit", "Ends sooner (min)"]
            ]
            table += [[e.title, *e.effect] for e in self.extras]
            return [row[:3] if self.problem.priced else [*row[:2], row[3]] for row in table]
        hours = {f"An hour more on {name}": self.hour_worth(name) for name in self.capacity}
        levers: dict[str, Mapping[str, float | None]] = {
            "Transfer batch of {}": {n: swing(c) for n, c in self.transfer_batch.items() if c[1:]},
            "{}": {capital(self.hour_for_all): self.hour_worth(), **hours},
        }
        rows: list[list[str | float]] = [["Lever", "Moves profit by"]]
        rows += [[e.title, e.effect.profit] for e in self.extras[:MOST_EXTRAS]]
        for label, worths in levers.items():
            known = [(name, worth) for name, worth in worths.items() if worth is not None]
            rows += [[label.format(n), worth] for n, worth in sorted(known, key=lambda k: -k[1])]
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written to JSON."""
        return {
            "format": JSON_FORMAT,
            "finding": self.finding,
            "stopped": self.stopped,
            "base": self.base.to_dict(),
            "matters_most": self.matters_most,
            "transfer_batch": {n: _points(curve) for n, curve in self.transfer_batch.items()},
            "capacity": {name: _points(curve) for name, curve in self.capacity.items()},
            "horizon": _points(self.horizon),
            "cut": [asdict(cut) for cut in self.cuts],
            "extras": [
                {"kind": e.kind, "name": e.name, "day": e.day and e.day.isoformat()}
                | {"amount": e.amount, **e.effect._asdict(), "proved": e.proved}
                for e in self.extras
            ],
        }


def _points(curve: Curve) -> list[dict[str, Any]]:
    return [{"value": p.value, "profit": p.profit, "status": p.status} for p in curve]
