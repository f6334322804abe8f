"""Wall time and peak memory of `orsa run` on the example, and on ten times it. Run it with `make bench`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import pandas as pd

ORSA, TIMES = Path(sys.executable).with_name("orsa"), 10


def orsa(*arguments: object) -> tuple[float, float]:
    """Seconds and GB."""
    start = time.perf_counter()
    with tempfile.TemporaryFile("w+") as output:
        process = subprocess.Popen([ORSA, *map(str, arguments)], stdout=output, stderr=output)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            output.seek(0)
            sys.exit(output.read())
    return time.perf_counter() - start, usage.ru_maxrss / (1e9 if sys.platform == "darwin" else 1e6)


def split(root: Path, table: str, key: str | None, amounts: list[str], whole: str = "False") -> None:
    """Each row becomes ten, a tenth of its size, but for those that the query `whole` selects."""
    path = root / "inputs" / "2025Q4" / f"{table}.csv"
    rows = pd.read_csv(path, dtype=str, keep_default_na=False)
    kept = rows[rows.eval(whole) & (rows.index >= 0)]
    parts = rows.drop(kept.index).loc[lambda rest: rest.index.repeat(TIMES)]
    if key:
        parts[key] += "-" + parts.groupby(level=0).cumcount().astype(str)
    parts[amounts] = parts[amounts].apply(pd.to_numeric) / TIMES
    pd.concat([kept, parts]).to_csv(path, index=False)


def more_points(root: Path) -> None:
    split(root, "model_points", "model_point_id", ["policies", "euro_reserve", "unit_linked_reserve"])
    split(root, "new_business", "model_point_id", ["policies", "euro_premium", "unit_linked_premium"])


def more_holdings(root: Path) -> None:
    split(root, "holdings", "asset_id", ["market_value", "book_value", "nominal"], "asset_class == 'fund'")
    split(root, "fund_positions", None, ["weight"])


def run(
    folder: Path, name: str, change: Callable[[Path], None] | None = None, *options: str
) -> tuple[float, float]:
    orsa("init", folder / name)
    if change:
        change(folder / name)
    return orsa("run", folder / name, *options)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        run(folder, "compile", None, "--quick", "--set=projection.end_year=2026")
        base, memory = run(folder, "example")
        print(f"orsa run on the example: {base:.0f} s, {memory:.1f} GB")
        print(f"  again, with nothing changed: {orsa('run', folder / 'example')[0]:.1f} s")
        print(f"  orsa --help: {min(orsa('--help')[0] for _ in range(3)):.2f} s")
        for name, *case in (
            ("paths", None, "--set=valuation.paths=10000"),
            ("model points", more_points),
            ("holdings", more_holdings),
        ):
            took, memory = run(folder, name, *case)
            print(f"  ten times the {name}: {took:.0f} s, {took / base:.1f} times; {memory:.1f} GB")
