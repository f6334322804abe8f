"""Risk-free curves: fitting, extrapolation and their paths under a scenario."""
