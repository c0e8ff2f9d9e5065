"""The VBA compiles, and every name in it and in the ribbon has its counterpart."""

import inspect
import re
import zipfile
from types import SimpleNamespace

import pytest
import xlwings
from antlr4 import CommonTokenStream, InputStream
from antlr4_vba.vbaLexer import vbaLexer
from antlr4_vba.vbaParser import vbaParser
from lxml import etree
from oletools.olevba import VBA_Parser
from openxml_audit.codegen.schema_loader import get_registry
from openxml_audit.context import ValidationContext
from openxml_audit.schema.validator import SchemaValidator
from pyopenvba import ExcelFile
from pyvbaanalysis import analyze_office_file

from xl_ipmps.books.live.stopping import STOP_NAME
from xl_ipmps.books.render import render
from xl_ipmps.excel import buttons, project, trial
from xl_ipmps.excel.places import ADDIN_FILE
from xl_ipmps.excel.udfs import FORMULAS
from xl_ipmps.excel.workbooks import macro_sheets
from xl_ipmps.plant.errors import IpmpsError
from xl_ipmps.report.results import result_sheets
from xl_ipmps.report.sheet import Sheet
from xl_ipmps.solvers.engine import solve
from xl_ipmps.studies.catalogue import STUDIES
from xl_ipmps.templates import example_problem

OURS = project.our_modules()
SOURCE = re.sub(r" _\n\s*", " ", "\n".join(OURS.values()))
ACTIONS = {"solve", "check", "columns", "promise", "new_input_sheets", *STUDIES}


def complaints(modules, folder):
    """The linter's findings in our modules, judged as part of the whole project."""
    binary = project.build_project(modules | project.bridge_modules())
    (folder / "linted.xlsm").write_bytes(render([Sheet("One")], vba_project=binary))
    found = analyze_office_file(folder / "linted.xlsm", only=OURS)
    assert found.keys() == OURS.keys()
    return [finding.message for findings in found.values() for finding in findings]


def test_the_linter_finds_nothing(tmp_path):
    assert complaints(OURS, tmp_path) == []


def test_the_linter_would_notice_a_misspelt_name(tmp_path):
    slipped = {
        name: text.replace("RunPython", "RunPyhton").replace(".Value2", ".Valeu2")
        for name, text in OURS.items()
    }
    found = " ".join(complaints(slipped, tmp_path))
    assert "RunPyhton" in found
    assert "Valeu2" in found


def syntax_errors(source):
    """By a grammar of Microsoft's VBA specification. The linter lets an unclosed block pass."""
    named = source if source.startswith("Attribute") else 'Attribute VB_Name = "Class"\n' + source
    parser = vbaParser(CommonTokenStream(vbaLexer(InputStream(named))))
    parser.startRule()
    return parser.getNumberOfSyntaxErrors()


def test_each_module_parses():
    assert {name: syntax_errors(source) for name, source in OURS.items()} == dict.fromkeys(OURS, 0)
    assert syntax_errors(OURS["IpmpsLink"].replace("    End If\n", ""))


def test_a_second_reader_finds_exactly_our_text_in_the_binary(built):
    parser = VBA_Parser(str(built / ADDIN_FILE))
    found = {name.split(".")[0]: code for *_, name, code in parser.extract_macros()}
    parser.close()
    assert found.keys() == OURS.keys() | {"xlwings", "Dictionary", "Sheet1"}
    for name, text in OURS.items():
        assert found[name].replace("\r\n", "\n").endswith(text)
    assert "Zoomer Analytics" in found["xlwings"]
    assert f'XLWINGS_VERSION As String = "{xlwings.__version__}"' in found["xlwings"]
    assert "(c) Tim Hall" in found["Dictionary"]


def test_the_binary_is_the_same_on_every_build():
    again = project.build_project(project.our_modules() | project.bridge_modules())
    assert again == project.vba_project(with_ribbon=True)


def test_an_xlwings_whose_vba_has_changed_is_refused(monkeypatch, tmp_path):
    (tmp_path / "other.bas").write_text("Sub RunPython()\nEnd Sub\n")
    monkeypatch.setattr(project, "xlwings_file", lambda name: tmp_path / "other.bas")
    with pytest.raises(IpmpsError, match="Install xl-ipmps again"):
        project.bridge_modules()


def test_each_wrapper_has_the_arguments_of_its_python_function():
    pattern = r'Function (IPMPS_\w+)\((.*)\)\n\s*\1 = IpmpsAnswer\("\1", Array\((.*)\)\)\n'
    wrappers = {name: (declared, sent) for name, declared, sent in re.findall(pattern, SOURCE)}
    assert wrappers.keys() == FORMULAS.keys() - {"IPMPS_PLANT"}
    for name, (declared, sent) in wrappers.items():
        wanted = inspect.signature(FORMULAS[name]).parameters.values()
        assert sent.split(", ") == [p.name for p in wanted]
        assert declared.split(", ") == ["Optional " * (p.default is None) + p.name for p in wanted]


def test_each_formula_and_argument_has_help_that_excel_accepts(windows, built):
    book = windows.open(built / "plant.xlsm")
    assert windows.run(book, "FormulasDescribed") is True
    assert len(windows.host.described) == len(FORMULAS)
    for name, function in FORMULAS.items():
        purpose, category, hints = windows.host.described[f"'plant.xlsm'!{name}"]
        wanted = inspect.signature(function).parameters.values()
        assert category == "IPMPS"
        assert all(10 < len(text) <= 255 for text in (purpose, *hints))
        for hint, parameter in zip(hints, wanted, strict=True) if name != "IPMPS_PLANT" else ():
            assert parameter.name.split("_")[0] in hint.lower()


def test_each_sheet_button_has_a_macro_and_each_macro_a_python_function():
    macros = dict(re.findall(r'Public Sub (\w+)\(\)\n(?:\s*IpmpsPress "(\w+)")?', SOURCE))
    pressed = [button.macro for sheet in macro_sheets("blank") for button in sheet.buttons]
    assert sorted(pressed) == sorted(macros)
    assert set(macros.values()) == ACTIONS - {"new_input_sheets", "promise"} | {""}
    for action in ACTIONS:
        inspect.signature(getattr(buttons, action)).bind()


def test_no_workbook_has_the_ribbons_callbacks(built):
    """Excel would prefer the active workbook's, whose macros may be blocked."""
    with ExcelFile(built / "plant.xlsm") as workbook:
        assert "IpmpsRibbon" not in "".join(workbook.vba_modules().values())


def test_what_a_mac_lacks_is_bound_late():
    (receiver,) = re.findall(r"(\w+)\.MacroOptions .*ArgumentDescriptions", SOURCE)
    assert f"Dim {receiver} As Object" in OURS["IpmpsHelp"]


def test_doctor_presses_every_button():
    assert trial.BUTTONS.keys() == ACTIONS


def test_no_defined_name_hides_a_formula():
    """Excel's names ignore case, and a name comes before a function."""
    problem = example_problem("small")
    sheets = [*macro_sheets("formulas"), *result_sheets(problem, solve(problem))]
    assert not {name.upper() for sheet in sheets for name in sheet.names} & FORMULAS.keys()


def test_vba_and_python_use_the_same_names():
    assert all(f'Name:="{name}"' in SOURCE for name in (STOP_NAME, *buttons.ASKED))
    assert f'ADDIN_FILE As String = "{ADDIN_FILE}"' in SOURCE


@pytest.fixture
def ribbon(built):
    with zipfile.ZipFile(built / ADDIN_FILE) as parts:
        relations = etree.fromstring(parts.read("_rels/.rels"))
        kind = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"
        (target,) = relations.xpath("*[@Type=$kind]/@Target", kind=kind)
        return parts.read(target)


def schema_faults(xml):
    """The Open XML SDK's schema for customUI14, as openxml-audit ships it."""
    root = etree.fromstring(xml)
    part = SimpleNamespace(xml=root, uri="/customUI/customUI14.xml")
    faults = SchemaValidator(validate_unknown_elements=True).validate_part(
        part, ValidationContext()
    )
    for element in root.iter():  # the validator lets unknown attributes pass
        kinds = get_registry().get_element_type_candidates(element.tag)
        if not any({*element.attrib} <= {a.local_name for a in k.attributes} for k in kinds):
            faults.append(element.attrib)
    return faults


def test_the_ribbon_passes_its_schema(ribbon):
    assert schema_faults(ribbon) == []
    ids = etree.fromstring(ribbon).xpath("//@id")
    assert len(ids) == len(set(ids))


@pytest.mark.parametrize(
    ("right", "wrong"), [(b"large", b"huge"), (b"supertip", b"tip"), (b"tabs>", b"pages>")]
)
def test_the_schema_would_notice_a_slip(ribbon, right, wrong):
    assert schema_faults(ribbon.replace(right, wrong))


def test_each_ribbon_button_has_a_callback(ribbon):
    controls = etree.fromstring(ribbon).xpath("//*[@onAction]")
    for control in controls:
        module, callback = control.get("onAction").split(".")
        assert f"Public Sub {callback}(control As Object)" in OURS[module]
    assert {c.get("tag") for c in controls if c.get("tag")} == ACTIONS
    assert {"New input sheets", "Check", "Solve", "Help"} <= {c.get("label") for c in controls}
