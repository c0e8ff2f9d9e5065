"""Whether a sheet, a file, an Excel table or a title is called after one of our tables."""

from __future__ import annotations

import re
from functools import lru_cache

from xl_ipmps.inputs.layout.vocabulary import KINDS, Kind
from xl_ipmps.inputs.values.text import header_key

OWN_NAME, SYNONYM = 2, 1
_DECORATION = re.compile(r"^(?:\d+|tbl|table|input)|(?:table|sheet|input)$")


@lru_cache(maxsize=1024)
def likeness(name: str, kind: Kind) -> int:
    """OWN_NAME for "products", SYNONYM for "Items" or "tblProducts", else 0."""
    key = header_key(name[:100])
    if key.removesuffix("s") == header_key(kind.title).removesuffix("s"):
        return OWN_NAME
    return SYNONYM * (_DECORATION.sub("", key).removesuffix("s") in kind.names)


def is_table_name(name: str) -> bool:
    """Whether `name`, such as a file's stem, is that of any table we read."""
    return any(likeness(name, kind) for kind in KINDS)


def kind_named(identifier: str) -> Kind:
    """The table of a keyword argument such as `changeovers`."""
    kinds = {kind.identifier: kind for kind in KINDS}
    if identifier not in kinds:
        raise TypeError(f"There is no table {identifier!r}. The tables are {', '.join(kinds)}.")
    return kinds[identifier]
