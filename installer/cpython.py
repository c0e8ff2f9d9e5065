"""The Python that the installer carries: python.org's embeddable package, and no other."""

from __future__ import annotations

import hashlib
import urllib.request
from pathlib import Path

from installer import BuildError

VERSION = "3.12.10"
SERIES = VERSION.rpartition(".")[0]
STEM = "python" + SERIES.replace(".", "")  # of its DLL, its library and its path file
URL = f"https://www.python.org/ftp/python/{VERSION}/python-{VERSION}-embeddable-amd64.zip"
# From python.org's index of Windows packages, as kept in the repository python/pymanager
# (tests/data/index-windows.json at commit 31b79ba).
SHA256 = "156c7eea90d58cd7e91a23f28a0056616b13e9f4cf4901b7b99b837b7848c6da"


def downloaded(folder: Path) -> Path:
    """Fetch the package into `folder`."""
    package = folder / URL.rpartition("/")[2]
    try:
        with urllib.request.urlopen(URL, timeout=60) as response:
            package.write_bytes(response.read())
    except OSError as error:
        raise BuildError(
            f"{URL} could not be fetched ({error}). Fetch it elsewhere and pass it as --python."
        ) from error
    return package


def require_official(package: Path) -> None:
    """Refuse any file but the pinned one."""
    found = hashlib.sha256(package.read_bytes()).hexdigest()
    if found != SHA256:
        raise BuildError(
            f"{package} is not {URL}: its SHA-256 is {found}, not {SHA256}. "
            "Another Python may only be passed as --test-python, for an installer that is not "
            "to be given out."
        )
