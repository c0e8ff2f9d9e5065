"""The checks that the plant's data classes make of their own fields."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Container, Iterable


def at_least(least: float, owner: str, **values: float | None) -> None:
    """Each value is None, or finite and no less than `least`."""
    for field, value in values.items():
        if value is not None and not (math.isfinite(value) and value >= least):
            raise ValueError(f"{owner}: {field.replace('_', ' ')} cannot be {value}.")


def unique(what: str, names: Iterable[object]) -> None:
    """No name occurs twice."""
    for name, times in Counter(names).items():
        if times > 1:
            raise ValueError(f"{what} {name!r} is listed twice.")


def known(what: str, names: Iterable[str | None], among: Container[str]) -> None:
    """Each name is None, or one of `among`."""
    if unknown := {name for name in names if name is not None and name not in among}:
        raise ValueError(f"There is no {what} {min(unknown)!r}.")
