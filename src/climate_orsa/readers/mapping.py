"""The user's own headers, labels and units, from the `reading` settings."""

from collections.abc import Iterator

import pandera.pandas as pa

from climate_orsa.errors import suggestion
from climate_orsa.readers.blocks import header_key
from climate_orsa.readers.cells import Facts
from climate_orsa.readers.units import POWERS
from climate_orsa.settings import ReadingSettings
from climate_orsa.tables import INPUTS
from climate_orsa.tables.columns import facts


def mapped_facts(column: str, schema: pa.DataFrameSchema, settings: ReadingSettings) -> Facts:
    """What the schema says of a column, with the user's labels and unit for it."""
    known, unit = facts(schema.columns[column]), settings.unit_of(str(schema.name), column)
    power = {"power": POWERS[known["measure"]][unit]} if unit else {}
    return known | power | {"labels": settings.labels_of(str(schema.name), column)}


def mapping_mistakes(settings: ReadingSettings) -> Iterator[tuple[str, str]]:
    """Each setting that names no table or column, or cannot apply to it, and why."""
    for kind in ("columns", "values", "units"):
        for table, columns in (getattr(settings, kind) or {}).items():
            if table not in INPUTS:
                yield f"reading.{kind}.{table}", f"there is no such table.{suggestion(table, INPUTS)}"
                continue
            known = INPUTS[table].columns
            for column, value in columns.items():
                key = f"reading.{kind}.{table}.{column}"
                if column not in known:
                    hint = suggestion(column, known) or " Write ours on the left, and yours on the right."
                    yield key, f"{table} has no such column.{hint}"
                elif kind == "columns" and not header_key(value):
                    yield key, "give a header with a letter or a digit in it."
                elif kind == "units" and value not in (
                    units := POWERS.get(facts(known[column]).get("measure", ""), {})
                ):
                    yield key, f"use one of: {', '.join(units)}." if units else "this column takes no unit."
