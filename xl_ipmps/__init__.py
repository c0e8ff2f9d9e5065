"""Decide what a factory should make and when, from inside Excel.

Names load on first use, so that `xl-ipmps --help` pays for no solver.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from xl_ipmps.api import from_frames, promise, read, solve, solve_workbook
    from xl_ipmps.books.book import SaveError
    from xl_ipmps.plant.errors import InputError, IpmpsError, NoPlanError
    from xl_ipmps.plant.plan import Plan
    from xl_ipmps.plant.problem import Problem
    from xl_ipmps.studies.compare import compare
    from xl_ipmps.studies.risk import risk
    from xl_ipmps.studies.scenarios import scenarios
    from xl_ipmps.studies.sensitivity import sensitivity

__all__ = [
    "InputError",
    "IpmpsError",
    "NoPlanError",
    "Plan",
    "Problem",
    "SaveError",
    "compare",
    "from_frames",
    "promise",
    "read",
    "risk",
    "scenarios",
    "sensitivity",
    "solve",
    "solve_workbook",
]

_HOMES = {
    "InputError": "plant.errors",
    "IpmpsError": "plant.errors",
    "NoPlanError": "plant.errors",
    "Plan": "plant.plan",
    "Problem": "plant.problem",
    "SaveError": "books.book",
    "compare": "studies.compare",
    "from_frames": "api",
    "promise": "api",
    "read": "api",
    "risk": "studies.risk",
    "scenarios": "studies.scenarios",
    "sensitivity": "studies.sensitivity",
    "solve": "api",
    "solve_workbook": "api",
}


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("xl-ipmps")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
