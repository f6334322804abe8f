"""Dagster's web server and daemon, on one project."""

import os
import signal
import socket
import sys
from typing import NoReturn

from dagster._cli.dev import dev_command_impl
from dagster_shared.cli import WorkspaceOpts

from climate_orsa.errors import InputError, ResultError
from climate_orsa.pipelines.home import PROJECT_VARIABLE, dagster_instance
from climate_orsa.resources.project import Project

HOST = "127.0.0.1"


def _require_free(port: int) -> None:
    try:
        socket.create_server((HOST, port)).close()
    except OSError as error:
        cause = os.strerror(error.errno or 0)
        raise InputError(
            f"Port {port} of {HOST} cannot be used: {cause}. Choose another with --port."
        ) from error


def serve_ui(project: Project, port: int) -> NoReturn:
    """Serve this machine alone until interrupted or terminated. If a server dies, the others are stopped."""
    _require_free(port)
    with dagster_instance(project):  # Before the servers, which would race to create its databases.
        os.environ.update({"DAGSTER_HOME": str(project.home), PROJECT_VARIABLE: str(project.root)})
    os.chdir(project.root)
    signals: list[int] = []

    def stop(number: int, _: object) -> None:
        signals.append(number)
        raise KeyboardInterrupt

    # Dagster gives SIGTERM this handler too. A process started in the background inherits SIGINT as ignored.
    signal.signal(signal.SIGINT, stop)
    # The supervisor behind `dg dev`, which as a command would need a package and a project layout of its own.
    dev_command_impl(
        code_server_log_level="warning",
        log_level="info",
        log_format="colored",
        port=str(port),
        host=HOST,
        use_legacy_code_server_behavior=False,
        shutdown_pipe=None,
        verbose=False,
        workspace_opts=WorkspaceOpts(module_name=[f"{__package__}.definitions"], attribute="defs"),
    )
    if not signals:
        raise ResultError("Dagster's web server or daemon stopped by itself. The log above says why.")
    sys.exit()
