"""Where a command's input comes from and where its result goes, as the shared flags say."""

from __future__ import annotations

import json
import sys
from argparse import Namespace
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from xl_ipmps import workflow
from xl_ipmps.books.book import Book, Placement, SaveError
from xl_ipmps.books.formats.detection import Format
from xl_ipmps.cli.terminal import say, warn, warn_of, write
from xl_ipmps.plant.errors import Finding, InputError

_SPREADSHEET_SUFFIXES = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".csv", ".tsv")


@contextmanager
def loaded(arguments: Namespace, source: str) -> Iterator[workflow.Loaded]:
    """Read `source` and print its warnings, once the outputs are known to be usable."""
    out = None if arguments.out is None else Path(arguments.out).expanduser()
    if arguments.json not in (None, "-"):
        _require_json_path(Path(arguments.json).expanduser(), Path(source).expanduser())
    with ExitStack() as stack:
        book = _in_excel(stack, Path(source).expanduser(), out) if arguments.excel else None
        plant = workflow.load(book or workflow.open_book(source, out), arguments.columns)
        warn_of(plant.reading.warnings)
        yield plant


def deliver(
    arguments: Namespace,
    result: Mapping[str, object],
    summary: Iterable[str],
    place: Callable[[], Placement],
) -> None:
    """Save the sheets through `place`, write `result` as JSON and print `summary`.

    Saving comes first, because printing fails where the reader has gone, as `head` does. Each
    output is still tried if an earlier one fails, so that a long solve is not lost.
    """
    placement = None
    try:
        placement = None if arguments.no_write else place()
    finally:
        publish(arguments.json, result, summary)
    if placement is not None:
        warn(*placement.notices)
        tell = warn if arguments.json == "-" else say
        tell(f"Saved to {placement.path}: {', '.join(placement.names.values())}.")


def page_path(arguments: Namespace) -> Path:
    """The file for --html. It is refused before the solve if it could cost any work."""
    path = Path(arguments.html).expanduser()
    if path.suffix.lower() not in (".html", ".htm"):
        remedy = "Give it a name that ends in .html, such as plan.html."
        raise InputError([Finding(f"--html {path} does not name a web page.", remedy)])
    for other in filter(None, (arguments.input, arguments.json, arguments.out)):
        if Path(other).expanduser().resolve() == path.resolve():
            remedy = "Give it a name of its own, such as plan.html."
            raise InputError([Finding(f"--html {path} names a file that has another use.", remedy)])
    workflow.require_writable(path)
    return path


def save_page(arguments: Namespace, path: Path, text: str) -> None:
    """Write the page, and say so."""
    try:
        path.write_text(text, encoding="utf-8", newline="\n")
    except OSError as error:
        raise SaveError(f"{path} could not be written: {error.strerror}.") from error
    (warn if arguments.json == "-" else say)(f"Saved the page {path}.")


def _in_excel(stack: ExitStack, source: Path, out: Path | None) -> Book | None:
    from xl_ipmps.books.live.hidden import NoExcelError, hidden_book

    if out is not None:
        workflow.require_writable(out)
    try:
        return stack.enter_context(hidden_book(source, out))
    except NoExcelError as error:
        warn(f"Warning: {error} Formulas keep the values that the file stores.")
        return None


def publish(target: str | None, result: Mapping[str, object], summary: Iterable[str]) -> None:
    """Print `summary` and write `result` to the JSON file, or with "-" print only `result`."""
    # Escaping all but ASCII keeps the JSON valid in any console's code page.
    text = json.dumps(result, indent=1, allow_nan=False) + "\n"
    if target == "-":
        write(sys.stdout, text)
        return
    try:
        if target is not None:
            Path(target).expanduser().write_text(text, encoding="ascii")
    except OSError as error:
        raise SaveError(f"{target} could not be written: {error.strerror}.") from error
    finally:
        say(*summary)


def _require_json_path(path: Path, source: Path) -> None:
    """One CSV file brings its neighbours along, so in its folder only JSON may be replaced."""
    workflow.require_writable(path)
    is_input = False
    with suppress(OSError, ValueError):  # what is not there cannot be lost
        folder = source if source.is_dir() else source.parent
        has_tables = source.is_dir() or source.suffix.lower() in Format.TEXT.suffixes
        files = [f for f in folder.iterdir() if f.suffix != ".json"] if has_tables else [source]
        is_input = any(file.exists() and path.samefile(file) for file in files)
    if is_input or path.suffix.lower() in _SPREADSHEET_SUFFIXES:
        problem = f"--json {path} names {'the input' if is_input else 'a spreadsheet'}."
        raise InputError([Finding(problem, "Give it a name of its own, such as plan.json.")])
