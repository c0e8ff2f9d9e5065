"""`Decisions`, which speak of Demand alone, timed by the scheduling model."""

from __future__ import annotations

from dataclasses import replace

from xl_ipmps.plant.plan import Operation, Plan
from xl_ipmps.plant.problem import Problem, Product
from xl_ipmps.scheduling import jobs, planning
from xl_ipmps.scheduling.instance import instance_of
from xl_ipmps.scheduling.records import SLACK
from xl_ipmps.scheduling.solution import Solution, in_order, mode_on
from xl_ipmps.scheduling.timing import lag
from xl_ipmps.solvers.decisions import Decisions

__all__ = ["SLACK", "deadline", "earliest_operations", "lag", "overrun", "plan_of", "solution_from"]


def deadline(problem: Problem, product: Product, resource: str) -> float:
    """The minute by which `product` must have left `resource`."""
    capacity = problem.resource[resource].capacity
    return capacity if product.due is None else min(capacity, product.due)


def overrun(problem: Problem, operation: Operation) -> float:
    """Minutes by which `operation` ends late; negative where it has time to spare."""
    return operation.end - deadline(problem, problem.product[operation.product], operation.resource)


def solution_from(problem: Problem, decisions: Decisions) -> Solution:
    """Raises graphlib.CycleError where the sequences contradict the routes."""
    instance = instance_of(problem)
    shop, job_of = instance.shop, {}
    sizes = [0.0] * len(shop.jobs)
    for (name, batch), size in decisions.sizes.items():
        line = shop.lines[instance.line[None, name]]
        if size > 0 and batch <= line.jobs_end - line.jobs:
            job_of[name, batch] = line.jobs + batch - 1
            sizes[job_of[name, batch]] = float(size)
    listed = []
    for machine, order in decisions.orders.items():
        for task in (task for task in order if task[:2] in job_of):
            step = jobs.Task(task.product, task.step, problem.product[task.product].route_name)
            mode = mode_on(instance, v := instance.op[job_of[task[:2]], step], machine)
            assert mode is not None
            listed.append((v, mode))
    return Solution(sizes, in_order(shop, listed, keep=True))


def earliest_operations(problem: Problem, decisions: Decisions) -> tuple[Operation, ...]:
    """Every task as early as its route and its machine's order allow, deadlines ignored."""
    return plan_of(problem, decisions, 0.0).operations


def plan_of(problem: Problem, decisions: Decisions, bound: float) -> Plan:
    """The plan that `decisions` lead to. It is not yet checked, and may run late."""
    plan = planning.plan_of(instance_of(problem), solution_from(problem, decisions))[0]
    return replace(plan, bound=max(bound, plan.profit))
