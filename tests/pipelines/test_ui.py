"""Dagster's real web server and daemon, on this machine."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from pathlib import Path

from climate_orsa.tables import TABLES
from commands import FEW_PATHS, published

CHECKOUT, SCRIPTS = Path(__file__).parents[2], Path(sys.executable).parent
GRAPH = """{ assetNodes { assetKey { path } groupName description dependencyKeys { path }
    metadataEntries { ... on TableSchemaMetadataEntry { schema { columns { name description } } } } } }"""
LAUNCH = """mutation ($run: ExecutionParams!) { launchRun(executionParams: $run) { __typename } }"""


def eventually(attempt, seconds):
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        with suppress(OSError):
            if result := attempt():
                return result
        time.sleep(1)
    raise TimeoutError


@contextmanager
def server(command, log, interrupts=signal.SIG_DFL, **options):
    """Yields a function that sends the server a GraphQL query. The server must stop when terminated."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]

    def ask(query, **variables):
        body = json.dumps({"query": query, "variables": variables}).encode()
        request = urllib.request.Request(
            f"http://127.0.0.1:{port}/graphql", body, {"Content-Type": "application/json"}
        )
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            request, timeout=60
        ) as response:
            return json.load(response)["data"]

    with log.open("w") as output:
        process = subprocess.Popen(
            [*command, "--port", str(port)],
            stdout=output,
            stderr=output,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, interrupts),
            **options,
        )
    try:
        eventually(lambda: ask(GRAPH)["assetNodes"], 180)
        yield ask
    finally:
        process.terminate()
        try:
            process.wait(60)
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def test_dagster_dev_in_the_checkout_shows_every_table_by_stage(tmp_path):
    (tmp_path / "dagster.yaml").write_text((CHECKOUT / "dagster.yaml").read_text())
    environment = os.environ | {"DAGSTER_HOME": str(tmp_path)}
    with server(
        [SCRIPTS / "dagster", "dev", "--host", "127.0.0.1"], tmp_path / "log", cwd=CHECKOUT, env=environment
    ) as ask:
        nodes = {node["assetKey"]["path"][0]: node for node in ask(GRAPH)["assetNodes"]}
    assert nodes.keys() == {*TABLES, "report_html", "results_xlsx"}
    assert {node["groupName"] for node in nodes.values()} == {
        "inputs",
        "scenarios",
        "curves",
        "lookthrough",
        "generator",
        "solvency",
        "equities",
        "analysis",
        "board",
        "carbon",
        "jumps",
        "sectors",
        "sovereign",
        "publication",
    }
    assert {"path": ["exposures"]} in nodes["solvency"]["dependencyKeys"]
    for name, node in nodes.items():
        (columns,) = [entry["schema"]["columns"] for entry in node["metadataEntries"] if entry]
        assert node["description"]
        assert [column["name"] for column in columns if column["description"]] == list(TABLES[name].columns)


def test_a_run_launched_from_a_ui_in_the_background_publishes(project, tmp_path):
    with server([SCRIPTS / "orsa", "ui", project], tmp_path / "log", signal.SIG_IGN) as ask:
        (repository,) = ask(
            "{ repositoriesOrError { ... on RepositoryConnection { nodes { name location { name } } } } }"
        )["repositoriesOrError"]["nodes"]
        run = {
            "selector": {
                "repositoryLocationName": repository["location"]["name"],
                "repositoryName": repository["name"],
                "jobName": "orsa",
            },
            "runConfigData": {
                "resources": {"options": {"config": {"overrides": [*FEW_PATHS, "projection.end_year=2026"]}}}
            },
            "executionMetadata": {"tags": [{"key": "dagster/partition", "value": "2025Q4"}]},
        }
        assert ask(LAUNCH, run=run)["launchRun"]["__typename"] == "LaunchRunSuccess"

        def final_status():
            status = ask("{ runsOrError { ... on Runs { results { status } } } }")["runsOrError"]["results"][
                0
            ]["status"]
            return status in ("SUCCESS", "FAILURE") and status

        assert eventually(final_status, 240) == "SUCCESS"
    assert set(published(project, "solvency")["year"]) == {2025, 2026}
