"""From a fresh clone to a solved example, or to passing tests, with nothing but Python.

    python bootstrap.py example           write example.xlsx and solve it
    python bootstrap.py test [ARGS]       run the tests; ARGS go to pytest
    python bootstrap.py lint              check style, types and import contracts
    python bootstrap.py templates         rebuild workbook_templates/
    python bootstrap.py benchmark [ARGS]  run the benchmarks; --help lists the ARGS
    python bootstrap.py windows [ARGS]    test on Windows Python under Wine; ARGS go to pytest
    python bootstrap.py installer [ARGS]  build dist/xl-ipmps-setup.exe; --help lists the ARGS
    python bootstrap.py lock [ARGS]       rewrite requirements.lock; ARGS go to uv

Each command first installs what it needs into .venv, at the versions in requirements.lock.
"""

import hashlib
import os
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
SCRIPTS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = SCRIPTS / ("python.exe" if os.name == "nt" else "python")
LOCK = "requirements.lock"


def run(*command: object, quiet: bool = False) -> None:
    """Run `command` in the checkout, and leave with its exit code if it fails."""
    output = subprocess.DEVNULL if quiet else None
    if code := subprocess.call([str(part) for part in command], cwd=ROOT, stdout=output):
        sys.exit(code)


def install(development: bool) -> None:
    """Bring .venv up to date. A stamp of what was installed makes the next call free."""
    stamp = ENVIRONMENT / ("development.stamp" if development else "runtime.stamp")
    recipe = [(ROOT / name).read_bytes() for name in (LOCK, "pyproject.toml")]
    digest = hashlib.sha256(b"".join([os.fsencode(ROOT), *recipe])).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text(encoding="ascii") == digest:
        return
    print("Installing into .venv. The first time, this takes a minute or two.", flush=True)
    wanted = ["--requirement" if development else "--constraint", LOCK, "--editable", "."]
    run(*prepare_pip(), "install", "--quiet", "--disable-pip-version-check", *wanted)
    stamp.write_text(digest, encoding="ascii")


def prepare_pip() -> "list[object]":
    """Make .venv if it is missing, and return the command that installs into it."""
    if not PYTHON.exists():
        run(sys.executable, "-m", "venv", "--without-pip", ENVIRONMENT)
    if any(SCRIPTS.glob("pip*")):
        return [PYTHON, "-m", "pip"]
    if find_spec("ensurepip"):
        run(PYTHON, "-m", "ensurepip", "--default-pip", quiet=True)
        return [PYTHON, "-m", "pip"]
    if find_spec("pip"):  # Debian and Ubuntu ship ensurepip apart from Python
        return [sys.executable, "-m", "pip", "--python", PYTHON]
    sys.exit("This Python has no pip. On Debian or Ubuntu, run: sudo apt install python3-venv")


def example(*arguments: str) -> None:
    """A workbook from an earlier run is solved again, with whatever was changed in it."""
    if not (ROOT / "example.xlsx").exists():
        run(PYTHON, "-m", "xl_ipmps", "new", "example.xlsx", quiet=True)
    run(PYTHON, "-m", "xl_ipmps", "solve", "example.xlsx", *arguments)
    print(f"\nFor your own workbooks, the command is {SCRIPTS / 'xl-ipmps'}")


def test(*arguments: str) -> None:
    run(PYTHON, "-m", "pytest", "-n=auto", "--maxprocesses=4", "--dist=loadfile", *arguments)


def lint(*paths: str) -> None:
    run(PYTHON, "-m", "ruff", "check", *paths)
    run(PYTHON, "-m", "ruff", "format", "--check", *paths)
    run(PYTHON, "-m", "mypy")
    run(SCRIPTS / "lint-imports")


def templates(*arguments: str) -> None:
    run(PYTHON, "scripts/build_templates.py", *arguments)


def benchmark(*arguments: str) -> None:
    run(PYTHON, "-m", "benchmarks", *arguments)


def windows(*arguments: str) -> None:
    if not sys.platform.startswith("linux"):
        sys.exit("This needs Debian, where it sets up Wine. On Windows itself, use: test")
    run(PYTHON, "-m", "pytest", "tests/windows", "--verbose", *arguments)


def installer(*arguments: str) -> None:
    run(PYTHON, "-m", "installer", *arguments)


def lock(*arguments: str) -> None:
    """One lock for every system and Python. It names versions only, and no package index."""
    scope = ["--universal", "--python-version=3.11", "--all-extras", "--group=dev"]
    output = ["--quiet", "--custom-compile-command=python bootstrap.py lock", "-o", LOCK]
    run(PYTHON, "-m", "uv", "pip", "compile", "pyproject.toml", *scope, *output, *arguments)


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"xl-ipmps needs Python 3.11 or later. This is {sys.version.split()[0]}.")
    known = (example, test, lint, templates, benchmark, windows, installer, lock)
    commands = {command.__name__: command for command in known}
    if not arguments or arguments[0] not in commands:
        print(__doc__)
        sys.exit(0 if arguments in ([], ["-h"], ["--help"]) else 2)
    install(development=arguments[0] != "example")
    commands[arguments[0]](*arguments[1:])


if __name__ == "__main__":
    try:
        main(sys.argv[1:])
    except KeyboardInterrupt:
        sys.exit(130)
