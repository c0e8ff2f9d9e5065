"""Builds xl-ipmps-setup.exe. Only `desktop` and `setup.nsi` run on the planner's computer."""

from __future__ import annotations

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class BuildError(Exception):
    """The installer cannot be built. The message says what to do."""
