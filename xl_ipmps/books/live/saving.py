"""Saving an open workbook through Excel, which writes over anything without asking."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

from xl_ipmps.books.book import SaveError
from xl_ipmps.books.live.platforms import Windows
from xl_ipmps.plant.errors import Finding, InputError, IpmpsError


def require_usable(book_name: str, path: Path, is_own_file: bool) -> None:
    """Refuse a path at which saving would lose another file, or this workbook's macros."""
    suffix = Path(book_name).suffix.lower() or ".xlsx"
    if path.suffix.lower() != suffix:
        message = f"{path} is another type of file than {book_name}."
        raise InputError([Finding(message, f"Let its name end in {suffix}.")])
    if path.exists() and not is_own_file:
        raise InputError([Finding(f"{path} already exists.", "Delete it, or choose another name.")])


def move(book: Any, path: Path, platform: Windows) -> Path:
    """Make `path` the workbook's file or, if it was opened read-only from there, one beside it."""
    if not is_file_of(book, path) or platform.is_read_only(book):
        path = free_path(path) if path.exists() else path
        book.save(path.resolve())
    return path


def free_path(near: Path) -> Path:
    """The first of plant-results.xlsx, plant-results-2.xlsx ... that does not exist."""
    endings = ("-results" if number == 1 else f"-results-{number}" for number in count(1))
    paths = (near.with_stem(near.stem + ending) for ending in endings)
    return next(path for path in paths if not path.exists())


def instead(wanted: Path, used: Path) -> str:
    """The notice for results that could not be saved where they were wanted."""
    obstacle = f"{wanted.name} is open elsewhere, read-only, or was saved meanwhile."
    return f"{obstacle} The results are in {used} instead."


@contextmanager
def explained() -> Iterator[None]:
    """Turn Excel's refusal into a SaveError."""
    try:
        yield
    except IpmpsError:
        raise
    except Exception as error:
        remedy = "Finish editing any cell, close Excel's dialogs and try again."
        raise SaveError(f"Excel did not take the results ({error}). {remedy}") from error


def is_file_of(book: Any, path: Path) -> bool:
    """Whether the workbook was opened from `path`."""
    if not path.exists() or path.resolve().name.casefold() != book.name.casefold():
        return False
    try:
        return path.samefile(book.fullname)
    except Exception:  # in a OneDrive folder Excel gives a web address, so the name must do
        return True
