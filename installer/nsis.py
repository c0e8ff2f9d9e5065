"""Packing the program folder into one .exe, with NSIS."""

from __future__ import annotations

import shutil
import subprocess
from importlib.metadata import distributions
from pathlib import Path

from installer import BuildError
from installer.program import PACKAGES


def require_makensis() -> str:
    """The compiler's path."""
    if found := shutil.which("makensis"):
        return found
    raise BuildError("NSIS is missing. On Debian or Ubuntu, run: sudo apt install nsis")


def pack(program: Path, out: Path, *, for_tests: bool, compress: bool = True) -> None:
    """An installer `for_tests` says so in its title and in Windows' list of apps."""
    (ours,) = distributions(name="xl-ipmps", path=[str(program / PACKAGES)])
    defined = {
        "PROGRAM": program.resolve(),
        "OUT": out.resolve(),
        "VERSION": ours.version,
        "TITLE": "xl-ipmps (test build, not to be given out)" if for_tests else "xl-ipmps",
        "COMPRESS": int(compress),
    }
    out.parent.mkdir(parents=True, exist_ok=True)
    flags = ["-V2", "-WX", *(f"-D{name}={value}" for name, value in defined.items())]
    script = Path(__file__).with_name("setup.nsi")
    done = subprocess.run([require_makensis(), *flags, script], capture_output=True, text=True)
    if done.returncode:
        raise BuildError(f"makensis failed:\n{done.stdout}{done.stderr}")
