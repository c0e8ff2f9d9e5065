"""Numbers as programs have them: from a frame, a count may be 2.0, numpy's own type, or NaN."""

from __future__ import annotations

import math
from collections.abc import Callable
from datetime import datetime
from functools import wraps
from inspect import signature
from numbers import Integral, Real
from typing import ParamSpec, TypeVar

P = ParamSpec("P")
T = TypeVar("T")


def plain_numbers(method: Callable[P, T]) -> Callable[P, T]:
    """Pass Python's own numbers on, and whole ones where the annotation begins with `int`."""
    form = signature(method)

    @wraps(method)
    def converting(*arguments: P.args, **named: P.kwargs) -> T:
        bound = form.bind(*arguments, **named)
        for name, value in bound.arguments.items():
            if isinstance(value, Real | datetime) and value != value:  # NaN, or pandas' NaT
                raise ValueError(f"{name} is {value}. Give a value, or leave the argument out.")
            if isinstance(value, Real) and not isinstance(value, bool):
                is_whole = isinstance(value, Integral) or _is_int(form.parameters[name].annotation)
                bound.arguments[name] = whole(name, float(value)) if is_whole else float(value)
        return method(*bound.args, **bound.kwargs)

    return converting


def whole(name: str, number: float) -> int:
    """Raises ValueError for a fraction."""
    if not math.isfinite(number) or number != int(number):
        raise ValueError(f"{name} must be a whole number, not {number}.")
    return int(number)


def _is_int(annotation: str) -> bool:
    return annotation.split(" | ")[0] == "int"
