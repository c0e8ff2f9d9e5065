"""What goes into the installer, and what may not. tests/windows runs the installer itself."""

import hashlib
import io
import zipfile

import pytest

from installer import BuildError, cpython, licences, nsis, program
from installer.__main__ import main

EMBEDDED = ("python.exe", "python312.dll", "python312.zip", "LICENSE.txt")


def package(path, names=EMBEDDED):
    with zipfile.ZipFile(path, "w") as archive:
        for name in names:
            archive.writestr(name, f"text of {name}")
        archive.writestr("python312._pth", "python312.zip\n.\nimport site\n")
    return path


def wheel(packages, name, *files):
    """`files` are relative to the folder of metadata."""
    info = packages / f"{name}-1.0.dist-info"
    for file in ("METADATA", *files):
        (info / file).parent.mkdir(parents=True, exist_ok=True)
        (info / file).write_text(f"Name: {name}\nVersion: 1.0\n\n{name} says {file}")
    (info / "RECORD").write_text("".join(f"{info.name}/{file},,\n" for file in files))


@pytest.fixture
def packed(monkeypatch):
    """What `main` has asked NSIS for, with the slow steps left out."""
    asked = []

    def pack(folder, out, for_tests):
        asked.append((out.name, for_tests))
        out.touch()

    monkeypatch.setattr(program, "lay_out", program.unpack_python)
    monkeypatch.setattr(nsis, "require_makensis", lambda: "makensis")
    monkeypatch.setattr(nsis, "pack", pack)
    return asked


@pytest.mark.parametrize("fetched", [False, True])
def test_only_the_pinned_python_makes_a_release(tmp_path, packed, monkeypatch, capsys, fetched):
    python = package(tmp_path / "python.zip")
    monkeypatch.setattr(cpython, "URL", python.as_uri())
    flags = ["--out", str(tmp_path), *([] if fetched else ["--python", str(python)])]
    assert (main(flags), packed) == (1, [])
    assert cpython.SHA256 in capsys.readouterr().err

    monkeypatch.setattr(cpython, "SHA256", hashlib.sha256(python.read_bytes()).hexdigest())
    assert (main(flags), packed) == (0, [("xl-ipmps-setup.exe", False)])


def test_another_python_makes_a_marked_installer_of_another_name(tmp_path, packed):
    assert main(["--out", str(tmp_path), "--test-python", str(package(tmp_path / "p.zip"))]) == 0
    assert packed == [("xl-ipmps-test-setup.exe", True)]


def test_a_python_that_is_absent_or_of_another_kind_is_named(tmp_path, packed, monkeypatch, capsys):
    (tmp_path / "text.zip").write_text("not found")
    package(tmp_path / "newer.zip", [name.replace("312", "313") for name in EMBEDDED])
    for name in ("absent.zip", "text.zip", "newer.zip"):
        assert main(["--test-python", str(tmp_path / name)]) == 1
        assert name in capsys.readouterr().err
    monkeypatch.setattr(cpython, "URL", (tmp_path / "absent.zip").as_uri())
    assert (main([]), packed) == (1, [])
    assert "pass it as --python" in capsys.readouterr().err


def test_python_looks_only_in_its_own_folder(tmp_path):
    program.unpack_python(package(tmp_path / "p.zip"), tmp_path / "program")
    lines = (tmp_path / "program" / "python312._pth").read_text().splitlines()
    assert r"Lib\site-packages" in lines and "import site" not in lines


def test_xlwings_pro_and_traces_of_the_build_are_left_out(tmp_path):
    kept = {"xlwings/main.py", "numpy/testing/utils.py", "xl_ipmps-1.dist-info/METADATA"}
    dropped = {"xlwings/pro/__init__.py", "xlwings/xlwingslib.cp312-win_amd64.pyd"}
    dropped |= {"pyomo/a/tests/b/tests/c.py", "xl_ipmps-1.dist-info/direct_url.json"}
    for name in kept | dropped:
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).touch()
    program.trim(tmp_path)
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert left == kept


def test_the_build_stops_without_the_library_that_numba_needs(tmp_path):
    with pytest.raises(BuildError, match="msvcp140"):
        program.place_libraries(tmp_path)


def test_the_command_names_no_absolute_path():
    command = program.command()
    assert command.startswith(b"MZ") and b"#!<launcher_dir>\\..\\python.exe\nPK" in command
    assert b"xl_ipmps.cli" in zipfile.ZipFile(io.BytesIO(command)).read("__main__.py")


def test_every_licence_is_carried_and_a_package_without_one_stops_the_build(tmp_path):
    (tmp_path / "LICENSE.txt").write_text("the terms of Python")
    wheel(tmp_path, "modern", "licenses/AUTHORS", "licenses/inner/terms.md")
    wheel(tmp_path, "older", "COPYING", "WHEEL")
    text = licences.collected(tmp_path, tmp_path)
    carried = ["MIT License", "VBA-Dictionary", "the terms of Python", "===== distlib"]
    carried += ["says licenses/AUTHORS", "says licenses/inner/terms.md", "older says COPYING"]
    assert [part for part in carried if part not in text] == [] and "says WHEEL" not in text

    wheel(tmp_path, "bare", "WHEEL")
    with pytest.raises(BuildError, match=r"bare 1\.0 has no licence"):
        licences.collected(tmp_path, tmp_path)
