"""Workbooks as openpyxl and XlsxWriter save them."""

import re
import zipfile

import pandas as pd
import pytest
import xlsxwriter
from programs import output, refusal
from saved_data import LONG, check_read


def with_cell(path, column, value, engine="xlsxwriter"):
    table = LONG.assign(note=1).astype(object)
    table.loc[4, column] = value
    table.to_excel(path, index=False, engine=engine)
    return path


@pytest.mark.parametrize("engine", ["xlsxwriter", "openpyxl"])
@pytest.mark.parametrize("column", ["theta", "m", "count"])
def test_a_formula_without_a_value_is_refused_where_it_is_needed(engine, column, tmp_path):
    message = refusal("read", with_cell(tmp_path / "a.xlsx", column, "=1+0", engine))
    assert "row 6" in message and "formula that was never worked out" in message
    check_read(with_cell(tmp_path / "a.xlsx", "note", "=1+0", engine))


def test_a_formula_with_its_value_is_read(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, LONG.columns)
        for k, row in enumerate(LONG.itertuples(index=False), 1):
            sheet.write_row(k, 0, row[:3])
            sheet.write_formula(k, 3, f"={row[3]}+0", None, row[3])
    check_read(tmp_path / "a.xlsx")


@pytest.mark.parametrize("words", ["1.480", "1,480"])
def test_text_that_may_have_a_thousands_separator_is_not_guessed(words, tmp_path):
    assert "--decimal" in refusal("read", with_cell(tmp_path / "a.xlsx", "count", words))


def book_of(path, **sheets):
    with pd.ExcelWriter(path, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, index=False)
            writer.book[name].sheet_state = "hidden" if name == "hidden" else "visible"
        writer.book.active = next(k for k, name in enumerate(sheets) if name != "hidden")
    return path


def test_a_hidden_sheet_is_read_only_if_no_other_has_data(tmp_path):
    check_read(book_of(tmp_path / "a.xlsx", hidden=LONG.assign(count=7), shown=LONG))
    check_read(book_of(tmp_path / "a.xlsx", notes=pd.DataFrame({"day": [1]}), hidden=LONG), doubt="it is hidden")
    check_read(f"{tmp_path}/a.xlsx::hidden")


def test_a_second_sheet_with_data_and_a_hidden_row_are_doubts(tmp_path):
    check_read(
        book_of(tmp_path / "a.xlsx", monday=LONG, tuesday=LONG.assign(count=7)), doubt="'tuesday' holds data too"
    )
    with pd.ExcelWriter(tmp_path / "a.xlsx", engine="openpyxl") as writer:
        LONG.to_excel(writer, index=False)
        writer.book.active.row_dimensions[3].hidden = True
    check_read(tmp_path / "a.xlsx", doubt="hides rows (3)")


def test_a_table_far_from_the_corner_is_read_and_its_rows_keep_their_numbers(tmp_path):
    place = {"index": False, "startrow": 97, "startcol": 24}
    LONG.to_excel(tmp_path / "a.xlsx", **place)
    check_read(tmp_path / "a.xlsx")
    LONG.assign(count=LONG["count"].where(LONG.index != 4, -3)).to_excel(tmp_path / "a.xlsx", **place)
    assert "row 103" in refusal("read", tmp_path / "a.xlsx")


def test_rows_and_cells_that_state_no_place_follow_one_another(tmp_path):
    LONG.to_excel(tmp_path / "a.xlsx", index=False, engine="xlsxwriter")
    with zipfile.ZipFile(tmp_path / "a.xlsx") as placed, zipfile.ZipFile(tmp_path / "b.xlsx", "w") as plain:
        for name in placed.namelist():
            plain.writestr(name, re.sub(rb' r="\w+"', b"", placed.read(name)))
    check_read(tmp_path / "b.xlsx")


def test_cells_merged_sideways_fill_the_last_row(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "a.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 0, ["theta", "phi", "m=+1/2", "m=-1/2"])
        sheet.write_row(1, 0, [0, 0])
        sheet.merge_range(1, 2, 1, 3, 50)
    assert output("read", tmp_path / "a.xlsx").count(",50") == 2
