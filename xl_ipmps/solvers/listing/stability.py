"""A calm plan: the last plan's sequences, changed only where that pays."""

from __future__ import annotations

from collections.abc import Sequence

from xl_ipmps.plant.plan import Operation
from xl_ipmps.scheduling.objective import Score
from xl_ipmps.scheduling.solution import solution_of
from xl_ipmps.solvers.construction import carried_over
from xl_ipmps.solvers.listing.kernels.annealing import LATENESS, LOSS
from xl_ipmps.solvers.listing.kernels.records import BEST, DEARER, KEPT
from xl_ipmps.solvers.listing.stages import Annealing, annealing
from xl_ipmps.solvers.listing.walker import Walker
from xl_ipmps.solvers.run import Run

_QUOTA = 0.1
"""The share of the ops that may change place at the usual price. Beyond, it is `DEARER`."""
_PRICE = 0.3
"""The share of the lateness, or a tenth of that of the profit, that moving every op must gain."""


def settle_near(run: Run, last: Sequence[Operation], work_limit: int | None, workers: int) -> None:
    """Search from the last plan, with a price on each place that an op moves."""
    instance, stability = run.instance, run.problem.settings.stability or 1.0
    queues = {v: instance.shop.modes[mode].queue for v, mode in solution_of(instance, last).listed}
    with run.breaking_ties(), annealing(run, work_limit, workers) as search:
        for walker in search.walkers:
            walker.remember(queues)
        search.take_up([carried_over(instance, last)] * len(search.walkers))
        calm = _Prices(search, run.score if run.best else search.leader.score, stability)
        search.between_epochs, search.may_restart = calm.adjust, False
        late = search.leader.score.fault or search.leader.score.lateness > run.lateness_bound
        for lead, share in ((LATENESS, 0.6 if run.problem.priced else 1.0), (LOSS, 1.0)):
            if late if lead == LATENESS else run.problem.priced:
                calm.aim(lead)
                search.stage(lead, lambda: -1e30, search.left().share(share))
        calmest = search.leader
        calm.aim(LATENESS if calmest.score.lateness > run.score.lateness + 1e-6 else LOSS)
        found, cost = calmest.best(), calm.cost(calmest)
        if run.solution:
            calmest.forget()
            calmest.go_to(run.solution)
            calmest.anneal(0)
    if not run.solution or cost <= calm.cost(calmest):
        run.settle_for(found)


class _Prices:
    """The price of a move rises while a walk is past its quota, and falls back to the true one."""

    def __init__(self, search: Annealing, fresh: Score, stability: float) -> None:
        self._search, first = search, search.walkers[0]
        self._quota = max(6.0, _QUOTA * search.ops) / stability
        earned = abs(fresh.loss + first.base) / 10
        scales = max(fresh.lateness, 0.1 * first.typical_minutes), max(earned, 1e-6)
        self._prices = [stability * _PRICE * scale / max(search.ops, 30) for scale in scales]
        self._lead = LATENESS
        search.rank = self.cost

    def aim(self, lead: int) -> None:
        """Price moves in the measure `lead`. At first they are dear, so that nothing drifts."""
        self._lead, price = lead, self._prices[lead]
        for number, walker in enumerate(self._search.walkers):
            walker.state["price"], walker.state["quota"] = price, self._quota
            first = (
                (0.2, 0.04)[number % 2] * walker.typical_minutes / price
                if lead == LATENESS
                else 10.0
            )
            walker.state["surcharge"] = max(1.0, first)

    def adjust(self, used: float) -> None:
        """Between epochs. Towards the end a walk turns to taking back what did not pay."""
        for walker in self._search.walkers:
            far = walker.walk.totals[KEPT]["moved"] > self._quota * (0.9 if used < 0.85 else 0.2)
            surcharge = walker.state["surcharge"] * (1.3 if far else 0.85)
            walker.state["surcharge"] = max(1.0, min(surcharge, 1e9))

    def cost(self, walker: Walker) -> tuple[float, ...]:
        """The rank of a walk's best solution, with its moves at their true price."""
        score, moved = walker.score, float(walker.walk.totals[BEST]["moved"])
        moved += DEARER * max(0.0, moved - self._quota)
        late = score.lateness + self._prices[0] * moved * (self._lead == LATENESS)
        return score.fault, late, score.loss + self._prices[1] * moved
