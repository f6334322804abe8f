"""CPU time and peak memory of reading fund positions, and of refusing files that are too large.

Run it with `make bench`. Each case has a process of its own, so that its peak is its own. The data is
illustrative.
"""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from datetime import date
from multiprocessing import get_context
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd

from climate_orsa.classifications.countries import EEA_OR_OECD
from climate_orsa.errors import InputError
from climate_orsa.models.lookthrough.exposures import exposure_table
from climate_orsa.readers import limits
from climate_orsa.readers.folders import file_bytes
from climate_orsa.readers.tables import read_file
from climate_orsa.settings import LookthroughSettings, ReadingSettings
from climate_orsa.tables import TABLES
from climate_orsa.tables.validation import conformed

SIZES, LINES_A_FUND = (100_000, 1_000_000), 500
WRITERS = {
    "plain.csv": lambda rows, path: rows.to_csv(path, index=False),
    "french.csv": lambda rows, path: rows.to_csv(path, index=False, sep=";", decimal=",", encoding="utf-16"),
    "plain.parquet": lambda rows, path: rows.to_parquet(path),
    "plain.json": lambda rows, path: rows.to_json(path, orient="records"),
    "plain.xlsx": lambda rows, path: rows.to_excel(path, index=False),
}
TOO_LARGE = {
    "rows.csv": (b"fund_id,weight\n", b"F,1\n"),
    "columns.csv": (b"", b"a,"),
    "rows.json": (b"[", b"{},"),
    "nesting.json": (b"", b"["),
}
"""How each starts, and what fills it up to the limit on file size."""


def write_positions(path: Path, count: int) -> None:
    rng = np.random.default_rng(6)
    weights = rng.dirichlet(np.ones(LINES_A_FUND), count // LINES_A_FUND).ravel().round(10)
    rows = {
        "fund_id": [f"F{line // LINES_A_FUND:05}" for line in range(count)],
        "asset_class": rng.choice(["equity", "corporate_bond", "government_bond"], count),
        "country": rng.choice(sorted(EEA_OR_OECD), count),
        "weight": weights,
        "nace": rng.choice(["C19.20", "K64.19", "D35.11", "J62"], count),
        "instrument_id": [f"XS{number:010}" for number in rng.integers(0, 50_000, count)],
        "report_date": "2025-12-31",
    }
    WRITERS[path.name](pd.DataFrame(rows), path)


def write_too_large(path: Path) -> None:
    start, filling = TOO_LARGE[path.name]
    path.write_bytes(start + filling * (limits.FILE_BYTES.most // len(filling) - len(start)))


def look_through(positions: pd.DataFrame) -> str:
    funds = {"asset_id": positions["fund_id"].unique(), "asset_class": "fund", "segment": "euro"}
    holdings = conformed(
        pd.DataFrame(funds | {"market_value": 1e6, "book_value": 1e6}), TABLES["holdings"], blanks=True
    )
    breakdowns, start = conformed(pd.DataFrame(), TABLES["fund_breakdowns"]), time.process_time()
    exposure_table(holdings, positions, breakdowns, date(2025, 12, 31), LookthroughSettings(), lambda _: None)
    return f"; opening the funds {time.process_time() - start:.1f} s"


def measure(path: Path) -> str:
    start = time.process_time()
    try:
        reading = read_file("fund_positions", path.name, file_bytes(path, path.name), ReadingSettings())
        outcome = f"{len(reading.rows):,} rows"
    except InputError as error:
        outcome = "refused" if "over the limit" in str(error) else str(error)
        reading = None
    seconds = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    size = path.stat().st_size / 1e6
    line = f"{path.name:14} {size:4.0f} MB  {outcome:15} {seconds:5.1f} s  peak {peak:5.0f} MB"
    return line + (look_through(reading.rows) if reading and path.name == "plain.csv" else "")


def main(names: list[str]) -> None:
    """The cases that are named. By default all but the workbook, which takes minutes to write."""
    names = names or [name for name in (*WRITERS, *TOO_LARGE) if not name.endswith(".xlsx")]
    with (
        TemporaryDirectory() as folder,
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
    ):
        for path in (Path(folder, name) for name in names):
            for job in (
                [(write_too_large, path)]
                if path.name in TOO_LARGE
                else [(write_positions, path, size) for size in SIZES]
            ):
                pool.submit(*job).result()
                print(pool.submit(measure, path).result(), flush=True)
            path.unlink()


if __name__ == "__main__":
    main(sys.argv[1:])
