# Dagster's own settings. `orsa` copies this file to a project's .dagster folder, its DAGSTER_HOME.
telemetry:
  enabled: false

nux: # The sign-up dialog.
  enabled: false

# A run uses every core, so runs started from the UI wait their turn.
concurrency:
  runs:
    max_concurrent_runs: 1
