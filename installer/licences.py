"""One text with the licence of everything that the installer carries."""

from __future__ import annotations

import re
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution, distributions
from pathlib import Path

from installer import ROOT, BuildError

FILE = "LICENCES.txt"

_LICENCE_NAME = re.compile(r"(?i)licen[cs]e|copying|notice")
_NOT_CARRIED = "LICENSE_PRO.txt"  # nor is the code that it covers


def collected(python: Path, packages: Path) -> str:
    """Ours first. Raises BuildError if a package has no licence text."""
    wheels = sorted(distributions(path=[str(packages)]), key=lambda wheel: wheel.name.lower())
    others = [wheel for wheel in wheels if wheel.name != "xl-ipmps"]
    sections = [
        ("xl-ipmps", _read(ROOT / "LICENSE")),
        ("xl-ipmps: third-party notices", _read(ROOT / "THIRD_PARTY_NOTICES.md")),
        ("Python", _read(python / "LICENSE.txt")),
        *(section for wheel in (*others, distribution("distlib")) for section in _of(wheel)),
    ]
    return "\n".join(f"===== {title} =====\n\n{text.strip()}\n" for title, text in sections)


def _of(wheel: Distribution) -> Iterator[tuple[str, str]]:
    texts = [
        file
        for file in wheel.files or ()
        if file.parts[0].endswith(".dist-info")
        and _LICENCE_NAME.search("/".join(file.parts[1:]))
        and file.name != _NOT_CARRIED
    ]
    if not texts:
        raise BuildError(f"{wheel.name} {wheel.version} has no licence text to pass on.")
    for file in texts:
        yield f"{wheel.name} {wheel.version}: {'/'.join(file.parts[1:])}", _read(file.locate())


def _read(path: object) -> str:
    return Path(str(path)).read_text(encoding="utf-8", errors="replace")
