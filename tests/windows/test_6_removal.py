"""Removal leaves nothing of ours and everything of theirs."""

import shutil

from tests.windows.installation import FAILED, IN_USE


def test_nothing_is_removed_while_excel_has_the_addin(installed):
    here = "_?=" + installed.machine.windows_path(installed.folder)  # so that it waits
    line = f'"{installed.machine.windows_path(installed.folder / "uninstall.exe")}" /S {here}'
    with installed.holding(installed.addin):
        installed.run_line(line, code=IN_USE)
    installed.run("addin", "status")


def test_a_stray_copy_of_the_uninstaller_removes_nothing(installed, machine):
    stray = machine.drive / "stray"
    (stray / "program").mkdir(parents=True)
    shutil.copy(installed.folder / "uninstall.exe", stray)
    machine.run(stray / "uninstall.exe", "/S", r"_?=C:\stray", code=FAILED)
    assert (stray / "program").is_dir() and installed.python.exists()
    shutil.rmtree(stray)


def test_removal_leaves_the_computer_as_it_was_but_for_their_files(installed, machine):
    theirs = [installed.addin.with_name("PERSONAL.XLSB"), installed.folder / "saved here.xlsx"]
    for path in theirs:
        path.write_text("theirs")
    theirs += installed.documents.iterdir()
    contents = {path: path.read_bytes() for path in theirs if path.is_file()}

    installed.remove()

    assert {path: path.read_bytes() for path in contents} == contents
    now = set(machine.drive.rglob("*"))
    assert installed.files <= now
    left = now - installed.files - {above for path in theirs for above in (path, *path.parents)}
    # A program cannot delete itself, so NSIS runs from a copy among the temporary files.
    assert [path for path in left if "/Temp/~nsu" not in str(path)] == []
    for hive, before in installed.keys.items():
        assert without_wines_own(machine.registry(hive)) == without_wines_own(before)


def without_wines_own(keys):
    """Wine makes keys as it goes, and fills those for its console and for special folders."""
    its_own = ("\\Wine", "\\Console", "Shell Folders")
    return {
        key: values
        for key, values in keys.items()
        if "ipmps" in key or (values and not any(part in key for part in its_own))
    }
