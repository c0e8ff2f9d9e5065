"""Keeping xlwings from ending Excel processes that are not ours."""

from __future__ import annotations

import xlwings


def spare_other_excels() -> None:
    """Call this wherever xlwings is loaded.

    On Windows, at exit and in `quit` and `kill`, xlwings force-ends every Excel in which it finds
    no workbook window. That includes one in Protected View, and those of other programs.
    """
    if windows := getattr(xlwings, "_xlwindows", None):
        windows.Apps.cleanup = staticmethod(lambda: None)
