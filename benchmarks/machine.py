"""Where a measurement was taken, and how much memory it took."""

from __future__ import annotations

import os
import platform
import re
import sys
from importlib.metadata import version
from pathlib import Path


def describe() -> str:
    """Hardware and versions in one line."""
    processor = _proc_field("cpuinfo", "model name") or platform.processor() or platform.machine()
    libraries = ("highspy", "ortools", "pyjobshop", "numba")
    versions = ", ".join(f"{name} {version(name)}" for name in libraries)
    system = f"{platform.system()}, Python {platform.python_version()}"
    return f"{os.cpu_count()} cores ({processor}), {system}, {versions}"


def peak_megabytes() -> float:
    """The most memory that this process has held at once."""
    if kilobytes := _proc_field("self/status", "VmHWM"):
        # Linux's getrusage would count the memory of the process that started this one.
        return int(kilobytes.split()[0]) * 1024 / 1e6
    if sys.platform == "win32":
        import psutil

        return psutil.Process().memory_info().peak_wset / 1e6
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e6


def _proc_field(name: str, field: str) -> str | None:
    path = Path("/proc", name)
    match = path.exists() and re.search(rf"^{field}\s*:\s*(.+)$", path.read_text(), re.MULTILINE)
    return match[1] if match else None
