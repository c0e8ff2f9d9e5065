"""A study runs only on the features that it declares."""

from __future__ import annotations

from collections.abc import Iterable

from xl_ipmps.plant.errors import Finding, InputError
from xl_ipmps.plant.problem import Problem
from xl_ipmps.report.wording import listed
from xl_ipmps.scheduling.features import Feature, unsupported, up_to

ANY_PLANT = up_to(Feature.PINS)
"""The features with which the studies have been tested. A later one is refused by name."""


def refuse_unsupported(study: str, problem: Problem, supported: Iterable[Feature]) -> None:
    """Raises InputError that names all that `problem` uses and `study` cannot take into account."""
    if missing := unsupported(problem, supported):
        them = "them" if missing[1:] else "that"
        message = f"The {study} study cannot work with {listed(missing, len(missing))}."
        remedy = f"Run it on a copy of the workbook without {them}. Solve is not affected."
        raise InputError([Finding(message, remedy)])
