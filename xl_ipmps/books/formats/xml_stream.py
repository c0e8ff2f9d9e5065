"""XML from a file that nobody vouches for, read in bounded memory and without entities."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser
from xml.parsers import expat

from xl_ipmps.books.formats import limits

_MOST_TAGS_HELD = 1_000_000
_MOST_BYTES_HELD = 25 * limits.MEGABYTE


def without_doctype(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """`chunks`, refused if they declare a document type: the only place for entities."""
    prolog = expat.ParserCreate()
    prolog.StartDoctypeDeclHandler = _refuse_doctype
    prolog.StartElementHandler = _end_prolog
    remaining = iter(chunks)
    size = 0
    for chunk in remaining:
        size += len(chunk)
        try:
            prolog.Parse(chunk)
        except _RootReachedError:
            yield chunk
            yield from remaining
            return
        if size > limits.MEGABYTE:
            raise limits.damaged("a part has no content")
        yield chunk


class _RootReachedError(Exception):
    """Stops the parser where the prolog ends."""


def _end_prolog(*_: object) -> None:
    raise _RootReachedError


def _refuse_doctype(*_: object) -> None:
    raise limits.UnreadableError(
        "declares XML entities (a DOCTYPE), which no spreadsheet writes and we never expand.",
        "Ask for a new copy of the file.",
    )


class GrowingTree:
    """A document that is parsed bit by bit, while the caller takes finished elements out."""

    def __init__(self) -> None:
        builder = TreeBuilder()
        # The parser hands over its root only at the end, so give that root a parent that we hold.
        self.document = builder.start("document", {})
        self._parser = XMLParser(target=builder)
        self._tags = self._bytes = 0

    def feed(self, chunk: bytes) -> None:
        """Parse on, unless too much has piled up since something was last taken."""
        self._tags += chunk.count(b"<")
        self._bytes += len(chunk)
        if self._tags > _MOST_TAGS_HELD or self._bytes > _MOST_BYTES_HELD:
            raise limits.too_large(
                f"{_MOST_TAGS_HELD:,} XML tags or {limits.megabytes(_MOST_BYTES_HELD)} "
                "in one row or list"
            )
        self._parser.feed(chunk)

    def close(self) -> Element:
        """The root, once the document has proved to be complete."""
        self._parser.close()
        return self.document[0]

    def take(self, parent: Element | None, *, finished: bool) -> list[Element]:
        """Remove and return the children of `parent`, but for the last, which may be open."""
        if parent is None:
            return []
        taken = parent[:] if finished else parent[:-1]
        if taken:
            del parent[: len(taken)]
            self._tags = self._bytes = 0
        return taken

    def stream(self, chunks: Iterable[bytes], path: str) -> Iterator[Element]:
        """Parse all `chunks`, taking out each child of the element at `path` as it is finished."""
        for chunk in chunks:
            self.feed(chunk)
            yield from self.take(self.document.find(path), finished=False)
        self.close()
        yield from self.take(self.document.find(path), finished=True)


def parse(chunks: Iterable[bytes]) -> Element:
    """The whole of a small document."""
    tree = GrowingTree()
    for chunk in chunks:
        tree.feed(chunk)
    return tree.close()


def row_blocks(chunks: Iterable[bytes], row_start: bytes) -> Iterator[tuple[bytes, bool]]:
    """`chunks` cut afresh before rows, each with whether it is known to hold whole rows only.

    A sheet that is formatted to its last row has a million rows without a value. Looking
    through such a block for values and dropping it is a hundred times faster than parsing it.
    """
    pending = b""
    for chunk in chunks:
        pending += chunk
        cut = pending.rfind(row_start)
        if cut > 0:
            yield pending[:cut], pending.startswith(row_start)
            pending = pending[cut:]
        elif len(pending) > limits.MEGABYTE:
            yield pending, False
            pending = b""
    yield pending, False
