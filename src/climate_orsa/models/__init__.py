"""The mathematics. Nothing here needs Dagster, a database or a file."""
