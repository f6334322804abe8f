"""Files of records: JSON, Parquet, and the elements of XML."""

import json
from collections import Counter
from typing import Any
from xml.parsers import expat

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from climate_orsa.errors import InputError, Problem
from climate_orsa.readers import limits
from climate_orsa.readers.grid import Sheet
from climate_orsa.readers.text import encoding_of, opened, pieces

XML = "XML elements"


def _check_json(file: str, data: bytes, encoding: str) -> None:
    """Counts levels, objects and values without building them."""
    depth = quotes = containers = values = 0
    escape = ""
    for piece in pieces(data, encoding):
        text = (escape + piece).replace("\\\\", "").replace('\\"', "")
        escape = "\\" * text.endswith("\\")
        marks = np.frombuffer(text.encode("ascii", "ignore"), "S1")
        marks = marks[np.isin(marks.view(np.uint8), list(b'"[]{},'))]
        is_quote = marks == b'"'
        marks = marks[(quotes + np.cumsum(is_quote)) % 2 == 0]
        opens, closes = (marks == b"[") | (marks == b"{"), (marks == b"]") | (marks == b"}")
        depths = depth + np.cumsum(opens.astype(int) - closes)
        limits.NESTING.check(int(depths.max(initial=0)), file)
        quotes, depth = quotes + int(is_quote.sum()), depth + int(opens.sum() - closes.sum())
        containers += int((opens & (depths == 2)).sum())
        values += int((marks == b",").sum())
        limits.ROWS.check(containers, file)
        limits.CELLS.check(values, file)


def json_sheet(file: str, data: bytes) -> Sheet:
    def record(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            ((key, _),) = Counter(key for key, _ in pairs).most_common(1)
            raise InputError(Problem("an object has this key twice. Keep one.", file, column=key))
        return found

    encoding = encoding_of(data)
    _check_json(file, data, encoding)
    records = json.load(opened(data, encoding), object_pairs_hook=record)
    if not isinstance(records, list) or not all(isinstance(item, dict) for item in records):
        raise InputError(Problem("a table in JSON is a list of objects, one for each row.", file))
    header = list({key: None for item in records for key in item})
    limits.check_grid(len(records), len(header), file)
    rows = [header, *(tuple(map(item.get, header)) for item in records)]
    return Sheet(file, "JSON records", rows, first_row=0, encoding=encoding)


def _cells(column: Any) -> list[Any]:
    if pa.types.is_float32(column.type):  # Widened as it is, 0.02 would become 0.019999999552965164.
        column = column.cast(pa.string()).cast(pa.float64())
    if not pa.types.is_dictionary(column.type):
        return list(column.to_pylist())
    cells = []
    for chunk in column.chunks:
        values = [*chunk.dictionary.to_pylist(), None]
        cells += [values[code] for code in chunk.indices.cast(pa.int64()).fill_null(-1).to_pylist()]
    return cells


def parquet_sheet(file: str, data: bytes) -> Sheet:
    footer = pq.read_metadata(pa.BufferReader(data))
    limits.check_grid(footer.num_rows, footer.num_columns, file)
    groups = map(footer.row_group, range(footer.num_row_groups))
    limits.UNPACKED_BYTES.check(sum(group.total_byte_size for group in groups), file)
    paths = [footer.schema.column(place).path for place in range(footer.num_columns)]
    table = pq.ParquetFile(pa.BufferReader(data), read_dictionary=paths).read(use_threads=False)
    rows = [table.column_names, *zip(*map(_cells, table.columns), strict=True)]
    return Sheet(file, "Parquet records", rows, first_row=0)


def xml_sheet(file: str, data: bytes) -> Sheet:
    """A row for each element: its path, its attributes, its text and its line."""
    limits.XML_BYTES.check(len(data), file)
    parser = expat.ParserCreate()
    rows: list[list[Any]] = []
    inside: list[list[Any]] = []

    def start(name: str, attributes: dict[str, str]) -> None:
        limits.NESTING.check(len(inside) + 1, file)
        rows.append([f"{inside[-1][0]}/{name}" if inside else name, attributes, [], parser.CurrentLineNumber])
        inside.append(rows[-1])

    def end(_: str) -> None:
        row = inside.pop()
        row[2] = "".join(row[2]).strip()

    def refuse_entities(*_: object) -> None:
        raise InputError(Problem("XML entities are not read. Remove them.", file, parser.CurrentLineNumber))

    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: inside[-1][2].append(text)
    parser.EntityDeclHandler = refuse_entities
    parser.Parse(data, True)
    return Sheet(file, XML, rows)
