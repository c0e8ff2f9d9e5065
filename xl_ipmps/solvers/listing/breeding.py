"""Where there is time for many coolings, each begins between two good ends of earlier ones."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from xl_ipmps.solvers.listing.kernels.records import KEPT, Array
from xl_ipmps.solvers.listing.walker import Walker

_MEMBERS = 10
_NEAR = 0.05
"""Two lists are alike if the average op's places in them differ by less than this share."""


class _Member(NamedTuple):
    """A solution: its rank, each op's place as a share of the list, and modes and sizes."""

    rank: tuple[float, ...]
    places: Array
    modes: Array
    sizes: Array


class Pool:
    """The best solutions that coolings have ended on, no two of them alike."""

    def __init__(self, random: np.random.Generator) -> None:
        self._random = random
        self._members: list[_Member] = []

    def restart(self, walker: Walker) -> None:
        """Take in where `walker` stands, and give it a new start: at random, until it is full.

        All ops of a line take the same share of two places, so each stays behind its feeders.
        """
        shop, totals = walker.shop, walker.walk.totals[KEPT]
        fault = round(totals["fault"] + totals["overuse"], 3)
        rank = fault, totals["lateness"], totals["loss"], totals["finish"]
        places = walker.walk.position / len(shop.ops)
        own = _Member(rank, places, shop.ops["mode"].copy(), shop.jobs["size"].copy())
        self._admit(own)
        by_job = self._random.random(len(shop.lines))[shop.jobs["line"]]
        if len(self._members) < _MEMBERS:
            keys, modes, sizes = places + by_job[shop.ops["job"]], own.modes, own.sizes
        else:
            a, b = (self._members[n] for n in self._random.choice(_MEMBERS, 2, replace=False))
            by_job = by_job.round() if self._random.random() < 0.5 else by_job
            by_op = by_job[shop.ops["job"]]
            keys = by_op * a.places + (1 - by_op) * b.places
            modes = np.where(by_op > 0.5, a.modes, b.modes)
            sizes = np.where(by_job > 0.5, a.sizes, b.sizes)
        order = np.argsort(keys, kind="stable")
        walker.load(order, modes[order], sizes)

    def _admit(self, new: _Member) -> None:
        others = []
        for member in self._members:
            if np.abs(member.places - new.places).mean() >= _NEAR:
                others.append(member)
            elif member.rank <= new.rank:
                return
        self._members = sorted([*others, new], key=lambda member: member.rank)[:_MEMBERS]
