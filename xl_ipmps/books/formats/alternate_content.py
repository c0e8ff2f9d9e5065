"""Styles that a program has wrapped in mc:AlternateContent (ECMA-376 part 3), as Hancom does."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from xml.etree.ElementTree import Element

    from lxml.etree import _Element

E = TypeVar("E", "Element", "_Element")

_COMPATIBILITY = "{http://schemas.openxmlformats.org/markup-compatibility/2006}"


def style_entries(styles: E, tag: str) -> list[E]:
    """The entries of one list of a style sheet, in the order in which cells number them."""
    return [entry for found in style_lists(styles, tag) for entry in _children(found)]


def style_lists(styles: E, tag: str) -> list[E]:
    """The list itself, which may be wrapped too."""
    return [
        found
        for found in _children(styles)
        if str(found.tag).endswith("}" + tag) or found.tag == tag
    ]


def _children(parent: Iterable[Any]) -> Iterator[Any]:
    """Each wrapper stands for its fallback, or else for its first choice."""
    for child in parent:
        if child.tag == _COMPATIBILITY + "AlternateContent":
            branches = (child.find(_COMPATIBILITY + tag) for tag in ("Fallback", "Choice"))
            yield from _children(next((b for b in branches if b is not None), ()))
        elif isinstance(child.tag, str):
            yield child
