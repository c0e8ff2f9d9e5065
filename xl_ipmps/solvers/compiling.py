"""How kernels are compiled by numba, where the machine code is kept, and how the wait is shown."""

from __future__ import annotations

import hashlib
import json
import os
import re
import secrets
import sys
import threading
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from importlib.metadata import version
from pathlib import Path
from typing import Any, TypeVar, cast

from xl_ipmps.plant.problem import Alternative, Problem, Product, Resource, Step
from xl_ipmps.solvers.run import Run

F = TypeVar("F", bound=Callable[..., Any])

NOTE = "Preparing the solver for this computer. This happens once and takes about a minute."

# Kernels allocate nothing, so numba's reference counting (_nrt) would only slow every call.
_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    "no_cfunc_wrapper": True,
    "fastmath": {"nnan", "nsz"},
}
_INVENTORY = "complete"
"""The file that lists a finished cache's files, each with its checksum."""
_SWITCH_INTERVAL = 0.0002
_REST = 4.0
_PACKAGE = Path(__file__).parents[1]
_IMPORT = re.compile(r"^from xl_ipmps\.([\w.]+) import", re.MULTILINE)
_loaded: set[Path] = set()


def kernel(function: F) -> F:
    """Compile `function` for use by other kernels only."""
    from numba.extending import register_jitable

    return cast(F, register_jitable(**_OPTIONS)(function))


def inlined(function: F) -> F:
    """A `kernel` so small and so hot that it is copied into its callers. It may reorder sums."""
    from numba.extending import register_jitable

    options = {**_OPTIONS, "fastmath": {"nnan", "nsz", "reassoc"}, "forceinline": True}
    return cast(F, register_jitable(**options)(function))


def entry(function: F) -> F:
    """Compile `function` to be called from Python, without the GIL, and cache it on disk."""
    import numba

    # numba names its files after the source's path, of which Windows has a long and a short form.
    source = Path(function.__code__.co_filename).resolve()
    function.__code__ = function.__code__.replace(co_filename=str(source))
    folder = _cache_folder(source.parent)
    others = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder or others)
    try:
        dispatcher = numba.njit(nogil=True, cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = others
    if folder is not None and hasattr(dispatcher, "_cache"):  # not under NUMBA_DISABLE_JIT
        dispatcher._cache = _ForgivingCache(dispatcher._cache)
    return cast(F, dispatcher)


def smallest_plant() -> Problem:
    """One op on one machine, to call a kernel on so that it is loaded."""
    product = Product("P", 1, 0, 1, (Step(1, (Alternative("R", 1),)),))
    return Problem((product,), (Resource("R", 1),))


def is_compiled(sources: Path) -> bool:
    """Whether the kernels in the folder `sources` can run without being compiled first."""
    folder = _cache_folder(sources.resolve())
    return sources in _loaded or (folder is not None and (folder / _INVENTORY).exists())


@contextmanager
def announced(run: Run, sources: Path) -> Iterator[None]:
    """Wrap a first call of every entry in `sources`. The clock stops, and compiling says so."""
    if is_compiled(sources):
        with nullcontext() if sources in _loaded else run.paused():
            yield
        _loaded.add(sources)
        return
    with run.paused(NOTE), _giving_way(run):
        yield
    _loaded.add(sources)
    if folder := _cache_folder(sources.resolve()):
        with suppress(OSError):
            files = {str(f.relative_to(folder)): _checksum(f) for f in folder.rglob("*.nb[ci]")}
            (folder / _INVENTORY).write_text(json.dumps(files), "ascii")


@contextmanager
def _giving_way(run: Run) -> Iterator[None]:
    """A stopped solve writes its plan while this thread still compiles, and must not wait for it.

    So the compiler rests after its next step. Until then it hands the GIL over promptly, or each
    of the many calls to Excel would wait a whole switch interval.
    """
    from numba.core import event

    compiler, rested = threading.current_thread(), threading.Event()

    class Rest(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            if run.stopped and threading.current_thread() is compiler and not rested.is_set():
                rested.wait(_REST)
                rested.set()

        on_end = on_start

    usual = sys.getswitchinterval()
    sys.setswitchinterval(_SWITCH_INTERVAL)
    try:
        with event.install_listener("numba:run_pass", Rest()):
            yield
    finally:
        if usual > 2 * _SWITCH_INTERVAL:  # or another compiling thread will put it back
            sys.setswitchinterval(usual)


class _ForgivingCache:
    """numba's cache of one function. What it cannot load is compiled; what it cannot save, lost."""

    def __init__(self, cache: Any) -> None:
        self._cache = cache

    def __getattr__(self, name: str) -> Any:
        return getattr(self._cache, name)

    def load_overload(self, signature: object, context: object) -> object:
        """numba's own method first imports the whole compiler, which takes half a second."""
        from numba.core.runtime import rtsys

        try:
            rtsys.initialize(context)
            return self._cache._load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self._cache.flush()
            return None

    def save_overload(self, *compiled: object) -> None:
        with suppress(Exception):
            self._cache.save_overload(*compiled)


@cache
def _cache_folder(sources: Path) -> Path | None:
    """A writable folder for this very source, cleared of damage; None where there is none.

    numba notices a change only in the cached function's own file, so the name covers them all,
    and the modules of ours that they import.
    """
    digest = hashlib.sha256(f"{sources} {sys.version} {version('numba')}".encode())
    for source in sorted(sources.glob("*.py")):
        digest.update(b"%d %b" % (source.stat().st_mtime_ns, source.read_bytes()))
        for module in _IMPORT.findall(source.read_text("utf-8")):
            if (imported := _PACKAGE / f"{module.replace('.', '/')}.py").is_file():
                digest.update(imported.read_bytes())
    for base in _cache_bases():
        folder = base / "xl-ipmps" / digest.hexdigest()[:16]
        # Not tempfile, which on Windows tries name after name for hours where it is refused.
        probe = folder / f"{secrets.token_hex(4)}.tmp"
        with suppress(OSError):
            folder.mkdir(parents=True, exist_ok=True)
            probe.touch()
            probe.unlink()
            _discard_damage(folder)
            return folder
    return None


def _discard_damage(folder: Path) -> None:
    """Machine code that has changed might still load, and then crash. An index may just grow."""
    try:
        listed = dict(json.loads((folder / _INVENTORY).read_bytes()))
        found = {str(file.relative_to(folder)): file for file in folder.rglob("*.nb[ci]")}
    except (OSError, ValueError, TypeError):
        (folder / _INVENTORY).unlink(missing_ok=True)
        return
    for name, checksum in listed.items():
        if name not in found or _checksum(found[name]) != checksum:
            (folder / _INVENTORY).unlink(missing_ok=True)
            if name in found and name.endswith(".nbc"):
                found[name].unlink(missing_ok=True)


def _checksum(file: Path) -> int:
    return zlib.crc32(file.read_bytes())


def _cache_bases() -> list[Path]:
    """Only the user's own folders: cached code is run, so a shared temp folder will not do."""
    named = (os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "LOCALAPPDATA", "XDG_CACHE_HOME"))
    home = Path(os.path.expanduser("~"))  # noqa: PTH111 (Path.home raises where there is none)
    usual = home / ("Library/Caches" if sys.platform == "darwin" else ".cache")
    bases = [*(Path(base) for base in named if base), usual, Path(__file__).parent / "__pycache__"]
    return [base for base in bases if base.is_absolute()]
