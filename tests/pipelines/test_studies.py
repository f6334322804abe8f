import shutil

import pandas as pd

from commands import SHORT, orsa, shown


def replace_table(root, table, source):
    (root / f"inputs/2025Q4/{table}.csv").unlink()
    (root / "inputs/2025Q4" / table).mkdir()
    shutil.copy(source, root / "inputs/2025Q4" / table)


def test_on_real_data_the_factor_tracks_carima_and_energy_is_brownest(project, shared_data):
    downloads = {
        "companies": "equities/sp500_esg_data.csv",
        "esg_ratings": "equities/sp500_esg_data.csv",
        "stock_returns": "equities/spx_constituent_returns.csv",
        "market_factor": "factors/F-F_Research_Data_Factors.CSV",
        "reference_factor": "factors/bmg_carima.csv",
    }
    for table, name in downloads.items():
        replace_table(project, table, shared_data / name)
    settings = ["history.first_year=2010", "history.last_year=2020", "carbon.score=environment_score"]
    result = orsa("run", project, *SHORT, *(f"--set={setting}" for setting in settings))

    factor, carima = shown(project, "bmg_factor"), pd.read_csv(shared_data / downloads["reference_factor"])
    both = factor.merge(carima, left_on="date", right_on="month")
    assert (len(factor), len(both)) == (132, 108)
    assert both["bmg"].corr(both["BMG"]) > 0.3
    betas = shown(project, "sector_betas").query("year == 2020").set_index("gics_sector")["beta_carbon"]
    assert (betas.idxmax(), betas.idxmin()) == ("Energy", "Information Technology")
    energy = shown(project, "carbon_shocks").query("gics_sector == 'Energy'")
    assert (energy["loss_stressed"] > energy["loss"]).all()
    assert (energy["loss"] > energy["loss_without_carbon"]).all()
    assert shown(project, "jump_moments")["passed"].all()
    assert set(shown(project, "return_anomalies")["company_id"]) == {"BRK"}
    assert "look-ahead" in result.stderr
    assert "left out: BRK" in result.stderr
