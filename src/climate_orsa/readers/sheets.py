"""A file's bytes as grids of cells, whatever its format and encoding."""

import codecs
import csv
import io
import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq
from python_calamine import CalamineError, CalamineWorkbook

from climate_orsa.errors import InputError, Problem

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
SUFFIXES = (*TEXT_SUFFIXES, ".xlsx", ".xls", ".json", ".parquet")
_DELIMITERS = {"\t": "tab", ";": "semicolon", "|": "bar", ",": "comma"}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32", codecs.BOM_UTF32_BE: "utf-32", codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16", codecs.BOM_UTF16_BE: "utf-16",
}  # fmt: skip
FALLBACK_ENCODING = "windows-1252"
SAMPLE_ROWS = 200


@dataclass(frozen=True)
class Sheet:
    file: str
    format: str
    rows: Sequence[Sequence[Any]]
    """Blank cells are empty strings or None."""
    name: str = ""
    first_row: int = 1
    """The number by which the user knows `rows[0]`. Records are counted from 1, so their header is 0."""
    delimiter: str = ""
    encoding: str = ""

    def error(self, cause: str, row: int | None = None, column: str | None = None) -> InputError:
        return InputError(Problem(cause, self.file, row, column))


def read_sheets(file: str, data: bytes) -> list[Sheet]:
    suffix = "." + file.rpartition(".")[2].lower()
    if suffix not in SUFFIXES:
        raise InputError(Problem(f"this kind of file is not read. Use one of: {', '.join(SUFFIXES)}.", file))
    if not data.strip():
        raise InputError(Problem("the file is empty.", file))
    try:
        if suffix == ".parquet":
            return [_records(file, "Parquet", pq.read_table(pa.BufferReader(data)).to_pylist())]
        if suffix == ".json":
            return [_records(file, "JSON", json.loads(_decoded(data)[0]))]
        return [_delimited(file, data)] if suffix in TEXT_SUFFIXES else list(_workbook(file, data))
    except (CalamineError, pa.ArrowException, json.JSONDecodeError, UnicodeError, RecursionError) as error:
        raise InputError(Problem(f"this is not a readable {suffix} file ({error}).", file)) from error


def _decoded(data: bytes) -> tuple[str, str]:
    """Text and its encoding: the one a byte-order mark names, else UTF-16, UTF-8 or Windows-1252."""
    encoding = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:100]:
        encoding = "utf-16-be" if data[:100:2].count(0) > data[1:100:2].count(0) else "utf-16-le"
    try:
        return data.decode(encoding or "utf-8"), encoding or "utf-8"
    except UnicodeDecodeError:
        if encoding:
            raise
        return data.decode(FALLBACK_ENCODING), FALLBACK_ENCODING


def _delimited(file: str, data: bytes) -> Sheet:
    text, encoding = _decoded(data)
    text = text.rstrip("\x1a")

    def reader(delimiter: str, strict: bool) -> Any:
        return csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True, strict=strict
        )

    def rows_that_agree(delimiter: str) -> int:
        try:
            widths = Counter(
                len(row) for row in islice(reader(delimiter, False), SAMPLE_ROWS) if len(row) > 1
            )
        except csv.Error:
            return 0
        return max(widths.values(), default=0)

    delimiter = max(_DELIMITERS, key=rows_that_agree)
    rows: list[list[str]] = []
    try:
        rows.extend(reader(delimiter, True))
    except csv.Error as error:
        raise InputError(
            Problem(f"the quotation marks do not pair up ({error}).", file, len(rows) + 1)
        ) from error
    return Sheet(
        file,
        f"{encoding} text, {_DELIMITERS[delimiter]}-separated",
        rows,
        delimiter=delimiter,
        encoding=encoding,
    )


def _workbook(file: str, data: bytes) -> Iterator[Sheet]:
    workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    for name in workbook.sheet_names:
        sheet = workbook.get_sheet_by_name(name)
        yield Sheet(file, f"workbook, sheet '{name}'", sheet.to_python(skip_empty_area=False), name)


def _records(file: str, format_name: str, records: Any) -> Sheet:
    if not isinstance(records, list) or not all(isinstance(record, dict) for record in records):
        raise InputError(Problem("a table in JSON is a list of objects, one for each row.", file))
    header = list({key: None for record in records for key in record})
    rows = [header, *([record.get(key) for key in header] for record in records)]
    return Sheet(file, f"{format_name} records", rows, first_row=0)
