"""What the installer, the Start menu and Explorer's Solve run, as `python -m ipmps_desktop`.

No shell stands between Explorer and this, so a file's name may hold any character.
"""

from __future__ import annotations

import compileall
import ctypes
import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable
from contextlib import suppress
from itertools import count
from pathlib import Path

from xl_ipmps.cli import main as command
from xl_ipmps.cli.terminal import say, warn
from xl_ipmps.plant.errors import IpmpsError

PROGRAM = Path(sys.executable).parent
COMMANDS = str(PROGRAM / "bin")

_WORKBOOKS = (".xlsx", ".xlsm")
_KERNEL_FOLDER = re.compile(r"[0-9a-f]{16}")
_DOCUMENTS = 5  # CSIDL_PERSONAL
_EVERY_WINDOW, _SETTINGS_CHANGED, _UNLESS_HUNG = 0xFFFF, 0x1A, 2


def solve(file: str) -> int:
    """Solve a saved workbook. The window stays, so that its warnings can be read."""
    path = Path(file).absolute()
    say(f"Solving {path.name}. Ctrl+C stops early and keeps the best plan so far.")
    before = workbooks_near(path)
    code = command(["solve", str(path)])
    saved = [book for book, stamp in workbooks_near(path).items() if before.get(book) != stamp]
    if code or len(saved) != 1:
        _wait("Press Enter to close this window.")
    elif _wait(f"Press Enter to open {saved[0].name}."):
        return _open(saved[0])
    return code


def workbooks_near(path: Path) -> dict[Path, int]:
    """When each workbook that can get the results of `path` was last written."""
    name = re.compile(re.escape(path.stem) + r"-results(-\d+)?")
    with suppress(OSError):
        return {
            book: book.stat().st_mtime_ns
            for book in path.parent.iterdir()
            if book.suffix.lower() in _WORKBOOKS and (book == path or name.fullmatch(book.stem))
        }
    return {}


def new() -> int:
    """Make a workbook in Documents and open it. It has no macros, so no policy can block it."""
    path = free_name(_documents())
    if code := command(["new", str(path)]):
        _wait("Press Enter to close this window.")
    return code or _open(path)


def free_name(folder: Path) -> Path:
    """Plant.xlsx, Plant 2.xlsx ..."""
    names = (f"Plant {number}.xlsx" if number > 1 else "Plant.xlsx" for number in count(1))
    return next(folder / name for name in names if not os.path.lexists(folder / name))


def doctor() -> int:
    """`xl-ipmps doctor`, in a window that stays."""
    code = command(["doctor"])
    _wait("Press Enter to close this window.")
    return code


def set_up() -> int:
    """Finish what the installer has unpacked. What is printed also goes to setup.log."""
    _change_path(lambda path: with_folder(path, COMMANDS))
    # Excel starts Python with -B, so that each click would otherwise compile these anew.
    say("Preparing Python.")
    compileall.compile_dir(PROGRAM / "Lib", quiet=2)
    with (
        (PROGRAM.parent / "setup.log").open("w", encoding="utf-8") as log,
        subprocess.Popen(
            [sys.executable, "-X", "utf8", "-m", "xl_ipmps", "addin", "install"],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        ) as process,
    ):
        for line in process.stdout or ():
            log.write(line)
            say(line.rstrip())
    return process.returncode


def take_down() -> int:
    """Undo `set_up`. An add-in that another xl-ipmps has installed since is left to that one."""
    from xl_ipmps.excel import addin, interpreter

    _change_path(lambda path: without_folder(path, COMMANDS))
    places = addin.require_places()
    python = interpreter.recorded(places)
    if python is None or not Path(python).exists() or Path(python).samefile(sys.executable):
        say(*addin.remove(places))
        with suppress(OSError):
            places.settings.parent.rmdir()
        forget_kernels(Path(os.environ["LOCALAPPDATA"], "xl-ipmps"))
    return 0


def forget_kernels(cache: Path) -> None:
    """Delete the compiled solvers of every version, and nothing else that is kept there."""
    for folder in cache.glob("*"):
        if _KERNEL_FOLDER.fullmatch(folder.name):
            shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        cache.rmdir()


def with_folder(path: str, folder: str) -> str:
    """The PATH with `folder` at its end, so that `without_folder` gives back the very same."""
    if without_folder(path, folder) != path:
        return path
    return f"{path};{folder}" if path else folder


def without_folder(path: str, folder: str) -> str:
    """The PATH without `folder`, however it is spelt there."""
    kept = [entry for entry in path.split(";") if entry.strip('"\\').lower() != folder.lower()]
    return ";".join(kept)


def _change_path(change: Callable[[str], str]) -> None:
    """Done here because NSIS cuts a text at 1,024 characters, and a PATH may be longer."""
    if sys.platform == "win32":
        import winreg

        with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
            try:
                path, kind = winreg.QueryValueEx(key, "Path")
            except FileNotFoundError:
                path, kind = "", winreg.REG_EXPAND_SZ
            if changed := change(path):
                winreg.SetValueEx(key, "Path", 0, kind, changed)
            elif path:
                winreg.DeleteValue(key, "Path")
        ctypes.windll.user32.SendMessageTimeoutW(
            _EVERY_WINDOW, _SETTINGS_CHANGED, 0, "Environment", _UNLESS_HUNG, 1000, None
        )


def _documents() -> Path:
    """Asked of Windows, because OneDrive or a company may have moved it."""
    if sys.platform == "win32":
        folder = ctypes.create_unicode_buffer(32_768)
        if ctypes.windll.shell32.SHGetFolderPathW(None, _DOCUMENTS, None, 0, folder) == 0:
            return Path(folder.value)
    return Path.home()


def _open(path: Path) -> int:
    try:
        if sys.platform == "win32":
            # Excel would otherwise stand in our folder, and keep an upgrade from replacing it.
            os.startfile(path, cwd=path.parent)
    except OSError as error:
        warn(f"{path} is saved, but Windows could not open it: {error.strerror}.")
        _wait("Press Enter to close this window.")
        return 1
    return 0


def _wait(prompt: str) -> bool:
    """Whether Enter was pressed."""
    say("", prompt)
    with suppress(KeyboardInterrupt):
        return bool(sys.stdin.readline())
    return False


if __name__ == "__main__":
    _ACTIONS: dict[str, Callable[..., int]] = {
        action.__name__: action for action in (solve, new, doctor, set_up, take_down)
    }
    try:
        sys.exit(_ACTIONS[sys.argv[1]](*sys.argv[2:]))
    except IpmpsError as failure:
        sys.exit(f"Error: {failure}")
