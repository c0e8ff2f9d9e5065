"""Decide what a factory should make and when, from inside Excel.

Names load on first use, so that `xl-ipmps --help` pays for no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from xl_ipmps import views
from xl_ipmps.plant.plan import Plan

if TYPE_CHECKING:
    from xl_ipmps.api import (
        check,
        from_frames,
        promise,
        pyomo_model,
        read,
        solve,
        solve_workbook,
        write_workbook,
    )
    from xl_ipmps.api.studies import compare, risk, scenarios, sensitivity
    from xl_ipmps.books.book import SaveError
    from xl_ipmps.modelling.model import Model
    from xl_ipmps.plant.calendar import Calendar, Period
    from xl_ipmps.plant.checker import CheckError
    from xl_ipmps.plant.errors import InputError, IpmpsError, NoPlanError
    from xl_ipmps.plant.orders import Order, Pin, StepProgress
    from xl_ipmps.plant.plan import Delivery, Operation
    from xl_ipmps.plant.problem import FORBIDDEN, Changeover, Problem, Product, Resource, Settings
    from xl_ipmps.plant.route import Alternative, Route, Step
    from xl_ipmps.plant.scenario import Change, Scenario
    from xl_ipmps.plant.supplies import Component, Material, Receipt
    from xl_ipmps.views import plot_gantt

__all__ = [
    "FORBIDDEN",
    "Alternative",
    "Calendar",
    "Change",
    "Changeover",
    "CheckError",
    "Component",
    "Delivery",
    "InputError",
    "IpmpsError",
    "Material",
    "Model",
    "NoPlanError",
    "Operation",
    "Order",
    "Period",
    "Pin",
    "Plan",
    "Problem",
    "Product",
    "Receipt",
    "Resource",
    "Route",
    "SaveError",
    "Scenario",
    "Settings",
    "Step",
    "StepProgress",
    "check",
    "compare",
    "from_frames",
    "plot_gantt",
    "promise",
    "pyomo_model",
    "read",
    "risk",
    "scenarios",
    "sensitivity",
    "solve",
    "solve_workbook",
    "write_workbook",
]

_NAMES = {
    "api": (
        "check",
        "from_frames",
        "promise",
        "pyomo_model",
        "read",
        "solve",
        "solve_workbook",
        "write_workbook",
    ),
    "api.studies": ("compare", "risk", "scenarios", "sensitivity"),
    "books.book": ("SaveError",),
    "modelling.model": ("Model",),
    "plant.calendar": ("Calendar", "Period"),
    "plant.checker": ("CheckError",),
    "plant.errors": ("InputError", "IpmpsError", "NoPlanError"),
    "plant.orders": ("Order", "Pin", "StepProgress"),
    "plant.plan": ("Delivery", "Operation"),
    "plant.problem": ("Changeover", "FORBIDDEN", "Problem", "Product", "Resource", "Settings"),
    "plant.route": ("Alternative", "Route", "Step"),
    "plant.scenario": ("Change", "Scenario"),
    "plant.supplies": ("Component", "Material", "Receipt"),
    "views": ("plot_gantt",),
}
_HOMES = {name: module for module, names in _NAMES.items() for name in names}

Plan.views = views


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("xl-ipmps")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
