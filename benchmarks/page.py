"""The blocks of results in docs/benchmarks.md, each between two markers of its own."""

from __future__ import annotations

import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stdout
from pathlib import Path

DOCS = Path(__file__).resolve().parents[1] / "docs" / "benchmarks.md"
HELP = "also put the results into docs/benchmarks.md"


def write_block(name: str, results: str, page: Path = DOCS) -> None:
    """Replace the block `name`, or say that the page has none."""
    before, begin, rest = page.read_text(encoding="utf-8").partition(f"<!-- {name} -->\n")
    _, end, after = rest.partition(f"<!-- end of {name} -->")
    if end:
        page.write_text(before + begin + results + end + after, encoding="utf-8", newline="\n")
    else:
        print(f"{page.name} has no block for {name}.", file=sys.stderr)


@contextmanager
def printed_into(name: str | None) -> Iterator[None]:
    """What is printed meanwhile also becomes the block `name`, if there is one."""
    if name is None:
        yield
        return
    with redirect_stdout(io.StringIO()) as printed:
        yield
    print(printed.getvalue(), end="")
    write_block(name, printed.getvalue())
