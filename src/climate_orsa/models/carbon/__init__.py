"""The carbon risk factor: brown-minus-green returns, time-varying betas and one-year shocks."""
