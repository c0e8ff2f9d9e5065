"""Where results are saved, and that no bad day costs the user a file."""

import errno
import os
import stat
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
import pytest

from tests.support.ooxml import faults, parts
from tests.support.raw_workbooks import OFFICE, as_strict, edit, zipped
from tests.support.sample_sheets import sample_sheets
from xl_ipmps.books import disk
from xl_ipmps.books.book import SaveError
from xl_ipmps.books.file import FileBook
from xl_ipmps.plant.errors import InputError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs modes and links")
pytestmark = pytest.mark.filterwarnings("ignore:.*extension is not supported")  # by openpyxl
PRODUCTS = "xl/worksheets/sheet1.xml"


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "week.12").mkdir()
    (tmp_path / "week.12" / "products.csv").write_text("Product,Price\nFrame,5\n")
    return tmp_path / "week.12"


@pytest.fixture(autouse=True)
def impatient(monkeypatch):
    monkeypatch.setattr(disk, "_PAUSES", ())


def solve(path, out=None, profit=100.0, meanwhile=None):
    book = FileBook(path, out)
    book.grids()
    if meanwhile:
        meanwhile()
    return book.place(sample_sheets(profit))


def profit_in(path):
    return openpyxl.load_workbook(path)["Plan"]["B1"].value


def last_profit(path, out=None):
    (schedule,) = (grid for grid in FileBook(path, out).grids() if grid.role == "schedule")
    return schedule.cells[1, 1]


def add_sheet(path):
    book = openpyxl.load_workbook(path)
    book.create_sheet("Mine")["A1"] = "mine"
    book.save(path)


def fail_with(number):
    def fail(*_):
        raise OSError(number, os.strerror(number))

    return fail


@pytest.mark.parametrize("lock", ["~$plant.xlsx", ".~lock.plant.xlsx#", None])
def test_an_open_or_read_only_workbook_gets_a_copy_beside_it(plant, lock):
    before = plant.read_bytes()
    if lock:
        plant.with_name(lock).touch()
    else:
        plant.chmod(stat.S_IREAD)
    for profit in (1.0, 2.0):
        placement = solve(plant, profit=profit)
        assert placement.path == plant.with_name("plant-results.xlsx")
        assert profit_in(placement.path) == last_profit(plant) == profit
    (notice,) = placement.notices
    assert (lock or "read-only") in notice
    assert str(placement.path) in notice
    assert plant.read_bytes() == before
    assert parts(placement.path)[PRODUCTS] == parts(before)[PRODUCTS]


def test_a_copy_that_the_user_has_worked_in_is_never_replaced(plant):
    plant.with_name("~$plant.xlsx").touch()
    first = solve(plant).path
    add_sheet(first)
    assert solve(plant).path.name == "plant-results-2.xlsx"
    assert "Mine" in openpyxl.load_workbook(first)


def test_windows_refusing_the_last_step_counts_as_locked(plant, monkeypatch):
    replace, refuse = Path.replace, fail_with(errno.EACCES)
    monkeypatch.setattr(
        Path, "replace", lambda a, b: refuse() if b.name == plant.name else replace(a, b)
    )
    assert "in use" in solve(plant).notices[0]
    assert {path.name for path in plant.parent.iterdir()} == {plant.name, "plant-results.xlsx"}


def test_results_that_may_not_go_in_the_folder_are_still_kept(plant, monkeypatch):
    elsewhere = plant.parent / "temporary"
    elsewhere.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(elsewhere))
    replace, refuse, home = Path.replace, fail_with(errno.EROFS), plant.parent.resolve()
    monkeypatch.setattr(
        Path, "replace", lambda a, b: refuse() if b.parent == home else replace(a, b)
    )
    placement = solve(plant)
    assert elsewhere in placement.path.parents
    assert profit_in(placement.path) == 100


def test_a_full_disk_leaves_the_workbook_whole_and_no_litter(plant, monkeypatch):
    before = plant.read_bytes()
    monkeypatch.setattr(os, "fsync", fail_with(errno.ENOSPC))
    with pytest.raises(SaveError, match="No space left"):
        solve(plant)
    assert plant.read_bytes() == before
    assert list(plant.parent.iterdir()) == [plant]


def test_a_process_that_dies_while_saving_leaves_the_workbook_whole(plant):
    before = plant.read_bytes()
    script = (
        "import os, sys; from xl_ipmps.books.file import FileBook;"
        "from xl_ipmps.report.sheet import Sheet; os.fsync = lambda _: os._exit(9);"
        "FileBook(sys.argv[1]).place([Sheet('Plan', 'plan')])"
    )
    assert subprocess.run([sys.executable, "-c", script, plant], check=False).returncode == 9
    assert plant.read_bytes() == before
    assert solve(plant).path == plant


def test_edits_saved_during_a_solve_are_kept(plant):
    placement = solve(plant, meanwhile=lambda: edit(plant, PRODUCTS, "<v>5</v>", "<v>6</v>"))
    assert "edited during the solve" in placement.notices[0]
    edited, solved = openpyxl.load_workbook(plant), openpyxl.load_workbook(placement.path)
    assert (edited["Products"]["B2"].value, "Plan" in edited) == (6, False)
    assert (solved["Products"]["B2"].value, "Plan" in solved) == (5, True)


def test_a_save_that_changes_no_cell_is_kept_and_gets_the_results(plant):
    placement = solve(plant, meanwhile=lambda: edit(plant, "xl/comments1.xml", "Sales", "Works"))
    assert (placement.path, profit_in(plant)) == (plant, 100)
    assert b"Works" in parts(plant)["xl/comments1.xml"]


def test_a_save_at_the_very_last_moment_is_kept(plant, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: plant.write_bytes(b"the user's"))
    assert profit_in(solve(plant).path) == 100
    assert plant.read_bytes() == b"the user's"


def test_a_workbook_moved_during_a_solve_does_not_come_back(plant):
    assert profit_in(solve(plant, meanwhile=plant.unlink).path) == 100
    assert not plant.exists()


def test_one_book_can_place_twice(plant):
    book = FileBook(plant)
    paths = [book.place([sheet]).path for sheet in sample_sheets()]
    assert paths == [plant] * 3
    assert openpyxl.load_workbook(plant).sheetnames[-3:] == ["Plan", "Schedule", "Study"]


def test_a_signature_is_not_made_void(plant):
    plant.write_bytes(zipped(parts(plant) | {"_xmlsignatures/origin.sigs": ""}))
    link = f'<Relationship Id="s" Type="{OFFICE}/origin" Target="_xmlsignatures/origin.sigs"/>'
    edit(plant, "_rels/.rels", "</Rel", link + "</Rel")
    placement = solve(plant)
    assert "signed" in placement.notices[0]
    assert faults(placement.path, schema=False) == []


@posix_only
def test_a_link_stays_a_link_and_permissions_stay(plant):
    link = plant.with_name("link.xlsx")
    link.symlink_to(plant)
    plant.chmod(0o640)
    os.utime(plant, (0, 0))
    solve(link)
    assert link.is_symlink()
    assert (profit_in(plant), stat.S_IMODE(plant.stat().st_mode)) == (100, 0o640)
    assert plant.stat().st_mtime > 0
    assert not solve(plant, plant.with_name("out.xlsx")).path.stat().st_mode & stat.S_IROTH


def test_out_is_a_copy_with_results_that_the_next_solve_starts_from_and_replaces(plant):
    before, out = plant.read_bytes(), plant.with_name("out.xlsx")
    for profit in (1.0, 2.0):
        assert solve(plant, out, profit).notices == ()
        assert profit_in(out) == last_profit(plant, out) == profit
    assert plant.read_bytes() == before
    assert parts(out)[PRODUCTS] == parts(before)[PRODUCTS]


def test_out_may_be_the_input_itself(plant):
    assert solve(plant, plant).path == plant


def test_out_is_refused_before_the_solve_if_it_is_somebody_elses_or_misnamed(plant):
    other = plant.with_name("other.xlsx")
    other.write_bytes(plant.read_bytes())
    add_sheet(other)
    with pytest.raises(InputError, match="not written over"):
        FileBook(plant, other).grids()
    with pytest.raises(InputError, match=r"ends in \.xlsx"):
        FileBook(plant, plant.with_name("out.csv")).grids()


def test_out_made_by_somebody_during_the_solve_is_kept(plant):
    out = plant.with_name("out.xlsx")
    assert solve(plant, out, meanwhile=lambda: out.write_text("x")).path.name == "out-results.xlsx"
    assert out.read_text() == "x"


def test_results_of_a_folder_go_beside_it_and_what_the_user_adds_there_stays(folder):
    assert not FileBook(folder).holds_input
    placement = solve(folder)
    assert (placement.path, placement.notices) == (folder.parent / "week.12-results.xlsx", ())
    add_sheet(placement.path)
    assert solve(folder / "products.csv", profit=7.0).path == placement.path
    assert profit_in(placement.path) == last_profit(folder) == 7
    assert openpyxl.load_workbook(placement.path)["Mine"]["A1"].value == "mine"


def test_the_current_folder_has_a_name_too(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert solve(Path()).path.name == solve("products.csv").path.name == "week.12-results.xlsx"


def test_another_file_with_the_results_name_is_passed_over(folder, plant):
    theirs = plant.rename(folder.parent / "week.12-results.xlsx")
    before = theirs.read_bytes()
    (folder.parent / "week.12-results-2.xlsx").write_text("not even a workbook")
    assert solve(folder).path.name == solve(folder).path.name == "week.12-results-3.xlsx"
    assert theirs.read_bytes() == before


def test_two_inputs_of_one_name_do_not_share_their_results(folder):
    namesake = folder.with_name("week.12.csv")
    namesake.write_text("a,b\n")
    assert solve(folder).path != solve(namesake).path


def test_results_that_are_open_get_a_neighbour_and_the_newer_gives_the_start(folder):
    first = solve(folder).path
    first.with_name("~$" + first.name).touch()
    os.utime(first, (0, 0))
    placement = solve(folder, profit=7.0)
    assert "is open" in placement.notices[0]
    assert (profit_in(first), last_profit(folder)) == (100, 7)


def test_results_of_a_folder_can_be_added_to_a_workbook_of_the_users(folder, plant):
    before = parts(plant)
    assert profit_in(solve(folder, plant).path) == 100
    assert parts(plant)[PRODUCTS] == before[PRODUCTS]


def test_a_strict_workbook_is_left_alone(plant):
    plant.write_bytes(before := zipped(as_strict(parts(plant))))
    assert faults(solve(plant).path) == []
    assert plant.read_bytes() == before
