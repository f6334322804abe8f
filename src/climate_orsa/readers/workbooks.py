"""Excel workbooks.

Calamine reads the values. It gives a blank for an error cell, and takes memory for every cell between the
corners of a sheet. So each sheet is surveyed first, for its errors and its size.
"""

import io
import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile, is_zipfile

import xlrd
from python_calamine import CalamineWorkbook

from climate_orsa.errors import InputError, Problem
from climate_orsa.readers import limits
from climate_orsa.readers.grid import Corner, Sheet

NOT_CALCULATED = "#NOT CALCULATED"
"""Stands for a formula that was saved without its result."""

_PIECE = 1 << 22
_FILLED = re.compile(rb"""<(?:\w+:)?c\s(?:[^>]*\s)?r=["']([A-Z]{1,7})(\d{1,10})["'][^>]*(?<!/)>""")
_UNPLACED = re.compile(rb"<(?:\w+:)?c(?:>|\s(?!r=|[^>]*\sr=))")
_ROW_OR_CELL = re.compile(rb"""<(?:\w+:)?(?:(row)\b(?:[^>]*\sr=["'](\d{1,10}))?|c[\s>/])""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_NO_RESULT = re.compile(
    rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f\b[^>]*/>)\s*(?:<(?:\w+:)?v\s*/>|<v></v>|</(?:\w+:)?c>)"
)
_TEXT_RESULT = re.compile(rb"""[^>]*\st=["']str["']""")
_CELL_END = re.compile(rb"</(?:\w+:)?c>")
_VALUE = re.compile(rb"<(?:\w+:)?v>(#[^<]*)<")


@dataclass
class _Survey:
    height: int = 0
    width: int = 0
    errors: dict[Corner, str] = field(default_factory=dict)
    row: int = 0
    cells_in_row: int = 0

    def measure(self, xml: bytes) -> None:
        """The next piece of the sheet. A cell that gives no address follows the one before it."""
        if filled := _FILLED.findall(xml):
            columns, rows = map(set, zip(*filled, strict=True))
            self.width, self.height = (
                max(self.width, *map(_column, columns)),
                max(self.height, *map(int, rows)),
            )
        for is_row, number in _ROW_OR_CELL.findall(xml) if _UNPLACED.search(xml) else ():
            if is_row:
                self.row, self.cells_in_row = int(number or self.row + 1), 0
            else:
                self.cells_in_row += 1
                self.width, self.height = max(self.width, self.cells_in_row), max(self.height, self.row)


def _column(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters)))


def _whole_cells(archive: ZipFile, part: str) -> Iterator[bytes]:
    """A sheet's XML, in pieces that cut no cell."""
    rest = b""
    with archive.open(part) as stream:
        while piece := stream.read(_PIECE):
            whole, end, rest = (rest + piece).rpartition(b"c>")
            rest = rest[-_PIECE:]  # No cell is this long.
            yield whole + end


def _errors(xml: bytes, file: str) -> Iterator[tuple[Corner, str]]:
    for cell in _CELL_END.split(xml) if _ERROR.search(xml) or _NO_RESULT.search(xml) else ():
        if not (_ERROR.search(cell) or _NO_RESULT.search(cell + b"</c>")):
            continue
        if not (tag := _FILLED.search(cell)):
            raise InputError(Problem("a cell holds an error. Correct it, and save the file in Excel.", file))
        if not _TEXT_RESULT.match(tag[0]):  # A formula may well give empty text.
            value = _VALUE.search(cell)
            yield (int(tag[2]) - 1, _column(tag[1]) - 1), value[1].decode() if value else NOT_CALCULATED


def _sheet_parts(archive: ZipFile) -> Iterator[tuple[str, str]]:
    """Each sheet's name, and its place in the archive."""
    names = {name.lower().replace("\\", "/"): name for name in archive.namelist()}
    book, links = (
        ElementTree.fromstring(archive.read(names[name]))
        for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", "")) for link in links}
    for sheet in book.iterfind(".//{*}sheet"):
        link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
        yield sheet.get("name", ""), names[posixpath.normpath(targets[link])[1:].lower()]


def _survey_xlsx(file: str, data: bytes) -> dict[str, _Survey]:
    surveys: dict[str, _Survey] = {}
    with ZipFile(io.BytesIO(data)) as archive:
        limits.UNPACKED_BYTES.check(sum(part.file_size for part in archive.infolist()), file)
        parts = dict(_sheet_parts(archive))
        for other in set(archive.namelist()) - set(parts.values()):
            for _ in _whole_cells(archive, other):  # A part that is larger than it says fails its checksum.
                pass
        for name, part in parts.items():
            survey = surveys[name] = _Survey()
            for xml in _whole_cells(archive, part):
                survey.measure(xml)
                _check_size(surveys, file)
                survey.errors.update(_errors(xml, file))
    return surveys


def _survey_xls(file: str, data: bytes) -> dict[str, _Survey]:
    surveys: dict[str, _Survey] = {}
    options = {"logfile": io.StringIO(), "ignore_workbook_corruption": True}
    book = xlrd.open_workbook(file_contents=data, on_demand=True, ragged_rows=True, **options)
    for name in book.sheet_names():
        sheet = book.sheet_by_name(name)
        errors = {
            (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
            for row in range(sheet.nrows)
            for column, kind in enumerate(sheet.row_types(row))
            if kind == xlrd.XL_CELL_ERROR
        }
        surveys[name] = _Survey(sheet.nrows, sheet.ncols, errors)
        _check_size(surveys, file)
        book.unload_sheet(name)
    return surveys


def _check_size(surveys: dict[str, _Survey], file: str) -> None:
    limits.ROWS.check(max(survey.height for survey in surveys.values()), file)
    limits.CELLS.check(sum(survey.height * survey.width for survey in surveys.values()), file)


def workbook_sheets(file: str, data: bytes) -> Iterator[Sheet]:
    surveys = (_survey_xlsx if is_zipfile(io.BytesIO(data)) and data[:2] == b"PK" else _survey_xls)(
        file, data
    )
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
        for (row, column), text in surveys.get(name, _Survey()).errors.items():
            rows += ([] for _ in range(row + 1 - len(rows)))
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        yield Sheet(file, f"workbook, sheet '{name}'", rows, name, merged=sheet.merged_cell_ranges or ())
