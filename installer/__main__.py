"""`python bootstrap.py installer`."""

from __future__ import annotations

import sys
import tempfile
from argparse import ArgumentParser
from collections.abc import Sequence
from pathlib import Path

from installer import ROOT, BuildError, cpython, nsis, program


def main(argv: Sequence[str] | None = None) -> int:
    """Build the installer, and return the exit code."""
    arguments = _parser().parse_args(argv)
    for_tests = arguments.test_python is not None
    out = arguments.out / ("xl-ipmps-test-setup.exe" if for_tests else "xl-ipmps-setup.exe")
    try:
        with tempfile.TemporaryDirectory() as scratch:
            python = arguments.test_python or arguments.python or cpython.downloaded(Path(scratch))
            if not for_tests:
                cpython.require_official(python)
            nsis.require_makensis()
            print("Building the installer. This takes a few minutes.", flush=True)
            program.lay_out(python, Path(scratch, "program"))
            nsis.pack(Path(scratch, "program"), out, for_tests=for_tests)
    except (BuildError, OSError) as error:
        print(f"Error: {error}", file=sys.stderr)
        return 1
    print(f"Built {out} ({out.stat().st_size / 1e6:.0f} MB).")
    return 0


def _parser() -> ArgumentParser:
    parser = ArgumentParser(
        prog="python bootstrap.py installer", description="Build the installer for Windows."
    )
    python = parser.add_mutually_exclusive_group()
    python.add_argument(
        "--python", metavar="ZIP", type=Path, help=f"a copy of {cpython.URL} (default: fetch it)"
    )
    python.add_argument(
        "--test-python",
        metavar="ZIP",
        type=Path,
        help="another Python of that layout, for an installer that is marked as a test build",
    )
    parser.add_argument(
        "--out", metavar="FOLDER", type=Path, default=ROOT / "dist", help="default: dist"
    )
    return parser


if __name__ == "__main__":
    sys.exit(main())
