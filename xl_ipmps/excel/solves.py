"""The solves that formulas share: one for each distinct plant, one at a time, the latest kept."""

from __future__ import annotations

import threading
import time
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterable
from concurrent.futures import Future
from dataclasses import dataclass, field
from queue import SimpleQueue
from typing import Any

MOST_KEPT = 32

Work = Callable[[Callable[[], bool]], Any]  # is handed its `should_stop`


@dataclass(eq=False)
class Solve:
    """One piece of work. `outcome` gets its result or its error.

    `askers` are the input ranges that hold its plant. `queued` says that it had to wait its turn.
    """

    work: Work
    queued: bool
    asked_at: float = field(default_factory=time.monotonic)
    askers: set[Hashable] = field(default_factory=set)
    outcome: Future[Any] = field(default_factory=Future)
    abandoned: bool = False


class Solves:
    """Safe to ask from any number of threads. Errors are kept as results are."""

    def __init__(self, most_kept: int = MOST_KEPT) -> None:
        self._most_kept = most_kept
        self._lock = threading.Lock()
        self._unfinished: dict[Hashable, Solve] = {}
        self._finished: OrderedDict[Hashable, Solve] = OrderedDict()
        self._results = 0
        self._results_by_asker: Counter[Hashable] = Counter()
        self._queue: SimpleQueue[tuple[Hashable, Solve]] = SimpleQueue()
        self._worker: threading.Thread | None = None

    def ask(self, key: Hashable, work: Work, asker: Hashable | None = None) -> Solve:
        """The solve for `key`, started now unless there is one.

        An `asker` that needs a new solve has had its cells edited, so a solve that only it was
        waiting for is abandoned. One that was asked for with no `asker` always runs to its end.
        """
        with self._lock:
            if key in self._finished:
                self._finished.move_to_end(key)
                return self._finished[key]
            if key not in self._unfinished:
                if asker is not None:
                    self._withdraw(asker)
                self._start(key, work)
            self._unfinished[key].askers.add(asker)
            return self._unfinished[key]

    def find(self, key: Hashable) -> Solve | None:
        """The solve for `key`, if there is one already."""
        with self._lock:
            return self._finished.get(key) or self._unfinished.get(key)

    def results_besides(self, askers: Iterable[Hashable]) -> int:
        """How many solves have finished, but for those that `askers` were waiting for."""
        with self._lock:
            return self._results - sum(self._results_by_asker[asker] for asker in askers)

    def _withdraw(self, asker: Hashable) -> None:
        for key, solve in list(self._unfinished.items()):
            solve.askers.discard(asker)
            if not solve.askers:
                solve.abandoned = True
                del self._unfinished[key]

    def _start(self, key: Hashable, work: Work) -> None:
        solve = self._unfinished[key] = Solve(work, queued=bool(self._unfinished))
        self._queue.put((key, solve))
        if self._worker is None:
            # A daemon, so that closing Excel does not wait for plans that nobody will see.
            self._worker = threading.Thread(target=self._serve, name="ipmps-formulas", daemon=True)
            self._worker.start()

    def _serve(self) -> None:
        while True:
            self._run(*self._queue.get())

    def _run(self, key: Hashable, solve: Solve) -> None:
        result, error = None, None
        try:
            if not solve.abandoned:
                result = solve.work(lambda: solve.abandoned)
        except Exception as fault:
            error = fault
        with self._lock:
            if not solve.abandoned:
                self._finished[key] = self._unfinished.pop(key)
                self._results += 1
                self._results_by_asker.update(solve.askers)
                if len(self._finished) > self._most_kept:
                    self._finished.popitem(last=False)
        if error is None:
            solve.outcome.set_result(result)
        else:
            solve.outcome.set_exception(error)
