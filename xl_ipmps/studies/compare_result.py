"""What `compare` finds: for one plant, and as a table over several."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any, ClassVar

from xl_ipmps.plant.errors import IpmpsError
from xl_ipmps.plant.plan import JSON_FORMAT, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.operations import orders_late
from xl_ipmps.report.wording import counted
from xl_ipmps.studies.overrun import overrun
from xl_ipmps.studies.ranking import Ranking
from xl_ipmps.studies.wording import figure, percent, status_of

CUT_BACK_RULE = (
    "The cut-back is the most profitable plan we can find that fits and makes no more of any "
    "product than the conventional mix. It may drop units of any product and reorder every machine."
)


@dataclass(frozen=True)
class Comparison:
    """The conventional mix in its best schedule, which may run late, and two plans that fit.

    `cut_back` is None where no part of the mix meets the minimums in time. `cut_back_proved` says
    that no other way of cutting back earns more.
    """

    study: ClassVar[str] = "compare"
    problem: Problem
    conventional: Plan
    cut_back: Plan | None
    cut_back_proved: bool
    integrated: Plan
    ranking: Ranking
    stopped: bool = False
    notices: tuple[str, ...] = ()

    @property
    def overrun(self) -> float:
        """Minutes by which the conventional mix runs late; 0 where it fits."""
        return overrun(self.problem, self.conventional)

    @property
    def horizon(self) -> float | None:
        """The plant's, in minutes; None where some work has no deadline."""
        return self.problem.horizon if self.problem.horizon < math.inf else None

    @property
    def cut_back_profit(self) -> float | None:
        """What is left of the conventional mix's promise."""
        return self.cut_back.profit if self.cut_back else None

    @property
    def gain(self) -> float | None:
        """What the integrated plan earns over the cut-back."""
        return round(self.integrated.profit - self.cut_back.profit, 9) if self.cut_back else None

    @property
    def gain_share(self) -> float | None:
        """The gain as a share of the cut-back's net profit, where that is positive."""
        if self.cut_back is None or self.cut_back.profit <= 0:
            return None
        return self.integrated.profit / self.cut_back.profit - 1

    @property
    def finding(self) -> str:
        """What the conventional mix promises, what becomes of it, and what we gain."""
        promise, earned = figure(self.conventional.profit), figure(self.integrated.profit)
        late = orders_late(self.conventional)
        if not (self.overrun or self.gain) and self.conventional.profit <= self.integrated.profit:
            fits = "can be scheduled" if late else "can be scheduled in time"
            return f"The conventional mix {fits}, so all three agree at {earned}."
        fate = f"but runs {figure(self.overrun)} minutes late" if self.overrun else "and fits"
        if late:
            orders = counted(late, "order")
            fate = f"{fate}, with {orders} late" if self.overrun else f"but makes {orders} late"
        opening = f"The conventional mix promises {promise} {fate}"
        if self.cut_back is None:
            return f"{opening} and cannot be cut back to fit; the integrated plan earns {earned}."
        left = f"{opening}; cut back it earns {figure(self.cut_back.profit)}"
        if not self.gain:
            so_far = "" if self.integrated.status == "optimal" else " found in the time given"
            return f"{left}, the same as the best integrated plan{so_far}."
        if self.gain < 0:
            return f"{left}, more than the {earned} that the integrated plan had time to reach."
        share = "" if self.gain_share is None else f" (+{percent(self.gain_share)})"
        return f"{left}, and the integrated plan {earned}: {figure(self.gain)} more{share}."

    @property
    def plans(self) -> dict[str, Plan | None]:
        """The three columns, under their headings."""
        return {
            "Conventional": self.conventional,
            "Cut back": self.cut_back,
            "Integrated": self.integrated,
        }

    def rows(self) -> list[list[str | float]]:
        """Profit, minutes and quantities of the three, side by side."""
        plans = self.plans.values()
        rows: list[list[str | float]] = [
            ["", *self.plans],
            ["Net profit", *(plan.profit if plan else "" for plan in plans)],
            ["Minutes needed", *(plan.makespan if plan else "" for plan in plans)],
            ["Minutes late", *(overrun(self.problem, plan) if plan else "" for plan in plans)],
            ["Gain over the cut-back", "", "", "" if self.gain is None else self.gain],
        ]
        if self.problem.orders:
            rows.insert(4, ["Orders late", *(orders_late(plan) if plan else "" for plan in plans)])
        for name in self.problem.product:
            rows.append([name, *(plan.quantities[name] if plan else "" for plan in plans)])
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written to JSON."""
        mix = self.conventional.to_dict()
        return {
            "format": JSON_FORMAT,
            "finding": self.finding,
            "stopped": self.stopped,
            "horizon": self.horizon,
            "conventional": {
                **{key: mix[key] for key in ("quantities", "profit", "makespan")},
                "overrun": self.overrun,
                "orders": mix["orders"],
                "operations": mix["operations"],
            },
            "cut_back": self.cut_back and self.cut_back.to_dict(),
            "integrated": self.integrated.to_dict(),
            "gain": self.gain,
            "ranking": {
                "bottleneck": self.ranking.bottleneck,
                "unit": self.ranking.unit,
                "products": [asdict(r) | {"per_minute": r.per_minute} for r in self.ranking.ranks],
                "quantities": dict(self.ranking.quantities),
                "profit": self.ranking.profit,
            },
        }


@dataclass(frozen=True)
class ComparisonTable:
    """Each plant's comparison; else its error, or None where the study ended before it."""

    study: ClassVar[str] = "plants"
    plants: Mapping[str, Comparison | IpmpsError | None]
    stopped: bool = False
    notices: tuple[str, ...] = ()

    @property
    def compared(self) -> dict[str, Comparison]:
        """The plants that have a comparison."""
        return {name: c for name, c in self.plants.items() if isinstance(c, Comparison)}

    @property
    def finding(self) -> str:
        """How often the conventional mix overruns, and what integrating gains."""
        compared = self.compared.values()
        late = sum(comparison.overrun > 0 for comparison in compared)
        ahead = sum((comparison.gain or 0) > 0 for comparison in compared)
        sentence = (
            f"The conventional mix runs late in {late} of {len(compared)} plants, "
            f"and the integrated plan earns more than its cut-back in {ahead}"
        )
        if shares := [c.gain_share for c in compared if c.gain_share and c.gain_share > 0]:
            sentence += f", by {percent(fmean(shares))} on average"
            sentence += " where the cut-back makes a profit" if len(shares) < ahead else ""
        missing = len(self.plants) - len(compared)
        return sentence + (f"; {missing} more could not be compared." if missing else ".")

    def rows(self) -> list[list[str | float]]:
        """The paper's table: a row for each plant."""
        header = ["Plant", "Products", "Resources", "Horizon", "Conventional promise"]
        header += ["Minutes needed", "Cut back", "Integrated", "Gain", "Gain %", "Status"]
        rows: list[list[str | float]] = [[*header]]
        for name, c in self.plants.items():
            if not isinstance(c, Comparison):
                rows.append([name, *[""] * (len(header) - 2), status_of(c)])
                continue
            figures = [len(c.problem.products), len(c.problem.resources)]
            percentage = None if c.gain_share is None else round(100 * c.gain_share, 2)
            open_ = [c.horizon, c.conventional.profit, c.conventional.makespan]
            open_ += [c.cut_back_profit, c.integrated.profit, c.gain, percentage]
            rows.append(
                [name, *figures, *("" if n is None else n for n in open_), c.integrated.status]
            )
        return rows

    def to_dict(self) -> dict[str, Any]:
        """The result as it is written to JSON."""
        plants = {
            name: c.to_dict()
            if isinstance(c, Comparison)
            else {"status": status_of(c), "reason": str(c or "")}
            for name, c in self.plants.items()
        }
        return {
            "format": JSON_FORMAT,
            "finding": self.finding,
            "stopped": self.stopped,
            "plants": plants,
        }
