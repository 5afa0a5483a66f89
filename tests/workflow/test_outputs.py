"""A rerun loses nothing that a person has saved, and names a result that it cannot replace."""

import os
import sys
import zipfile
from datetime import datetime
from pathlib import Path

import docx
import openpyxl
import pytest

from gigas.errors import InputError
from gigas.office import is_untouched, sign
from gigas.tables import results
from gigas.workflow import outputs

SAVED = datetime(2026, 12, 25, 10, 30).timestamp()


def save(file, text):
    with zipfile.ZipFile(file, "w") as packed:
        packed.writestr("text", text)
    os.utime(file, (SAVED, SAVED))
    return file.read_bytes()


@pytest.mark.parametrize(("new", "reopen"), [(docx.Document,) * 2, (openpyxl.Workbook, openpyxl.load_workbook)])
def test_a_signed_file_opens_and_saving_it_shows(tmp_path, new, reopen):
    file = tmp_path / "a.xlsx"
    new().save(str(file))
    sign(file)
    assert is_untouched(file)
    reopen(str(file)).save(str(file))
    assert not is_untouched(file)


def test_edited_files_are_kept_and_never_over_one_another(tmp_path, caplog):
    word, book, table = (tmp_path / name for name in ("report.docx", "results.xlsx", "table.csv"))
    table.write_text("a\n")
    save(book, "as written")
    sign(book)
    first = save(word, "edited")
    outputs.make_way([word, book, table])
    word.write_bytes(b"saved with a password")
    os.utime(word, (SAVED, SAVED))
    outputs.make_way([word, book, table, tmp_path / "absent.docx"])
    assert {file.name: file.read_bytes() for file in tmp_path.glob("*.docx")} == {
        "report.edited-2026-12-25-1030.docx": first,
        "report.edited-2026-12-25-1030-2.docx": b"saved with a password",
    }
    assert book.exists() and table.exists()
    assert f"{word} has been edited. Your version is kept as report.edited-2026-12-25-1030.docx." in caplog.text


def test_an_edited_figure_leaves_the_folder_that_a_rerun_deletes(tmp_path):
    folder = tmp_path / "advice"
    folder.mkdir()
    edited = save(folder / "kobe.png", "edited")
    save(folder / "risk.png", "as drawn")
    outputs.make_way([folder], [folder / "kobe.png"])
    assert [file.name for file in folder.iterdir()] == ["risk.png"]
    assert (tmp_path / "advice.edited/kobe.edited-2026-12-25-1030.png").read_bytes() == edited


def test_an_open_file_is_named_and_nothing_is_moved(tmp_path, monkeypatch):
    word, picture = tmp_path / "report.docx", tmp_path / "figures/kobe.png"
    save(word, "edited")
    picture.parent.mkdir()
    rename = Path.rename

    def as_on_windows(file, target):
        if file == picture:
            raise PermissionError
        return rename(file, target)

    if sys.platform != "win32":
        monkeypatch.setattr(Path, "rename", as_on_windows)
    with picture.open("w"), pytest.raises(InputError, match=r"kobe\.png: is open in another program.*close it"):
        outputs.make_way([word, picture.parent])
    assert word.exists()


def test_a_file_that_is_held_for_a_moment_is_still_written(tmp_path, monkeypatch):
    refusals, replace = [PermissionError()], Path.replace

    def held_once(file, target):
        if refusals:
            raise refusals.pop()
        return replace(file, target)

    monkeypatch.setattr(Path, "replace", held_once)
    monkeypatch.setattr(results, "_PAUSES_SECONDS", (0,))
    results.write_text("a\nñ\n", tmp_path / "a.txt")
    assert (tmp_path / "a.txt").read_bytes() == "a\nñ\n".encode()


def test_results_under_an_earlier_spelling_are_not_taken_for_the_new(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("results/a/base").mkdir(parents=True)
    exists = Path.exists
    monkeypatch.setattr(Path, "exists", lambda path: exists(Path(str(path).lower())))
    outputs.check_spelling([Path("results/a/base/stock.csv"), Path("results/a/New/stock.csv")])
    with pytest.raises(InputError, match="Base: holds the results of an earlier name"):
        outputs.check_spelling([Path("results/a/Base/stock.csv")])


def test_a_long_path_is_refused_only_where_it_would_fail(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    short, long = Path("results/a/report.html"), Path("results/a", "run" * 55, "stock.csv")
    if sys.platform != "win32":
        outputs.check_lengths([short, long], tmp_path)
        assert not list(tmp_path.iterdir())
    monkeypatch.setattr(outputs, "_allows_long_paths", lambda _: False)
    outputs.check_lengths([short], tmp_path)
    with pytest.raises(InputError, match=r"stock\.csv: the path is too long"):
        outputs.check_lengths([short, long], tmp_path)
