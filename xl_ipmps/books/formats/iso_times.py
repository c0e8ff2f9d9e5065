"""Dates and durations as Strict Open XML and OpenDocument spell them (ISO 8601)."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta

from xl_ipmps.books.number_formats import Kind, Shown
from xl_ipmps.cells.dates import as_duration

_DURATION = re.compile(r"(-?)P(?:(\d+)D)?(?:T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?)?")


def iso_moment(
    text: str, kind: Shown | None = None, date_1904: bool = False
) -> datetime | timedelta:
    """A date, or a duration if the text or the cell's format says that it is one."""
    if duration := _DURATION.fullmatch(text):
        days, hours, minutes, seconds = (float(part or 0) for part in duration.groups()[1:])
        length = timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
        return -length if duration[1] else length
    if ":" in text[:4]:
        clock = time.fromisoformat(text.removeprefix("T"))
        return _rounded(datetime.combine(datetime.min, clock, None) - datetime.min)
    moment = datetime.fromisoformat(text).replace(tzinfo=None)
    if kind is Kind.DAYS:
        return _rounded(as_duration(moment, date_1904))
    return datetime.min + _rounded(moment - datetime.min)


def _rounded(duration: timedelta) -> timedelta:
    # Excel writes 0:15 as 00:14:59.99999999999712.
    return timedelta(milliseconds=round(duration / timedelta(milliseconds=1)))
