"""Plans that no solver has made. They are unchecked, and may run late."""

from dataclasses import replace

from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.jobs import Task
from xl_ipmps.scheduling.machines import Machine
from xl_ipmps.scheduling.planning import plan_of
from xl_ipmps.scheduling.solution import Solution, mode_on
from xl_ipmps.solvers.construction import dispatched, filled


def first_machine(step):
    return Machine(step.alternatives[0].resource)


def queued(problem, sizes, machine=first_machine):
    """A solution with batches for Demand of the given sizes by product, one after the other."""
    instance, listed = instance_of(problem), []
    by_job = [0.0] * len(instance.shop.jobs)
    for name, own in sizes.items():
        first, item = instance.shop.lines[instance.line[None, name]].jobs, problem.product[name]
        for j, size in enumerate([own] if isinstance(own, int) else own, first):
            for step in item.route:
                place = machine(step)
                if size:
                    by_job[j], v = size, instance.op[j, Task(name, step.number, item.route_name)]
                    listed.append((v, mode_on(instance, v, place)))
    return Solution(by_job, listed)


def planned(problem, solution, bound):
    plan = plan_of(instance_of(problem), solution)[0]
    return replace(plan, bound=max(bound, plan.profit))


def first_solution(problem):
    """What must be made, and then as much else as fits."""
    instance = instance_of(problem)
    return filled(instance, dispatched(instance), lambda: False)
