"""Dagster resources: the project folder, table storage, the warehouse and compute."""
