"""What a stage is taken to depend on: its code, its data files, its libraries and its settings."""

import copy
import pickle
import runpy
import shutil
from pathlib import Path

import dagster as dg
import pandas as pd
import pytest

import climate_orsa
from climate_orsa.assets.stage import stage
from climate_orsa.assets.watching import watched
from climate_orsa.pipelines.definitions import build_definitions
from climate_orsa.resources.project import Project
from climate_orsa.settings import Settings, ValuationSettings
from climate_orsa.store import code
from climate_orsa.store.code_graph import CodeGraph
from climate_orsa.store.records import Recipe
from climate_orsa.store.warehouse import publish

PACKAGE = Path(climate_orsa.__file__).parent
STAGES = {"project_solvency", "value_by_sector", "simulate_jumps", "rate_hazards", "fit_curves", "holdings"}
VALUATIONS, JUMPS = {"project_solvency", "value_by_sector"}, {"simulate_jumps", "rate_hazards"}


@pytest.mark.filterwarnings("ignore::dagster.PreviewWarning", "ignore:.*found in sys.modules:RuntimeWarning")
@pytest.mark.parametrize(
    ("file", "old", "new", "affected"),
    [
        ("models/alm/crediting.py", "max(", "min(", VALUATIONS),
        ("models/jumps/simulation.py", "np.exp(", "np.expm1(", {"simulate_jumps"}),
        ("parameters/esg_jumps.toml", " = ", " =  ", JUMPS),
        ("parameters/2016.toml", "0.06", "0.07", {*VALUATIONS, "fit_curves"}),
        ("tables/jumps.py", '"jump_var",', '"jump_var" ,', {"simulate_jumps"}),
        ("settings/projection.py", "= 300,", "= 400,", {*VALUATIONS, "simulate_jumps"}),
        ("readers/cells.py", "is not", "is  not", {"holdings"}),
        ("tables/validation.py", "lazy=True", "lazy=False", STAGES),
        ("assets/metadata.py", "5, 60", "6, 60", set()),
    ],
)
def test_an_edit_raises_the_versions_of_the_stages_that_it_can_change(
    tmp_path, monkeypatch, file, old, new, affected
):
    before = {name: code.stage_version(name) for name in STAGES}
    root = shutil.copytree(PACKAGE, tmp_path / "climate_orsa", ignore=shutil.ignore_patterns("__pycache__"))
    text = (root / file).read_text("utf-8")
    assert old in text
    (root / file).write_text(text.replace(old, new, 1), "utf-8")
    graph = CodeGraph(root, code.DECLARATIVE)
    unchanged = {name: module for name, module in code._graph().modules.items() if module.text != text}
    graph.modules |= unchanged  # They are parsed already.
    monkeypatch.setattr(code, "_graph", lambda: graph)
    monkeypatch.setattr(code, "_machinery", code._machinery.__wrapped__)
    monkeypatch.setattr(code, "_DECLARED", {})
    for module in ("solvency", "sectors", "jumps", "scenarios", "inputs"):
        runpy.run_module(f"climate_orsa.assets.{module}")
    assert {name for name in STAGES if code.stage_version(name) != before[name]} == affected


def test_a_library_counts_for_the_stages_that_import_it():
    assert "statsmodels" in code.stage_version("recalibrate_inflation").libraries
    assert "statsmodels" not in code.stage_version("project_solvency").libraries
    assert not {"dask", "distributed", "dagster"} & code.stage_version("project_solvency").libraries.keys()


@pytest.mark.parametrize(
    "files",
    [
        {"hub/a.py": "def f():\n    from pkg.x import g\n", "x.py": "def g(): 'mark'"},
        {"hub/a.py": "from ..x import *\ndef f(): g()", "x.py": "def g(): 'mark'"},
        {"hub/a.py": "import pkg.x\ndef f(): pkg.x.g()", "x.py": "def g(): 'mark'"},
        {"hub/a.py": "from pkg import x as y\ndef f(): y.g()", "x.py": "def g(): 'mark'"},
        {"hub/a.py": "from pkg import x\ndef f(): ...", "x.py": "print('mark')"},
        {"hub/a.py": "from pkg.x import A\ndef f(): A", "x.py": "B = 'mark'\nA = (B, 1)"},
        {"hub/a.py": "from pkg.x import A\ndef f(): A", "x.py": "A = [1]\nA.append('mark')"},
        {"hub/a.py": "from pkg.x import A\ndef f(): A", "x.py": "A = {}\ndef g(): A[0] = 'mark'"},
        {"hub/a.py": "A = []\ndef add(g): A.append(g)\n@add\ndef g(): 'mark'\ndef f(): A"},
        {"hub/a.py": "try:\n    A = 1\nexcept OSError:\n    A = 'mark'\ndef f(): A"},
        {"hub/a.py": "def g(): 'mark'\ndef f(): globals()['g']"},
        {"hub/a.py": "def f(): ...", "hub/__init__.py": "print('mark')"},
        {"hub/a.py": "from importlib import import_module\ndef f(n): import_module(n)", "x.py": "'mark'"},
        {"hub/a.py": "def f(): open('x.csv')", "data/x.csv": "mark"},
        {"hub/a.py": "def f(n): open(f'x{n}.csv')", "hub/x1.csv": "mark"},
        {
            "hub/a.py": "def f(): read('x')\ndef g(): read('y')",
            "hub/x.toml": "base = 'y'",
            "hub/y.toml": "mark",
        },
    ],
)
def test_no_way_of_depending_on_something_is_missed(tmp_path, files):
    def reach(mark):
        for name, text in ({"__init__.py": "", "hub/__init__.py": ""} | files).items():
            (tmp_path / "pkg" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "pkg" / name).write_text(text.replace("mark", mark))
        return CodeGraph(tmp_path / "pkg", ["hub"]).reach(["pkg.hub.a.f"])

    assert reach("one") == reach("one") != reach("other")


def test_a_recipe_keeps_the_fingerprint_under_which_it_was_stored():
    """The expected value is sha256sum's, of the JSON that the first release hashed."""
    recipe = Recipe(stage="s", quarter="2025Q4", settings={"a": {"b": 1}}, code="c", libraries={"l": "1"})
    assert recipe.fingerprint == "dadc4cbda4f8cd0bfd4ab995c01b61409a4ae0912536d019047a6b9f7bca03e6"


def test_a_property_reads_only_the_settings_that_it_needs():
    settings, reads = watched(Settings(), ["valuation", "alm"])
    assert isinstance(settings.valuation, ValuationSettings)
    assert settings.valuation.study_paths(7) == 7
    assert not hasattr(settings.alm, "paths")
    assert reads == {"valuation": {"quick"}, "alm": set()}
    assert settings.valuation.paths_used == 1000
    assert reads["valuation"] == {"quick", "paths"}


@pytest.mark.parametrize(
    "use",
    [
        *(dict, vars, hash, str, copy.copy, copy.deepcopy),
        lambda section: section.model_dump(),
        lambda section: section.model_copy(),
        lambda section: ValuationSettings() == section,
        lambda section: pickle.loads(pickle.dumps(section)),
    ],
)
def test_a_section_used_whole_is_read_whole(use):
    settings, reads = watched(Settings(), ["valuation"])
    assert use(settings.valuation) == use(ValuationSettings())
    assert reads["valuation"] == set(ValuationSettings.model_fields)


def test_a_stage_that_branches_on_a_setting_is_reused_exactly_when_its_branch_is_unchanged(project):
    calls = []

    @stage("test", ["factor_statistics"], ["alm"])
    def branching(run):
        alm = run.settings.alm
        calls.append(alm.contractual_share if alm.crediting == "french" else alm.tax_rate)
        return {"factor_statistics": pd.DataFrame({"statistic": ["x"], "value": calls[-1]})}

    def value(*overrides):
        resources = build_definitions(project, overrides).resources
        manifest = dg.materialize([branching], resources=resources, partition_key="2025Q4").output_for_node(
            "branching", "factor_statistics"
        )
        if not overrides:
            publish(
                Project(project).store, "2025Q4", [manifest.recipe.fingerprint], Settings().model_dump(), []
            )
        return Project(project).table("factor_statistics")["value"][0]

    assert [value(), value("alm.tax_rate=0.1")] == [0.9, 0.9]
    assert value("alm.tax_rate=0.1", "alm.crediting=simple") == 0.1
    assert value("alm.tax_rate=0.2", "alm.crediting=simple") == 0.2
    assert [value("alm.tax_rate=0.3"), value("alm.contractual_share=0.8")] == [0.9, 0.8]
    assert calls == [0.9, 0.1, 0.2, 0.8]
