"""The macro workbooks and the add-in, as files."""

import sys
import zipfile

import pytest
from openxml_audit import OpenXmlValidator

import xl_ipmps
from xl_ipmps.cli import main
from xl_ipmps.excel.project import vba_project
from xl_ipmps.templates import example_problem

FILES = {"plant.xlsm": "sheet", "formulas.xlsm": "sheet", "xl-ipmps.xlam": "addin"}


@pytest.mark.parametrize("name", FILES)
def test_it_is_a_valid_file_of_its_kind_with_nobodys_path_in_it(built, name):
    assert OpenXmlValidator().validate(built / name).errors == []
    with zipfile.ZipFile(built / name) as parts:
        kind = f"application/vnd.ms-excel.{FILES[name]}.macroEnabled.main+xml"
        assert kind.encode() in parts.read("[Content_Types].xml")
        assert parts.read("xl/vbaProject.bin") == vba_project(name.endswith(".xlam"))
        assert not any(sys.executable.encode() in parts.read(part) for part in parts.namelist())


@pytest.mark.parametrize("name", ["plant.xlsm", "formulas.xlsm"])
def test_it_holds_the_small_example(built, name):
    assert xl_ipmps.read(built / name) == example_problem("small")


def test_new_writes_one_and_never_overwrites(built, tmp_path, capsys):
    path = tmp_path / "plant.xlsm"
    assert main(["new", str(path)]) == 0
    assert path.read_bytes() == (built / "plant.xlsm").read_bytes()
    assert main(["new", str(path), "--example", "formulas"]) == 2
    assert "already exists" in capsys.readouterr().err
    assert path.read_bytes() == (built / "plant.xlsm").read_bytes()


def test_solving_the_file_keeps_its_macros_buttons_and_formulas(built, tmp_path):
    path = tmp_path / "formulas.xlsm"
    path.write_bytes((built / path.name).read_bytes())
    assert main(["solve", str(path)]) == 0
    with zipfile.ZipFile(built / path.name) as before, zipfile.ZipFile(path) as after:
        for part in ("vbaProject.bin", "drawings/vmlDrawing1.vml", "worksheets/sheet1.xml"):
            assert after.read(f"xl/{part}") == before.read(f"xl/{part}")
    assert OpenXmlValidator().validate(path).errors == []
