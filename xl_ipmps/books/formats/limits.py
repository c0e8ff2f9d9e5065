"""The largest files that we read, and the refusal of a file that we cannot."""

from __future__ import annotations

from xl_ipmps.cells.area import LAST_COLUMN, LAST_ROW

MEGABYTE = 1_000_000

LARGEST_FILE = 200 * MEGABYTE
LARGEST_XLS = 50 * MEGABYTE  # it is not packed, and each sheet is loaded whole
LARGEST_UNPACKED = 500 * MEGABYTE
MOST_TEXT = 100 * MEGABYTE  # all CSV files of a folder, or all the texts of a workbook
MOST_PARTS = 20_000
MOST_SHEETS = 1_000
MOST_CELLS = 2_000_000

# A sheet past either limit may have nothing to do with the plant, so it is not refused here:
# only its top is read, which is enough to tell whether one of our tables is on it.
MOST_SHEET_ROWS = 100_000
MOST_SHEET_CELLS = 1_500_000
TOP_ROWS = 1_000
TOP_CELLS = 50_000

SHEET_HEIGHT, SHEET_WIDTH = LAST_ROW + 1, LAST_COLUMN + 1


class UnreadableError(Exception):
    """Why a file cannot be read. `reason` continues a sentence that starts with its name."""

    def __init__(self, reason: str, remedy: str) -> None:
        self.reason = reason
        self.remedy = remedy
        super().__init__(reason, remedy)


def too_large(what: str) -> UnreadableError:
    """The refusal of a file that has more than `what`."""
    return UnreadableError(
        f"is too large: it has more than the limit of {what}.",
        "Copy the plant's tables into a workbook of their own.",
    )


def megabytes(size: int) -> str:
    """A limit on size, as messages give it."""
    return f"{size // MEGABYTE} MB"


def damaged(detail: str) -> UnreadableError:
    """The refusal of a file that breaks its format's rules."""
    return UnreadableError(
        f"is damaged or truncated ({detail}).",
        "Get a new copy, or open it in Excel and save it again.",
    )


def password_protected() -> UnreadableError:
    """The refusal of an encrypted file."""
    return UnreadableError(
        "is password-protected or encrypted.",
        "Open it in Excel and press Solve there, or save a copy without the password "
        "(File > Info > Protect Workbook).",
    )


def not_a_workbook(what: str) -> UnreadableError:
    """The refusal of a file that is `what`, whatever its name says."""
    return UnreadableError(
        f"is not a workbook that we can read: it is {what}, perhaps renamed.",
        "If Excel opens it, save it from there as .xlsx.",
    )


def check_text_total(size: int) -> None:
    """Refuse more bytes of text than can be held in memory."""
    if size > MOST_TEXT:
        raise too_large(f"{megabytes(MOST_TEXT)} of text")


def check_cell_total(cells: int) -> None:
    """Refuse a workbook whose sheets together have too many cells to hold in memory."""
    if cells > MOST_CELLS:
        raise too_large(f"{MOST_CELLS:,} filled cells")


def check_sheet_total(sheets: int) -> None:
    """Refuse a workbook of too many sheets, or a folder of too many files."""
    if sheets > MOST_SHEETS:
        raise too_large(f"{MOST_SHEETS:,} sheets or files")
