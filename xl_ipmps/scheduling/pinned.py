"""Ops timed in a wanted order, changed so that running and pinned ones keep their time."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush

from xl_ipmps.scheduling.instance import Instance
from xl_ipmps.scheduling.records import NEVER, NO_MACHINE, SLACK, Op, restore, saved
from xl_ipmps.scheduling.timeline import clock_at, worked
from xl_ipmps.scheduling.timing import place, resize, setup_after

_AT_ONCE = -1e12


def is_fixed(op: Op) -> bool:
    """Whether it is running, or pinned to a start."""
    return bool(op.running) or op.latest < NEVER


class AroundPins:
    """Times the fixed ops, all that feeds them, and the ops that have a rank. Hold the lock.

    The op of the lowest rank that is ready goes next, unless it would be in a fixed op's way: then
    it waits for that one. An op keeps its entry in `modes`, and takes the best if it has none. With
    `pins_first`, what a pin needs goes before all else, in whichever mode is best.
    """

    def __init__(
        self,
        instance: Instance,
        sizes: Sequence[float],
        ranks: Mapping[int, float],
        modes: Mapping[int, int],
        *,
        pins_first: bool = False,
    ) -> None:
        self.shop = shop = instance.shop
        instance.clear()
        for j, size in enumerate(sizes):
            resize(shop, j, size)
        self.placed: dict[int, int] = {}
        """Each op's mode, in the order of the list."""
        self.needed = self._needed_by()
        self._ranks = {v: rank for v, rank in ranks.items() if shop.ops[v].left > 0}
        self._modes = {v: m for v, m in modes.items() if not (pins_first and v in self.needed)}
        self._fixed: dict[int, list[int]] = defaultdict(list)
        for v, time in sorted(self.needed.items(), key=lambda each: each[1]):
            op = shop.ops[v]
            if not is_fixed(op):
                time = time + _AT_ONCE / 2 if pins_first else min(time, ranks.get(v, time))
            elif len(own := self.modes_of(v)) == 1:
                for queue in self._queues(own[0]):
                    self._fixed[queue].append(v)
            self._ranks[v] = op.latest - SLACK if op.latest < NEVER and not op.running else time

    def run(self) -> list[tuple[int, int]]:
        """Place the ops, and return them in that order with their modes."""
        shop, ranks = self.shop, self._ranks
        ready = [(rank, v) for v, rank in ranks.items() if not any(True for _ in self.feeders(v))]
        heapify(ready)
        waiting: dict[int, set[int]] = {}
        while ready or waiting:
            if ready:
                v = heappop(ready)[1]
                pins = {mode: self.pin_in_the_way(v, mode) for mode in self.modes_of(v)}
                if not (free := [mode for mode, pin in pins.items() if pin is None]):
                    waiting[v] = {pin for pin in pins.values() if pin is not None}
                    continue
            else:  # a pin waits for an op that waits for it
                del waiting[v := min(waiting, key=lambda u: (u not in self.needed, ranks[u]))]
                free = list(self.modes_of(v))
            mode = min(free, key=lambda m: self.tried(v, m)) if free[1:] else free[0]
            if not self.place(v, mode):
                continue
            self.placed[v] = mode
            for u in [u for u, pins_ahead in waiting.items() if v in pins_ahead]:
                del waiting[u]
                heappush(ready, (ranks[u], u))
            for u in set(shop.links[shop.ops[v].consumers : shop.ops[v].links_end]):
                if u in ranks and all(feeder in self.placed for feeder in self.feeders(u)):
                    heappush(ready, (ranks[u], u))
        return list(self.placed.items())

    def missed(self) -> list[int]:
        """The fixed ops that have not kept their time."""
        return [v for v in self.placed if is_fixed(self.shop.ops[v]) and self.shop.ops[v].fault]

    def place(self, v: int, mode: int) -> bool:
        """Time `v` for good, and say whether it was."""
        self.time(v, mode)
        return True

    def time(self, v: int, mode: int) -> None:
        """Time `v` in `mode`, and hold what it needs."""
        self.shop.ops[v].mode = mode
        place(self.shop, v)

    def tried(self, v: int, mode: int) -> tuple[bool, float]:
        """Whether `v` would miss a limit in `mode`, and when it would start or pass its work on."""
        before, op = saved(self.shop.queues), self.shop.ops[v]
        self.time(v, mode)
        restore(self.shop.queues, before)
        return op.fault > 0, op.start if op.latest < NEVER else op.end + self.shop.modes[mode].move

    def feeders(self, v: int) -> Iterator[int]:
        """Those that have units left."""
        shop, op = self.shop, self.shop.ops[v]
        return (u for u in shop.links[op.feeders : op.consumers] if shop.ops[u].left > 0)

    def modes_of(self, v: int) -> Sequence[int]:
        """Those that `v` may take."""
        op = self.shop.ops[v]
        return [self._modes[v]] if v in self._modes else range(op.modes, op.modes_end)

    def pin_in_the_way(self, v: int, mode: int) -> int | None:
        """A fixed op that needs the machine or a crew of `v` before `v` would let it go."""
        shop, op = self.shop, self.shop.ops[v]
        ahead = {
            next((u for u in self._fixed[queue] if u not in self.placed and u != v), None)
            for queue in self._queues(mode)
        }
        pins = sorted((u for u in ahead if u is not None), key=self._ranks.__getitem__)
        if op.running or not pins:
            return None
        is_missed = self.tried(v, mode)[0]
        for u in pins:
            pin, theirs = shop.ops[u], shop.modes[own := self.modes_of(u)[0]]
            is_shared = theirs.queue == shop.modes[mode].queue
            if pin.running and is_shared:
                return u
            if op.latest < NEVER and op.latest <= pin.latest and not is_missed:
                continue  # of two pins, the later gives way
            pin.mode, line = own, theirs.setup_timeline
            setup = max(0.0, setup_after(shop, mode, pin)) if is_shared else theirs.setup
            free = clock_at(shop, line, worked(shop, line, op.end)[0] + setup, True)[0]
            if max(free, op.end) > pin.latest + SLACK:
                return u
        return None

    def _queues(self, number: int) -> list[int]:
        mode = self.shop.modes[number]
        crews = [need.first for need in self.shop.needs[mode.needs : mode.needs_end]]
        return [] if mode.queue == NO_MACHINE else [mode.queue, *crews]

    def _needed_by(self) -> dict[int, float]:
        """What is fixed and all that feeds it, with the time by which each is needed."""
        shop, needed = self.shop, dict[int, float]()
        for v in reversed(range(len(shop.ops))):
            op = shop.ops[v]
            later = (needed.get(u, NEVER) for u in shop.links[op.consumers : op.links_end])
            time = min([_AT_ONCE if op.running else op.latest, *later])
            if op.left > 0 and time < NEVER:
                needed[v] = time
        return needed
