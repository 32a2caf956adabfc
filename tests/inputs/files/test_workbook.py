"""Workbooks: which sheet, what a formula gives, and files that are not what they seem."""

import zipfile
import zlib

import pytest
from openpyxl import Workbook

from menhaden import InputError
from menhaden.inputs.files import failed_cells, text_file, workbook
from menhaden.inputs.files.folder import DataFolder
from menhaden.inputs.files.table import Column, read_table

COLUMNS = [Column("year", "integer"), Column("catch", blank=True)]
SHEET, BOOK = "xl/worksheets/sheet1.xml", "xl/workbook.xml"


@pytest.fixture
def path(tmp_path):
    return tmp_path / "landings.xlsx"


def table(catch):
    return [["year", "catch"], [2000, catch]]


def write(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)


def edit(path, part, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = parts[part].replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
    assert old in parts[part]
    parts[part] = parts[part].replace(old, new)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def catch(path):
    return read_table(path, COLUMNS, label=path.name)["catch"].item()


def test_the_table_is_found_among_sheets_of_notes(path):
    write(path, Notes=[["From the logbooks"]], Empty=[], Data=table(1.234))
    assert catch(path) == 1.234
    write(path, Notes=[["From the logbooks"]], Data=table("x"))
    with pytest.raises(InputError, match=r"landings\.xlsx, sheet 'Data', row 2, column 'catch'"):
        catch(path)


def test_of_several_tables_only_the_one_named_as_the_file_is_read(path):
    write(path, Old=table(1), New=table(2))
    with pytest.raises(InputError, match=r"sheet 'Old' or 'New'\. Name the right sheet 'landings'"):
        catch(path)
    write(path, Old=table(1), Landings=table(2))
    assert catch(path) == 2


def test_a_formula_gives_its_saved_value_and_never_passes_for_blank(path):
    write(path, Data=table("=1+2"))
    with pytest.raises(InputError, match=r"row 2, column 'catch': '=1\+2' is a formula with no"):
        catch(path)
    edit(path, SHEET, b"<v/>", b"<v>3</v>")
    assert catch(path) == 3


def test_a_zero_saved_in_place_of_calculating_is_not_a_catch(path):
    write(path, Data=table("=1-1"))
    edit(path, SHEET, b"<v/>", b"<v>0</v>")
    with pytest.raises(InputError, match="no saved value"):
        catch(path)
    edit(path, BOOK, b'fullCalcOnLoad="1"', b"")
    assert catch(path) == 0


@pytest.mark.parametrize(("cell", "message"), [("#REF!", "spreadsheet's error"), (True, "'TRUE'")])
def test_a_cell_that_is_no_number(path, cell, message):
    write(path, Data=table(cell))
    with pytest.raises(InputError, match=message):
        catch(path)


def test_numbers_stored_as_text_are_read_unless_in_doubt(path):
    write(path, Data=table("1,234.5"))
    assert catch(path) == 1234.5
    write(path, Data=table("58.000"))
    with pytest.raises(InputError, match="could be 58 or 58000"):
        catch(path)


def test_a_wrong_declared_size_does_not_cut_the_table(path):
    write(path, Data=table(5))
    edit(path, SHEET, b'ref="A1:B2"', b'ref="A1:A1"')
    assert catch(path) == 5


def test_a_small_file_that_unzips_past_the_limit_is_refused(path, monkeypatch):
    write(path, Data=table(5))
    edit(path, SHEET, b"<sheetData>", b"<sheetData>" + b" " * 3_000_000)
    monkeypatch.setattr(text_file, "MOST_BYTES", 1_000_000)
    with pytest.raises(InputError, match="limit of 1 MB once unzipped"):
        catch(path)


def test_a_file_cut_short_or_empty(path):
    write(path, Data=[])
    with pytest.raises(InputError, match="is empty"):
        catch(path)
    path.write_bytes(path.read_bytes()[:-200])
    with pytest.raises(InputError, match="damaged or cut short"):
        catch(path)


def test_a_folder_finds_a_workbook_that_excel_has_open(path):
    write(path, Data=table(5))
    path.with_name("~$landings.xlsx").write_bytes(b"lock")
    folder = DataFolder(path.parent)
    assert folder.table("landings", COLUMNS)["catch"].item() == 5
    folder.stop_collecting()


def test_an_older_version_with_more_columns_is_not_taken_for_the_table(path):
    extras = [Column(name, required=False) for name in "abc"]
    write(path, Old=[["year", "catch", *"abc"], [2000, 1, 1, 1, 1]], New=table(2))
    with pytest.raises(InputError, match="could be on sheet 'Old' or 'New'"):
        read_table(path, COLUMNS + extras)


def test_true_is_not_taken_for_the_one_above_it(path):
    write(path, Data=[*table(1), [2001, True], [2002, 1]])
    with pytest.raises(InputError, match="row 3, column 'catch': 'TRUE'"):
        catch(path)


def test_a_stray_value_in_the_last_cell_is_refused_before_memory_is_taken(path):
    write(path, Data=[*table(1), ["stray"]])
    edit(path, SHEET, b'r="A3"', b'r="XFD1048576"')
    edit(path, SHEET, b'ref="A1:B3"', b'ref="A1:XFD1048576"')
    with pytest.raises(InputError, match="limit of 50,000,000 cells"):
        catch(path)


def test_a_table_away_from_the_corner_keeps_its_row_and_column_numbers(path):
    write(path, Data=[[], [], [None, None, "year", "catch", "catch"], [None, None, 2000, 5, 6]])
    with pytest.raises(InputError, match="row 3: columns 4 and 5 each give 'catch'"):
        catch(path)


def test_a_part_longer_than_it_declares_is_refused(path):
    write(path, Data=table(5))
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("extra.xml", b" " * 1000)
        part = archive.getinfo("extra.xml")
        part.file_size, part.CRC = 9, zlib.crc32(b" " * 10)
    with pytest.raises(InputError, match="damaged"):
        catch(path)


@pytest.mark.parametrize(("cell", "message"), [("=1+2", "no saved value"), ("#REF!", "error")])
def test_a_failed_cell_is_seen_wherever_the_unzipped_blocks_end(path, monkeypatch, cell, message):
    write(path, Notes=[["Logbooks"]], Data=[*table(1), [2001, 2], [2002, cell]])
    with zipfile.ZipFile(path) as archive:
        at = archive.read("xl/worksheets/sheet2.xml").index(b'<c r="B4"')
    for size in range(at, at + 30):
        monkeypatch.setattr(failed_cells, "_BLOCK_BYTES", size)
        with pytest.raises(InputError, match=f"sheet 'Data', row 4, .*{message}"):
            catch(path)


@pytest.mark.parametrize("rows", [1, 2, 3, 7])
def test_a_sheet_is_read_whole_in_blocks_of_any_height(path, monkeypatch, rows):
    monkeypatch.setattr(workbook, "_BLOCK_ROWS", rows)
    years = [[None, 2000 + n, n / 2] for n in range(4)]
    write(path, Data=[[], [], [None, "year", "catch"], *years])
    assert read_table(path, COLUMNS).to_numpy().tolist() == [year[1:] for year in years]
    write(path, Data=[*table("58.000"), *(year[1:] for year in years[2:3])])
    with pytest.raises(InputError, match=r"row 2, .*could be 58 or 58000"):
        catch(path)
