"""Where compiled kernels are kept, and how the wait for them is shown."""

import runpy
import sys
import tempfile
import types

import pytest

from tests.support.plants import plant, product
from xl_ipmps.solvers import compiling
from xl_ipmps.solvers.run import Run


@pytest.fixture
def sources(tmp_path):
    (tmp_path / "kernels").mkdir()
    (tmp_path / "kernels" / "one.py").write_text("A = 1")
    return tmp_path / "kernels"


def note_while_loading(sources):
    run = Run(plant(1, product("A", 1, 1, ("Saw", 1))))
    with compiling.announced(run, sources):
        return run.note


def in_a_new_process(monkeypatch):
    monkeypatch.setattr(compiling, "_loaded", set())
    compiling._cache_folder.cache_clear()


def test_compiling_is_announced_once_for_each_version(sources, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    assert note_while_loading(sources) == compiling.NOTE
    in_a_new_process(monkeypatch)
    assert note_while_loading(sources) == ""
    (sources / "one.py").write_text("A = 2")
    in_a_new_process(monkeypatch)
    assert note_while_loading(sources) == compiling.NOTE
    assert [path.name for path in sources.iterdir()] == ["one.py"]


def test_with_nowhere_to_write_each_process_compiles_once(sources, monkeypatch):
    monkeypatch.setattr(compiling, "_cache_bases", lambda: [sources / "one.py" / "no folder"])
    assert note_while_loading(sources) == compiling.NOTE
    assert note_while_loading(sources) == ""
    in_a_new_process(monkeypatch)
    assert note_while_loading(sources) == compiling.NOTE


@pytest.fixture
def double(sources, tmp_path, monkeypatch):
    """Calls a real kernel as a new process would. Gives the note, and whether it was loaded."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    (sources / "one.py").write_text("def double(x):\n    return 2 * x\n")
    monkeypatch.setitem(sys.modules, "one", types.ModuleType("one"))

    def call(folder=sources):
        in_a_new_process(monkeypatch)
        function = compiling.entry(runpy.run_path(str(folder / "one.py"), run_name="one")["double"])
        run = Run(plant(1, product("A", 1, 1, ("Saw", 1))))
        with compiling.announced(run, folder):
            assert function(21) == 42
            return run.note, bool(function.stats.cache_hits)

    return call


DAMAGE = {
    "emptied": lambda file: file.write_bytes(b""),
    "one byte changed": lambda file: file.write_bytes(file.read_bytes().replace(b"d", b"e", 1)),
    "deleted": lambda file: file.unlink(),
}


@pytest.mark.parametrize(
    ("files", "damage"),
    [
        ("*.nbi", "emptied"),
        ("*.nbi", "deleted"),
        ("*.*", "emptied"),
        *(("*.nbc", d) for d in DAMAGE),
    ],
)
def test_a_damaged_cache_is_compiled_again_once_and_says_so(double, tmp_path, files, damage):
    double()
    for file in (tmp_path / "cache").rglob(files):
        DAMAGE[damage](file)
    assert [double(), double()] == [(compiling.NOTE, False), ("", True)]


def test_another_path_to_the_same_files_shares_the_cache(double, sources, tmp_path):
    """A link stands for the short (8.3) form of a Windows path: resolving undoes both."""
    try:
        (tmp_path / "KERNEL~1").symlink_to(sources)
    except OSError:
        pytest.skip("this user may not make links")
    double()
    assert double(tmp_path / "KERNEL~1") == ("", True)


def test_a_folder_is_not_tried_with_tempfile(sources, tmp_path, monkeypatch):
    """On Windows it takes a refusal for a name that is in use, and tries two billion more."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda **_: pytest.fail("would hang"))
    assert compiling._cache_folder(sources).is_relative_to(tmp_path)
