import hashlib
import shutil

import dagster as dg
import pandas as pd
import pytest

from climate_orsa.errors import ResultError
from climate_orsa.pipelines.definitions import MAIN_JOB, build_definitions
from climate_orsa.tables import OPTIONAL, TABLES
from commands import FEW_PATHS, SHORT, orsa, published, shown


@pytest.fixture(scope="module")
def first_run(example, tmp_path_factory):
    root = shutil.copytree(example, tmp_path_factory.mktemp("runs") / "project")
    return root, orsa("run", root, *SHORT)


@pytest.fixture
def released(first_run, tmp_path):
    """A project with one short release."""
    return shutil.copytree(first_run[0], tmp_path / "copy", symlinks=True)


def edit(root, name, old, new):
    path = root / "inputs" / name
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def test_it_runs_on_real_downloads(project, shared_data):
    quarter = project / "inputs" / "2025Q4"
    shutil.copy(shared_data / "eiopa/EIOPA_RFR_20251231_Term_Structures.xlsx", quarter / "risk_free_curve")
    shutil.copy(shared_data / "ngfs/forward_looking_ngfs_fr_eu_us.xlsx", quarter / "ngfs")
    shutil.copy(shared_data / "funds/20250829_TPTV6_SE0011670843_20250905.json", quarter / "fund_positions")
    fund = {
        "asset_id": "SE0011670843",
        "asset_class": "fund",
        "segment": "euro",
        "currency": "SEK",
        "country": "SE",
    }
    added = pd.DataFrame([fund | {"market_value": 5e7, "book_value": 4e7}])
    pd.concat([pd.read_csv(quarter / "holdings.csv"), added]).to_csv(quarter / "holdings.csv", index=False)

    result = orsa("run", project, *SHORT, "--set", "projection.end_year=2034", "--set", "curve.ufr=0.04")
    ratios = published(project, "solvency").pivot(index="year", columns="scenario", values="solvency_ratio")
    assert ratios.shape == (10, 10)
    assert {"Net Zero 2050", "Below 2°C", "Delayed transition", "Fragmented World"} < set(ratios)
    assert ratios.stack().between(1, 4).all()
    assert ratios.loc[2029, "Delayed transition"] == pytest.approx(ratios.loc[2029, "central"], abs=0.005)
    assert abs(ratios.loc[2033, "Delayed transition"] - ratios.loc[2033, "central"]) > 0.05
    assert published(project, "curve_parameters").loc[0, ["ufr", "alpha"]].tolist() == [0.033, 0.073632]
    values = published(project, "fund_values").query("fund_id == 'SE0011670843' and year == 2025")
    assert values["value"].tolist() == pytest.approx([5e7] * 10)
    assert set(values["method"]) == {"nace"}
    for notice in ("France stands in for RoEU", "date from 2025-08-29", "holds derivatives"):
        assert notice in result.stderr
        assert published(project, "notices")["notice"].str.contains(notice).any()


def test_a_quick_run_says_so(first_run):
    root, result = first_run
    assert "QUICK RUN" in result.stdout
    assert published(root, "solvency")["quick"].all()
    assert published(root, "releases")["quick"].tolist() == [True]


def test_every_table_is_published_and_shown(first_run):
    for table, schema in TABLES.items():
        rows = published(first_run[0], table)
        assert list(rows) == ["quarter", *schema.columns]
        assert table in OPTIONAL or shown(first_run[0], table).shape == (len(rows), len(schema.columns))


def test_lineage_leads_to_a_stored_copy_of_each_file(first_run):
    root = first_run[0]
    row = published(root, "lineage").query("table_name == 'holdings' and kind == 'file'").iloc[0]
    data = (root / row["source"]).read_bytes()
    assert row["version"] == hashlib.sha256(data).hexdigest()
    assert (root / "results/store/inputs" / row["version"]).read_bytes() == data


def test_an_unchanged_rerun_computes_and_releases_nothing(released):
    result = orsa("run", released, *SHORT)
    assert "Nothing has changed since release 1" in result.stdout
    assert "Value each date" not in result.stderr


def test_results_do_not_depend_on_the_threads(first_run, project):
    orsa("run", project, *SHORT, "--set", "compute.threads=1")
    for table in ("solvency", "jump_var", "risk_contributions"):
        pd.testing.assert_frame_equal(
            published(project, table), published(first_run[0], table), check_exact=True
        )


def test_a_changed_file_gives_a_new_release(released):
    before = published(released, "solvency")["assets"][0]
    edit(released, "2025Q4/balance_sheet.csv", "receivables,60000000", "receivables,70000000")
    assert "Published release 2" in orsa("run", released, *SHORT).stdout
    assert published(released, "solvency")["assets"][0] == pytest.approx(before + 1e7)


def test_a_new_rating_reruns_the_studies_but_not_the_valuations(released):
    before = published(released, "jump_var")["var"]
    edit(released, "common/company_entities.csv", ",D", ",G")
    assert "Value each date" not in orsa("run", released, *SHORT).stderr
    assert (published(released, "jump_var")["var"] > before).any()


def test_select_computes_only_what_is_needed_and_does_not_publish(project):
    (project / "inputs/2025Q4/holdings.csv").write_text("not needed")
    orsa("run", project, "--select", "yield_curves", "--set", "curve.ufr=0.04")
    assert shown(project, "curve_parameters")["ufr"][0] == 0.04
    assert not (project / "results/orsa.duckdb").exists()
    assert "has not been computed for 2025Q4" in orsa("show", project, "solvency", status=2).stderr


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        (
            "2025Q4/holdings.csv",
            "BOND002,government_bond,euro,",
            "BOND002,government_bond,euro,x",
            "holdings.csv, row 3, market_value: 'x",
        ),
        ("2025Q4/holdings.csv", ",2030-", ",2020-", "maturity_date: 2020-"),
        (
            "2025Q4/model_points.csv",
            "MP02,heritage",
            "MP02,heritag",
            "model_points.csv, row 3, product: 'heritag' is not in lapse_rates",
        ),
        (
            "2025Q4/scenario_macro.csv",
            "sudden,2050",
            "sudden,1950",
            "scenario_macro.csv, row 25, year: 1950 is not",
        ),
        ("common/mortality.csv", "F,50,", "F,17,", "mortality.csv, row 33, age: age 50 is missing"),
    ],
)
def test_bad_input_stops_the_run_and_leaves_the_release(released, name, old, new, message):
    before = published(released, "solvency")
    edit(released, name, old, new)
    errors = orsa("run", released, *SHORT, status=2).stderr
    assert message in errors
    assert f"inputs/{name}, row " in errors
    assert "Traceback" not in errors
    pd.testing.assert_frame_equal(published(released, "solvency"), before)


def test_problems_in_several_files_are_reported_together(project):
    (project / "inputs/2025Q4/holdings.csv").unlink()
    edit(project, "2025Q4/implied_vols.csv", "0.1627", "16.27")
    errors = orsa("run", project, status=2).stderr
    assert "inputs/2025Q4/holdings.csv: this table is missing" in errors
    assert "implied_vols.csv, row 2, implied_volatility: 16.27 is not between 0 and 1" in errors


def materialise(root, table, *overrides):
    """One step alone, as from Dagster's UI."""
    definitions = build_definitions(root, [*FEW_PATHS, "projection.end_year=2027", *overrides])
    step = definitions.resolve_asset_graph().get(dg.AssetKey(table)).assets_def
    job = definitions.resolve_job_def(MAIN_JOB)
    return job.execute_in_process(asset_selection=list(step.keys), partition_key="2025Q4")


def test_a_failed_leakage_test_blocks_publication_in_any_run(released):
    result = orsa("run", released, *SHORT, "--set", "valuation.leakage_limit=1e-7", status=1)
    assert "Nothing was published" in result.stderr
    assert not shown(released, "valuation_checks")["passed"].all()
    with pytest.raises(ResultError, match="solvency failed a check: leakage"):
        materialise(released, "releases", "valuation.leakage_limit=1e-7")
    assert len(published(released, "releases")) == 1


def test_publication_refuses_stale_tables(released):
    edit(released, "2025Q4/scenario_macro.csv", "sudden,2030,0.029", "sudden,2030,0.03")
    with pytest.raises(ResultError, match="scenario_macro is out of date: its files have changed"):
        materialise(released, "releases")
    orsa("run", released, *SHORT, "--select", "inflation_curves")
    with pytest.raises(ResultError, match="solvency is out of date: inflation_curves has changed"):
        materialise(released, "releases")
    with pytest.raises(ResultError, match=r"solvency is out of date: the \[alm\] settings have changed"):
        materialise(released, "releases", "alm.crediting=simple")


def test_a_second_quarter_with_only_the_required_tables_joins_the_first(released):
    new = released / "inputs/2026Q1"
    new.mkdir()
    for table in ("risk_free_curve", "swaption_vols", "implied_vols", "model_points", "balance_sheet"):
        shutil.copy(released / f"inputs/2025Q4/{table}.csv", new)
    holdings = pd.read_csv(released / "inputs/2025Q4/holdings.csv")
    holdings[~(holdings["maturity_date"] <= "2026-03-31")].to_csv(new / "holdings.csv", index=False)
    notices = orsa("run", released, *SHORT).stderr
    assert "the portfolio runs off" in notices
    assert "Skipped hazard_rates, entity_hazard_rates: there is no companies or esg_ratings data." in notices
    assert set(published(released, "jump_var")["quarter"]) == {"2025Q4"}
    years = (
        published(released, "solvency").query("scenario == 'central'").groupby("quarter")["year"].agg(list)
    )
    assert years.to_dict() == {"2025Q4": [2025, 2026, 2027], "2026Q1": [2026, 2027]}
    assert len(shown(released, "solvency", "--quarter", "2025Q4")) == 15
