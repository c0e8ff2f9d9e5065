"""An Office package under edit. A part that is not changed is copied, never parsed."""

from __future__ import annotations

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Iterable, Iterator
from itertools import chain, count

from lxml import etree

from xl_ipmps.books.formats import xml_stream
from xl_ipmps.books.formats.archive import Archive, Link, links_part, part_key, target_part

Element = etree._Element

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_LINKS = "http://schemas.openxmlformats.org/package/2006/relationships"
_LINKS_TYPE = "application/vnd.openxmlformats-package.relationships+xml"
_TYPES = "[Content_Types].xml"
_DECLARATION = b'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\r\n'


def parse(chunks: Iterable[bytes]) -> Element:
    """A document with its namespace prefixes, on which Excel's mc:Ignorable depends."""
    parser = etree.XMLParser(resolve_entities=False, no_network=True)
    for chunk in xml_stream.without_doctype(chunks):
        parser.feed(chunk)
    return parser.close()


def serialised(root: Element) -> bytes:
    """A document as a part."""
    return _DECLARATION + etree.tostring(root, encoding="UTF-8", xml_declaration=False)


def tag_name(element: Element) -> str:
    """A tag without its namespace."""
    return etree.QName(element).localname


def add_child(parent: Element, tag: str, /, **attributes: str) -> Element:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, etree.QName(etree.QName(parent).namespace, tag), attributes)


def section(root: Element, tag: str, order: tuple[str, ...]) -> Element:
    """The child `tag`, made if need be at its place in the schema's `order`."""
    found = root.find("{*}" + tag)
    if found is None:
        earlier = order[: order.index(tag)]
        before = [child for child in root.iterchildren("*") if tag_name(child) in earlier]
        found = add_child(root, tag)
        root.insert(root.index(before[-1]) + 1 if before else 0, found)
    return found


class Package:
    """The parts of an archive, with what has been added, changed and removed since."""

    def __init__(self, archive: Archive) -> None:
        self.archive = archive
        self._names = {part_key(name): name for name in archive.parts}
        self._written: dict[str, bytes] = {}
        self._trees: dict[str, tuple[Element, bytes]] = {}

    def __contains__(self, part: str) -> bool:
        return part_key(part) in self._names

    def tree(self, part: str) -> Element:
        """The root of a part. Changes to it are saved."""
        key = part_key(part)
        if key not in self._trees:
            root = parse(self._chunks(key))
            self._trees[key] = root, serialised(root)
        return self._trees[key][0]

    def write(self, part: str, content: bytes, content_type: str | None = None) -> None:
        """Add or replace a part. Without a `content_type` it keeps the one that it has."""
        key = part_key(part)
        self._names.setdefault(key, part)
        self._trees.pop(key, None)
        self._written[key] = content
        if content_type:
            self.set_content_type(part, content_type)

    def free_name(self, like: str) -> str:
        """`like` or, if it is taken, a name such as xl/charts/chart3.xml."""
        stem, extension = posixpath.splitext(like)
        names = (f"{re.sub(r'[0-9]+$', '', stem)}{number}{extension}" for number in count(1))
        return next(n for n in chain([like], names) if n not in self and links_part(n) not in self)

    def content_type(self, part: str) -> str:
        """What kind of part this is."""
        extension = part.rpartition(".")[2].lower()
        defaults = self.tree(_TYPES).iterfind("{*}Default")
        entries = [
            *self._overrides(part),
            *(entry for entry in defaults if entry.get("Extension", "").lower() == extension),
        ]
        return entries[0].get("ContentType", "") if entries else ""

    def set_content_type(self, part: str, content_type: str) -> None:
        """Declare what kind of part this is."""
        entries = self._overrides(part)
        for entry in entries or [add_child(self.tree(_TYPES), "Override", PartName="/" + part)]:
            entry.set("ContentType", content_type)

    def links(self, part: str) -> dict[str, Link]:
        """The parts that `part` refers to, by relationship id."""
        return {
            entry.get("Id", ""): Link(
                entry.get("Type", "").rpartition("/")[2], target_part(part, entry.get("Target", ""))
            )
            for entry in self._link_entries(part)
            if entry.get("TargetMode") != "External"
        }

    def link(self, source: str, kind: str, target: str) -> str:
        """Make `source` refer to `target`, and return the relationship's id."""
        if links_part(source) not in self:
            self.write(links_part(source), f'<Relationships xmlns="{_LINKS}"/>'.encode())
            if self.content_type(links_part(source)) != _LINKS_TYPE:
                self.set_content_type(links_part(source), _LINKS_TYPE)
        taken = {entry.get("Id") for entry in self._link_entries(source)}
        identifier = next(name for n in count(1) if (name := f"rId{n}") not in taken)
        add_child(
            self.tree(links_part(source)),
            "Relationship",
            Id=identifier,
            Type=f"{RELATIONSHIPS}/{kind}",
            Target=posixpath.relpath("/" + target, "/" + posixpath.dirname(source)),
        )
        return identifier

    def unlink(self, source: str, identifiers: Iterable[str]) -> None:
        """Drop relationships, and with them the parts that nothing else leads to."""
        dropped = set(identifiers)
        entries = [entry for entry in self._link_entries(source) if entry.get("Id") in dropped]
        if not entries:
            return
        before = self._reachable()
        root = self.tree(links_part(source))
        for entry in entries:
            root.remove(entry)
        if not len(root):
            self._remove(links_part(source))
        for part in before - self._reachable():
            self._remove(part)
            self._remove(links_part(part))

    def unlink_kind(self, source: str, kind: str) -> bool:
        """Drop every relationship of one kind, and say whether there was any."""
        identifiers = [key for key, link in self.links(source).items() if link.kind == kind]
        self.unlink(source, identifiers)
        return bool(identifiers)

    def checksums(self) -> dict[str, int]:
        """The CRC-32 that each part would be saved with."""
        changed = self._changed()
        return {
            key: zlib.crc32(changed[key]) if key in changed else self.archive.entry(name).CRC
            for key, name in self._names.items()
        }

    def to_bytes(self) -> bytes:
        """The whole package, with its parts in their old order and new ones last."""
        self._written = self._changed()
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as target:
            for key, name in self._names.items():
                with target.open(name, "w") as stream:
                    for chunk in self._chunks(key):
                        stream.write(chunk)
        return buffer.getvalue()

    def _changed(self) -> dict[str, bytes]:
        now = {key: (serialised(root), before) for key, (root, before) in self._trees.items()}
        return self._written | {key: xml for key, (xml, before) in now.items() if xml != before}

    def _chunks(self, key: str) -> Iterator[bytes]:
        if key in self._written:
            return iter([self._written[key]])
        return self.archive.chunks(self._names.get(key, key))

    def _link_entries(self, part: str) -> list[Element]:
        if links_part(part) not in self:
            return []
        return list(self.tree(links_part(part)).iterchildren("*"))

    def _overrides(self, part: str) -> list[Element]:
        entries = self.tree(_TYPES).iterfind("{*}Override")
        key = part_key(part)
        return [entry for entry in entries if part_key(entry.get("PartName", "")) == key]

    def _reachable(self) -> set[str]:
        seen: dict[str, str] = {}
        waiting = [""]
        while waiting:
            for _, part in self.links(waiting.pop()).values():
                if part_key(part) not in seen:
                    seen[part_key(part)] = part
                    waiting.append(part)
        return set(seen.values())

    def _remove(self, part: str) -> None:
        for table in (self._names, self._written, self._trees):
            table.pop(part_key(part), None)
        for entry in self._overrides(part):
            self.tree(_TYPES).remove(entry)
