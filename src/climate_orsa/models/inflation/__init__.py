"""Inflation scenarios brought up to date with observations and forecasts (Sun 2024, 3.4.3)."""
