"""What Windows does to files, names and pipes, played on any system."""

import errno
import io
import os
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.commands import csv_plant, run
from xl_ipmps.books import disk
from xl_ipmps.cli import terminal


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.setattr(disk.time, "sleep", lambda _: None)
    (tmp_path / "plant.xlsx").write_bytes(b"old")
    return tmp_path / "plant.xlsx"


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(disk, "ON_WINDOWS", True)


def held_twice(function):
    refusals = [PermissionError(errno.EACCES, "Access is denied")] * 2

    def held(*arguments):
        if refusals:
            raise refusals.pop()
        return function(*arguments)

    return held


def test_a_scanner_that_holds_the_file_for_a_moment_is_waited_for(file, monkeypatch):
    monkeypatch.setattr(disk, "ON_WINDOWS", False)
    monkeypatch.setattr(Path, "replace", held_twice(Path.replace))
    disk.save(file, b"new", b"old")
    assert file.read_bytes() == b"new"
    monkeypatch.setattr(Path, "open", held_twice(Path.open))
    assert disk.obstacle(file) is None


def test_replacefile_is_used_and_its_failure_halfway_loses_nothing(file, windows, monkeypatch):
    seen = []

    def replace_file(real, draft, old):
        seen.append(real.read_bytes())
        real.rename(old)
        return len(seen) > 1 and draft.rename(real)

    monkeypatch.setattr(disk, "_replace_file", replace_file)
    disk.save(file, b"new", b"old")
    assert (seen, file.read_bytes()) == ([b"old", b"old"], b"new")
    assert list(file.parent.iterdir()) == [file]


def test_a_drive_without_replacefile_gets_a_rename(file, windows, monkeypatch):
    monkeypatch.setattr(disk, "_replace_file", lambda *_: False)
    disk.save(file, b"new", b"old")
    assert file.read_bytes() == b"new"


def test_a_folder_is_not_tried_with_tempfile(tmp_path, monkeypatch):
    """On Windows it takes a refusal for a name that is in use, and tries two billion more."""
    plant, create = csv_plant(tmp_path / "plant"), os.open

    def refuse(path, *arguments, **named):
        assert sys._getframe(1).f_globals is not vars(tempfile)
        if Path(path).parent == tmp_path:
            raise PermissionError(errno.EACCES, "Access is denied")
        return create(path, *arguments, **named)

    monkeypatch.setattr(os, "open", refuse)
    outcome = run("solve", plant, "--out", tmp_path / "out.xlsx")
    assert (outcome.code, "access is denied" in outcome.err) == (2, True)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("why?.xlsx", "allows no ?"), ("plan 8:00.xlsx", "allows no :"), ("Aux.xlsx", "name Aux")],
)
def test_a_name_that_windows_forbids_is_refused_before_the_solve(tmp_path, windows, name, cause):
    outcome = run("solve", csv_plant(tmp_path / "plant"), "--out", tmp_path / name)
    assert (outcome.code, cause in outcome.err) == (2, True)


def test_a_pattern_that_the_terminal_did_not_expand_is_named(tmp_path):
    outcome = run("check", tmp_path / "*.xlsx")
    assert (outcome.code, "is a pattern" in outcome.err) == (2, True)


def test_a_closed_pipe_is_known_by_windows_error_too(monkeypatch):
    class Closed(io.StringIO):
        def flush(self):
            raise OSError(errno.EINVAL, "Invalid argument")

    monkeypatch.setattr(sys, "stdout", Closed())
    with pytest.raises(BrokenPipeError):
        terminal.say("profit")
