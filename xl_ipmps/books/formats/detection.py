"""What a file really is, judged by its content, and the reader for it."""

from __future__ import annotations

import re
import struct
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum
from pathlib import Path
from xml.parsers.expat import ExpatError

from xl_ipmps.books.formats import limits
from xl_ipmps.books.formats.archive import Archive
from xl_ipmps.books.formats.encodings import unicode_encoding
from xl_ipmps.books.formats.xls_records import COMPOUND_FILE
from xl_ipmps.cells.grid import Grid
from xl_ipmps.plant.errors import Finding, InputError


class Format(Enum):
    """What a format is called, then the endings that its files have."""

    XLSX = ("an Excel workbook", ".xlsx", ".xlsm", ".xltx", ".xltm")
    XLSB = ("an Excel binary workbook", ".xlsb")
    XLS = ("an Excel 97-2003 workbook", ".xls", ".xlt")
    ODS = ("an OpenDocument spreadsheet", ".ods", ".ots")
    TEXT = ("a text file", ".csv", ".tsv", ".txt")

    def __init__(self, description: str, *suffixes: str) -> None:
        self.description = description
        self.suffixes = suffixes


_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04-\x10]\x00")
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")
_MARKUP = re.compile(r"\s*(<\?xml|<!doctype|<html|<table|<meta|<head|<style|mime-version:)", re.I)
# How the standard library and our own parsers fail on bytes that make no sense.
_PARSING_FAULTS = (
    *(zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, struct.error),
    *(SyntaxError, ExpatError, LookupError, ValueError, TypeError, AttributeError),
    *(ArithmeticError, RecursionError),
)


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn any failure to read `path` into an InputError that names the file and the remedy."""
    try:
        yield
    except InputError:
        raise
    except limits.UnreadableError as fault:
        raise _refusal(path, fault) from fault
    except _PARSING_FAULTS as fault:
        detail = (
            "it ends too soon" if isinstance(fault, zipfile.BadZipFile) else "it makes no sense"
        )
        raise _refusal(path, limits.damaged(f"{detail} as a workbook")) from fault
    except MemoryError as fault:
        raise _refusal(path, limits.too_large("this computer's memory")) from fault
    except FileNotFoundError as fault:
        missing = Finding(f"{path} does not exist.", "Check the name and the folder.")
        raise InputError([missing]) from fault
    except OSError as fault:
        reason = f"cannot be opened: {fault.strerror or fault}."
        remedy = "Close the program that holds it, or check that you may read it."
        raise _refusal(path, limits.UnreadableError(reason, remedy)) from fault


def _refusal(path: Path, fault: limits.UnreadableError) -> InputError:
    return InputError([Finding(f"{path.name or path} {fault.reason}", fault.remedy)])


def read_content(path: Path) -> bytes:
    """The bytes of a file that is within the limit."""
    if path.stat().st_size > limits.LARGEST_FILE:
        raise limits.too_large(limits.megabytes(limits.LARGEST_FILE))
    if not path.is_file():
        raise limits.not_a_workbook("not a file")
    return path.read_bytes()


def detect(content: bytes, suffix: str) -> Format:
    """The format of `content`, refused if the file's ending promises another."""
    found = _format(content)
    promised = [format_ for format_ in Format if suffix.lower() in format_.suffixes]
    if promised and found not in promised:
        raise limits.UnreadableError(
            f"ends in {suffix} but is really {found.description}; it seems to have been renamed.",
            f"Change the ending of its name to {found.suffixes[0]}.",
        )
    return found


def read_workbook(content: bytes, format_: Format) -> list[Grid]:
    """The sheets of anything but text. A reader is imported only when it is needed."""
    if format_ is Format.XLS:
        from xl_ipmps.books.formats.xls import read_xls

        return read_xls(content)
    archive = Archive(content)
    if format_ is Format.ODS:
        from xl_ipmps.books.formats.ods import read_ods

        return read_ods(archive)
    if format_ is Format.XLSB:
        from xl_ipmps.books.formats.xlsb import read_xlsb

        return read_xlsb(archive, archive.linked("", "officeDocument")[0])
    from xl_ipmps.books.formats.xlsx import read_xlsx

    return read_xlsx(archive)


def _format(content: bytes) -> Format:
    if not content:
        raise limits.UnreadableError(
            "is empty (0 bytes).", "Save it again, or wait until it has been downloaded."
        )
    if content.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _zipped_format(Archive(content))
    if content.startswith(COMPOUND_FILE) and "EncryptedPackage".encode("utf-16-le") in content:
        raise limits.password_protected()
    if content.startswith(COMPOUND_FILE) or _BARE_XLS.match(content):
        return Format.XLS
    if content.startswith(b"%PDF"):
        raise limits.not_a_workbook("a PDF document")
    head = content[:4000]
    text = head.decode(unicode_encoding(head) or "latin-1", "ignore").lstrip("\ufeff")
    if _MARKUP.match(text):
        raise limits.not_a_workbook("a web page or an XML file")
    if len(_CONTROL_CHARACTER.findall(text)) > max(len(text) // 20, 4):
        raise limits.not_a_workbook("neither a workbook nor text")
    return Format.TEXT


def _zipped_format(archive: Archive) -> Format:
    if "mimetype" in archive and b"spreadsheet" in next(archive.chunks("mimetype"), b""):
        return Format.ODS
    for part in archive.linked("", "officeDocument"):
        if part.lower().endswith(".bin"):
            return Format.XLSB
        if not part.lower().startswith(("word/", "ppt/")):
            return Format.XLSX
    if any(part.startswith("xl/") for part in archive.parts):
        raise limits.damaged("its list of sheets is missing")
    raise limits.not_a_workbook("a zip archive or document with no spreadsheet in it")
