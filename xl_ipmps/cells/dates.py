"""Dates as spreadsheets store them: a count of days."""

from __future__ import annotations

from datetime import datetime, timedelta

DAY_ZERO = datetime(1899, 12, 30)


def epoch(dates_from_1904: bool) -> datetime:
    """The moment that a workbook's dates count from."""
    return datetime(1904, 1, 1) if dates_from_1904 else DAY_ZERO


def serial(moment: datetime, zero: datetime) -> float:
    """A date as a spreadsheet stores it."""
    return (moment.replace(tzinfo=None) - zero) / timedelta(days=1)


def from_serial(days: float, dates_from_1904: bool = False) -> datetime:
    """The date of a count of days. Excel counts a 29 February 1900 that never was."""
    # Files keep 15 digits, which for today's dates is exact to the millisecond and no further.
    elapsed = timedelta(milliseconds=round(days * 86_400_000))
    return epoch(dates_from_1904) + elapsed + timedelta(days=days < 60 and not dates_from_1904)


def as_duration(moment: datetime, dates_from_1904: bool = False) -> timedelta:
    """The length of time that Excel shows as a date: 40:00 is 16:00 on 1 January 1900."""
    is_early = DAY_ZERO + timedelta(days=1) <= moment < datetime(1900, 3, 1)
    return moment - epoch(dates_from_1904) - timedelta(days=is_early and not dates_from_1904)
