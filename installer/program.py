"""The folder that the installer unpacks: Python, the locked wheels and the `xl-ipmps` command."""

from __future__ import annotations

import io
import shutil
import subprocess
import sys
import tempfile
import zipfile
from importlib.resources import files
from pathlib import Path

from installer import ROOT, BuildError, cpython, licences

PACKAGES = "Lib/site-packages"

# xlwings PRO is not open source, so it may not be passed on. The rest would only slow the set-up.
_LEFT_OUT = (
    "xlwings/pro",
    "xlwings/xlwingslib.*",
    "numba/**/tests",
    "numpy/**/tests",
    "pandas/tests",
    "pyomo/**/tests",
    "adodbapi",
    "isapi",
    "pythonwin",
    "PyWin32.chm",
    "bin",
    "share",
    ".lock",
    "*.dist-info/direct_url.json",
    "*.dist-info/uv_cache.json",
)
# With this file and no "import site" in it, Python ignores the registry, PYTHONPATH and the
# user's own packages, so that nothing else on the computer can break it.
_SEARCH_PATH = (f"{cpython.STEM}.zip", ".", PACKAGES, f"{PACKAGES}/win32", f"{PACKAGES}/win32/lib")
_MAIN = """\
import sys
from xl_ipmps.cli import main
if __name__ == "__main__":
    sys.exit(main())
"""


def lay_out(python: Path, folder: Path) -> None:
    """Fill the new `folder`, given an embeddable package of Python."""
    unpack_python(python, folder)
    install_wheels(folder / PACKAGES)
    trim(folder / PACKAGES)
    place_libraries(folder)
    shutil.copyfile(Path(__file__).with_name("desktop.py"), folder / PACKAGES / "ipmps_desktop.py")
    (folder / "bin").mkdir()
    (folder / "bin" / "xl-ipmps.exe").write_bytes(command())
    text = licences.collected(folder, folder / PACKAGES)
    (folder / licences.FILE).write_text(text, encoding="utf-8-sig", newline="\r\n")


def unpack_python(python: Path, folder: Path) -> None:
    """Unpack it, and tell it where the packages are."""
    try:
        with zipfile.ZipFile(python) as package:
            wanted = {"python.exe", "LICENSE.txt", f"{cpython.STEM}.dll", f"{cpython.STEM}.zip"}
            if missing := sorted(wanted - set(package.namelist())):
                raise zipfile.BadZipFile(f"it lacks {', '.join(missing)}")
            package.extractall(folder)
    except zipfile.BadZipFile as error:
        message = f"{python} is not an embeddable package of Python {cpython.SERIES}: {error}."
        raise BuildError(message) from error
    lines = "".join(line.replace("/", "\\") + "\r\n" for line in _SEARCH_PATH)
    (folder / f"{cpython.STEM}._pth").write_bytes(lines.encode())


def install_wheels(packages: Path) -> None:
    """This checkout, and what it needs on Windows at the versions in requirements.lock."""
    with tempfile.TemporaryDirectory() as built:
        _run("hatchling", "build", "--target=wheel", f"--directory={built}")
        install_for_windows(packages, *map(str, Path(built).glob("*.whl")))


def install_for_windows(packages: Path, *requirements: str) -> None:
    """Unpack the locked Windows wheels of `requirements`, on any system."""
    target = ("--python-platform=x86_64-pc-windows-msvc", f"--python-version={cpython.VERSION}")
    locked = ("--constraint=requirements.lock", "--only-binary=:all:", "--link-mode=copy")
    _run("uv", "pip", "install", f"--target={packages}", *target, *locked, *requirements)


def trim(packages: Path) -> None:
    """Delete what is left out."""
    for pattern in _LEFT_OUT:
        for path in sorted(packages.glob(pattern), reverse=True):
            if path.is_dir():
                shutil.rmtree(path)
            else:
                path.unlink()


def place_libraries(folder: Path) -> None:
    """Put DLLs beside python.exe, where Windows and xlwings' VBA look for them."""
    packages = folder / PACKAGES
    for library in (*packages.glob("xlwings*.dll"), *packages.glob("pywin32_system32/*.dll")):
        library.rename(folder / library.name)
    # numba needs Microsoft's C++ library, which neither Windows nor Python brings. llvmlite, which
    # is built with the same compiler, carries it under another name.
    copies = list(packages.glob("llvmlite.libs/msvcp140-*.dll"))
    if len(copies) != 1:
        raise BuildError("llvmlite no longer carries msvcp140.dll. Find numba another copy.")
    shutil.copyfile(copies[0], folder / "msvcp140.dll")
    # Without this folder, pywin32 keeps what it learns about Excel among the temporary files.
    (packages / "win32com" / "gen_py").mkdir()


def command() -> bytes:
    """xl-ipmps.exe as pip would make it, but for the Python one folder up, wherever that is."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.writestr(zipfile.ZipInfo("__main__.py"), _MAIN)
    launcher = (files("distlib") / "t64.exe").read_bytes()
    return launcher + b"#!<launcher_dir>\\..\\python.exe\n" + script.getvalue()


def _run(tool: str, *arguments: str) -> None:
    done = subprocess.run(
        [sys.executable, "-m", tool, *arguments], cwd=ROOT, capture_output=True, text=True
    )
    if done.returncode:
        raise BuildError(f"{tool} failed:\n{done.stdout}{done.stderr}")
