"""Saving a file so that, whatever happens, it is either the old one or the new one."""

from __future__ import annotations

import ctypes
import errno
import os
import re
import secrets
import shutil
import stat
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

ON_WINDOWS = sys.platform == "win32"

_PAUSES = (0.02, 0.05, 0.1, 0.2, 0.4, 0.8, 1.0)
"""Seconds between tries. Virus scanners, indexers and OneDrive hold a file for a moment."""
_FORBIDDEN_SIGN = re.compile(r'[<>:"|?*\x00-\x1f]')
_DEVICE = re.compile(r"(con|prn|aux|nul|com[1-9]|lpt[1-9]) *(\..*)?", re.IGNORECASE)
_IGNORE_MERGE_AND_ACL_ERRORS = 0x2 | 0x4


class ChangedMeanwhileError(Exception):
    """Somebody saved or made the file after we had looked at it."""


def obstacle(path: Path) -> str | None:
    """Why an existing file must not be replaced now, as the end of a sentence; None if it may."""
    real = path.resolve()
    for file in (path, real):
        # Excel and LibreOffice leave these beside an open file. Only Windows also locks it.
        for lock in (f"~${file.name}", f".~lock.{file.name}#"):
            if os.path.lexists(file.with_name(lock)):
                return f"is open in a spreadsheet program (if it is not, delete {lock})"
    if not real.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH):
        return "is read-only"
    try:
        _patiently(lambda: real.open("r+b").close())
    except OSError:
        return "is open in another program, or read-only"
    return None


def why_not_writable(path: Path) -> str | None:
    """Why no file can be saved at `path`, as the end of a sentence; None if one can."""
    if ON_WINDOWS and (sign := _FORBIDDEN_SIGN.search(path.name)):
        return f"Windows allows no {sign[0]} in a name"
    if ON_WINDOWS and (device := _DEVICE.fullmatch(path.name)):
        return f"Windows keeps the name {device[1]} for a device"
    try:
        if path.is_dir():
            return "it is a folder"
        if not path.parent.is_dir():
            return f"there is no folder {path.parent}"
        if not path.exists():
            # Not tempfile, which on Windows tries name after name for hours where it is refused.
            (probe := _draft_of(path)).touch()
            _patiently(probe.unlink)
    except OSError as error:
        return (error.strerror or str(error)).lower()
    return None


def save(path: Path, content: bytes, replacing: bytes | None, like: Path | None = None) -> None:
    """Put `content` at `path`, which must still hold `replacing` or, given None, not exist.

    A link is followed. The file keeps its permissions; a new one takes those of `like`.
    """
    real = path.resolve()
    draft = _draft_of(real)

    def put_in_place(keeping: bool) -> None:
        # Looked at last of all, which leaves the user's save next to no time to fall between.
        if (real.read_bytes() if real.exists() else None) != replacing:
            raise ChangedMeanwhileError
        if keeping:
            _replace_on_windows(real, draft)
        else:
            draft.replace(real)

    try:
        with draft.open("xb") as stream:
            if replacing is not None:
                _copy_access(real, draft)
            elif like is not None:
                _copy_privacy(like, draft)
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        if ON_WINDOWS and replacing is not None:
            with suppress(PermissionError):
                _patiently(lambda: put_in_place(keeping=True))
                return
            # Some network drives never take ReplaceFileW. A file that is held refuses this too.
            _copy_download_mark(real, draft)
            put_in_place(keeping=False)
        else:
            _patiently(lambda: put_in_place(keeping=False))
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_of(path: Path) -> Path:
    return path.with_name(f".{path.name[:40]}.{secrets.token_hex(4)}.tmp")


def _patiently(step: Callable[[], object]) -> None:
    for pause in _PAUSES:
        with suppress(PermissionError):
            step()
            return
        time.sleep(pause)
    step()


def _replace_on_windows(real: Path, draft: Path) -> None:
    """ReplaceFileW keeps the access list and the mark of a download, which a rename would drop.

    It takes several steps, so it is given a name under which the old file is safe meanwhile.
    """
    old = draft.with_suffix(".old")
    if not _replace_file(real, draft, old):
        if old.exists() and not real.exists():
            _patiently(lambda: old.replace(real))
        raise PermissionError(errno.EACCES, "Windows would not replace the file", str(real))
    with suppress(OSError):
        _patiently(old.unlink)


def _replace_file(real: Path, draft: Path, old: Path) -> bool:
    if sys.platform == "win32":
        names = map(str, (real, draft, old))
        replace = ctypes.windll.kernel32.ReplaceFileW
        return bool(replace(*names, _IGNORE_MERGE_AND_ACL_ERRORS, None, None))
    return False


def _copy_download_mark(original: Path, draft: Path) -> None:
    """Excel would trust the macros of a copy that lacked it."""
    with suppress(OSError):
        mark = Path(f"{original}:Zone.Identifier").read_bytes()
        Path(f"{draft}:Zone.Identifier").write_bytes(mark)


def _copy_access(original: Path, draft: Path) -> None:
    """Owner, mode and, on Linux, access lists. Some file systems have none of them."""
    if sys.platform != "win32":
        status = original.stat()
        for owner in (-1, status.st_uid):  # only root may set the owner
            with suppress(OSError):
                os.chown(draft, owner, status.st_gid)
    with suppress(OSError):
        shutil.copystat(original, draft)


def _copy_privacy(original: Path, draft: Path) -> None:
    """A copy of a private workbook is private too, but never read-only."""
    if ON_WINDOWS:
        _copy_download_mark(original, draft)
    with suppress(OSError):
        allowed = original.stat().st_mode | stat.S_IRUSR | stat.S_IWUSR
        draft.chmod(stat.S_IMODE(draft.stat().st_mode & allowed))
