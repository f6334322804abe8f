"""docs/notebook.md, run as a reader would run it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "notebook.md").read_text("utf-8")
NUMBER = r"\d+(?:\.\d+)?"


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL))


def test_the_cells_print_what_the_page_shows_without_dagster_or_duckdb(tmp_path):
    barred = "import sys; sys.modules.update(dagster=None, duckdb=None)\n"
    run = subprocess.run(
        [sys.executable, "-c", barred + blocks("python")],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        check=False,
    )
    assert run.returncode == 0, run.stderr
    printed, shown = run.stdout, blocks("text")
    assert re.sub(NUMBER, "", printed).split() == re.sub(NUMBER, "", shown).split()
    assert list(map(float, re.findall(NUMBER, printed))) == pytest.approx(
        list(map(float, re.findall(NUMBER, shown))), rel=0.01
    )
    # Articles 166 and 167: at ten years the rate rises by 42% and falls by 31%.
    assert f"up to {0.029 * 1.42:.2%}, down to {0.029 * 0.69:.2%}" in printed
    assert f"{1.029**-10:.3f} on the curve" in printed
    assert list(tmp_path.iterdir()) == []
