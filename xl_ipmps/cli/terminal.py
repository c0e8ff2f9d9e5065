"""Printing that is safe whatever a cell holds and whatever the console can show."""

from __future__ import annotations

import errno
import os
import shlex
import subprocess
import sys
import unicodedata
from collections.abc import Iterable, Sequence
from typing import TextIO

# These reorder the text around them. Other invisible marks, such as joiners, belong to scripts.
_DIRECTION_CONTROLS = frozenset("\u202a\u202b\u202c\u202d\u202e\u2066\u2067\u2068\u2069")


def say(*lines: object) -> None:
    """Print lines of a command's result on standard output."""
    _print(sys.stdout, lines)


def warn(*lines: object) -> None:
    """Print lines on standard error."""
    _print(sys.stderr, lines)


def warn_of(doubts: Iterable[object]) -> None:
    """Print each as a warning."""
    warn(*(f"Warning: {doubt}" for doubt in doubts))


def command_line(*arguments: object) -> str:
    """An `xl-ipmps` command that can be pasted into this system's terminal."""
    words = ["xl-ipmps", *map(str, arguments)]
    return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def write(stream: TextIO | None, text: str) -> None:
    """Write `text` as it is. Raises BrokenPipeError where the reader has gone."""
    try:
        if stream is not None:  # pythonw has no console
            stream.write(text)
            stream.flush()
    except OSError as error:
        if error.errno == errno.EINVAL:  # Windows' word for it
            raise BrokenPipeError from error
        raise


def printable(text: str, stream: TextIO | None) -> str:
    """`text` on one line, with control characters and what `stream` cannot encode spelt out."""
    if not text.isprintable():
        text = "".join(map(_spelt_out, text))
    encoding = getattr(stream, "encoding", None) or "utf-8"
    return text.encode(encoding, "backslashreplace").decode(encoding)


def table(rows: Sequence[Sequence[str]]) -> list[str]:
    """Rows as aligned lines: the first column to the left, the others to the right."""
    shown = [[printable(cell, sys.stdout) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*shown, strict=True)]
    lines = []
    for row in shown:
        gaps = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        rest = [gap + cell for gap, cell in zip(gaps[1:], row[1:], strict=True)]
        lines.append("  ".join([row[0] + gaps[0], *rest]).rstrip())
    return lines


def _print(stream: TextIO | None, lines: Iterable[object]) -> None:
    write(stream, "".join(printable(str(line), stream) + "\n" for line in lines))


def _spelt_out(character: str) -> str:
    if unicodedata.category(character) in ("Cc", "Zl", "Zp") or character in _DIRECTION_CONTROLS:
        return character.encode("unicode_escape").decode()
    return character


def _width(text: str) -> int:
    """Columns on a terminal: Chinese and Japanese signs take two, combining accents none."""
    return sum(
        1 + (unicodedata.east_asian_width(character) in "WF")
        for character in text
        if not unicodedata.combining(character)
    )
