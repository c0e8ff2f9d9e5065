"""The transfer rule under one calendar as linear terms, for the LPs and the MILP."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from xl_ipmps.scheduling.records import NEVER, Mode, Op, Shop
from xl_ipmps.scheduling.timing import minutes_for, start_at, transfer

ALL = NEVER


class Term(NamedTuple):
    """`sign` times the minutes that `op` takes for `units`, or for all it has left if fewer."""

    op: int
    units: float
    sign: int = 1


def lags(
    shop: Shop, u: int, v: int, theirs: Collection[int], own: Collection[int]
) -> list[list[Term]]:
    """Op `v` starts no sooner than its feeder `u` does, plus Move time, plus each of these sums.

    They are equations 8 and 9: S' >= S + t B, and E' >= E + t' B. Units that are done at `u` and
    not at `v` are a head start. A sum that cannot bind in the modes `theirs` and `own` is left
    out. Neither op may work in loads.
    """
    feeder, op = shop.ops[u], shop.ops[v]
    batch, waiting = op.transfer_batch, feeder.done - op.done
    if feeder.parent != op.parent or batch >= ALL:
        return [[Term(u, ALL)]]
    first = [Term(u, max(1.0, batch - waiting))]
    if waiting >= batch:
        first.append(Term(v, 1 + waiting - batch, -1))
    last = [Term(u, ALL), Term(v, ALL, -1), Term(v, batch)]
    up, down = ([shop.modes[m].time for m in modes] for modes in (theirs, own))
    if waiting:
        return [first, last]
    return [first] if max(up) <= min(down) else [last] if min(up) >= max(down) else [first, last]


def fixed_lag(shop: Shop, feeder: Op, op: Op) -> float:
    """The least time between the starts of two ops whose units and modes are set, loads or not."""
    duration = minutes_for(shop.modes[feeder.mode], feeder.left, feeder.left)
    head = minutes_for(shop.modes[op.mode], op.left, op.left)  # the lag may be this far below 0
    start_at(shop, timed := replace(feeder, duration=duration), head)
    return transfer(shop, timed, op) - head


def least_minutes(mode: Mode) -> tuple[float, float]:
    """No run in `mode` is shorter than the first, plus the second for each unit."""
    if mode.load_size > 1e15:
        return mode.load_time, mode.time
    return 0.0, mode.time + (mode.load_time / mode.load_size if mode.load_size else 0.0)
