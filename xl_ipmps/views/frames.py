"""A plan as pandas frames. Their columns are the same for every plant."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields

import pandas as pd

from xl_ipmps.plant.plan import Delivery, Operation, Plan
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.deliveries import reasons, status
from xl_ipmps.report.loads import loads
from xl_ipmps.report.mix import sales
from xl_ipmps.report.operations import in_order


def frames(problem: Problem, plan: Plan) -> dict[str, pd.DataFrame]:
    """Operations and orders have the keys of the JSON."""
    orders = _records(Delivery, plan.orders)
    orders["status"] = list(map(status, plan.orders))
    orders["why"] = reasons(problem, plan, plan.orders)
    return {
        "mix": _mix(problem, plan),
        "schedule": _records(Operation, in_order(plan.operations)).drop(columns="clock"),
        "loads": _loads(problem, plan),
        "orders": orders,
    }


def _records(kind: type, records: Sequence[Operation | Delivery]) -> pd.DataFrame:
    names = [field.name for field in fields(kind)]
    return pd.DataFrame(
        [[getattr(each, name) for name in names] for each in records], columns=names
    )


def _mix(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows = sales(problem, plan)
    return pd.DataFrame(
        {
            "product": [row.product.name for row in rows],
            "quantity": [row.made for row in rows],
            "demand": pd.array([row.product.demand for row in rows], dtype="Int64"),
            "unmet_demand": pd.array([row.unmet for row in rows], dtype="Int64"),
            "bought": [row.bought for row in rows],
            "from_stock": [row.stock for row in rows],
            "for_orders": [row.ordered for row in rows],
            "throughput": [row.throughput for row in rows],
        }
    )


def _loads(problem: Problem, plan: Plan) -> pd.DataFrame:
    rows = loads(problem, plan)
    return pd.DataFrame(
        {
            "resource": [row.resource.name for row in rows],
            "available": [row.available for row in rows],
            "busy": [row.busy for row in rows],
            "setup": [row.setup for row in rows],
            "utilisation": [row.utilisation for row in rows],
        }
    )
