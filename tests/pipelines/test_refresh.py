"""What the schedule and the sensor decide. test_ui.py has the daemon act on it."""

import os
import shutil
from datetime import UTC, datetime

import dagster as dg
import pytest

from climate_orsa.pipelines.definitions import MAIN_JOB, build_definitions
from climate_orsa.pipelines.sensor import input_sensor
from climate_orsa.resources.project import Project
from commands import edit


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """Only for looking up the job's partitions."""
    return build_definitions(tmp_path_factory.mktemp("none")).get_repository_def()


@pytest.fixture
def instance(small):
    with dg.DagsterInstance.from_config(str(small / ".dagster")) as instance:
        yield instance


@pytest.fixture
def scheduled(small, instance, repository):
    """The quarter that the schedule runs on a day, or why it runs none."""

    def tick(day, *overrides):
        (schedule,) = build_definitions(small, overrides).schedules
        moment = datetime.fromisoformat(f"{day}T06:00").replace(tzinfo=UTC)
        result = schedule.evaluate_tick(
            dg.build_schedule_context(instance, moment, repository_def=repository)
        )
        return result.skip_message or result.run_requests[0].partition_key

    return tick


@pytest.mark.parametrize(
    ("day", "lag", "quarter"),
    [
        ("2025-12-31", 35, "2025Q3"),
        ("2026-01-01", 35, "2025Q3"),
        ("2026-02-03", 35, "2025Q3"),
        ("2026-02-04", 35, "2025Q4"),  # 31 days of January and 4 of February.
        ("2026-05-04", 35, "2025Q4"),
        ("2025-12-31", 1, "2025Q3"),
        ("2026-01-01", 1, "2025Q4"),
        ("2026-04-07", 98, "2025Q3"),  # Fourteen weeks: longer than a quarter.
        ("2026-04-08", 98, "2025Q4"),
    ],
)
def test_the_schedule_picks_the_quarter_across_a_year_end(scheduled, day, lag, quarter):
    assert scheduled(day, f"refresh.reporting_lag_days={lag}") == quarter


def test_a_quarter_may_have_its_own_lag_or_be_closed(scheduled, small):
    own = small / "inputs/2025Q4/orsa.toml"
    own.write_text("[refresh]\nreporting_lag_days = 60\n")
    assert [scheduled("2026-02-28"), scheduled("2026-03-01")] == ["2025Q3", "2025Q4"]
    own.write_text("[refresh]\nautomatic = false\n")
    assert scheduled("2026-03-01") == "2025Q4: refresh.automatic is off."


def test_the_schedule_says_what_it_is_waiting_for(scheduled, small):
    assert "There is no folder inputs/2026Q1" in scheduled("2026-05-05")
    assert "files changed in the last 86400 seconds" in scheduled(
        "2026-02-04", "refresh.settle_seconds=86400"
    )
    (small / "inputs/2025Q4/holdings.csv").unlink()
    assert "inputs/2025Q4/holdings.csv: this table is missing" in scheduled("2026-02-04")
    (small / "orsa.toml").write_text("[refresh]\nlag_days = 3\n")
    assert "Did you mean refresh.reporting_lag_days?" in scheduled("2026-02-04")


def test_the_schedule_tries_again_after_a_failure_and_stops_after_a_success(scheduled, instance):
    tags = {"dagster/schedule_name": "quarterly_refresh", "dagster/partition": "2025Q4"}
    instance.add_run(dg.DagsterRun(MAIN_JOB, tags=tags, status=dg.DagsterRunStatus.FAILURE))
    assert scheduled("2026-02-05") == "2025Q4"
    instance.add_run(dg.DagsterRun(MAIN_JOB, tags=tags, status=dg.DagsterRunStatus.SUCCESS))
    assert scheduled("2026-02-06") == "2025Q4: the schedule has run it."


class Sensor:
    """The sensor with a clock that the test turns. It waits a minute for files to settle."""

    def __init__(self, root, instance, repository):
        self.now, self.cursor, self.reason, self.keys = 0, None, None, []
        self._sensor = input_sensor(Project(root), MAIN_JOB, ["refresh.settle_seconds=60"], lambda: self.now)
        self._context = {"instance": instance, "repository_def": repository}

    def after(self, seconds):
        """The quarters that it runs."""
        self.now += seconds
        result = self._sensor.evaluate_tick(dg.build_sensor_context(cursor=self.cursor, **self._context))
        self.cursor, self.reason = result.cursor, result.skip_message
        self.keys += [request.run_key for request in result.run_requests]
        return [request.partition_key for request in result.run_requests]

    def settled(self):
        assert self.after(1) == []
        return self.after(60)


@pytest.fixture
def sensor(small, instance, repository):
    return Sensor(small, instance, repository)


def test_the_sensor_runs_a_new_quarter_once_its_files_have_stopped_changing(sensor, small):
    assert sensor.after(0) == sensor.after(59) == []
    assert "2025Q3: waiting until its files have not changed for 60 seconds." in sensor.reason
    (small / "inputs/2025Q3/.new_business.csv.part").write_text("still coming")
    assert sensor.after(1) == sensor.after(59) == []
    assert sensor.after(1) == ["2025Q3"]  # 2025Q4 is published already.
    assert sensor.after(600) == []


def test_the_sensor_names_every_missing_file(sensor, small):
    for name in ("2025Q3/holdings.csv", "2025Q3/balance_sheet.csv"):
        (small / "inputs" / name).unlink()
    assert sensor.settled() == []
    assert "inputs/2025Q3/holdings.csv: this table is missing" in sensor.reason
    assert "inputs/2025Q3/balance_sheet.csv: this table is missing" in sensor.reason


def test_the_sensor_runs_the_quarters_whose_inputs_changed_and_no_other(sensor, small):
    sensor.settled()
    holdings = small / "inputs/2025Q4/holdings.csv"
    holdings.write_bytes(holdings.read_bytes())
    (small / "inputs/2025Q4/orsa.toml").write_text("# Checked.\n[compute]\nthreads = 1\n")
    assert sensor.settled() == []

    for old, new in (("BOND002", "BOND00X"), ("BOND00X", "BOND002"), ("BOND002", "BOND00X")):
        before = holdings.stat()
        edit(small, "2025Q4/holdings.csv", old, new)
        os.utime(holdings, ns=(before.st_atime_ns, before.st_mtime_ns))  # As a copy may.
        assert sensor.settled() == ["2025Q4"]
    assert len(set(sensor.keys)) == len(sensor.keys)  # Dagster launches a key only once.

    (small / "inputs/2025Q4/orsa.toml").write_text("[valuation]\nseed = 1\n")
    assert sensor.settled() == ["2025Q4"]
    edit(small, "common/lapse_rates.csv", "0.014", "0.015")
    assert sensor.settled() == ["2025Q3", "2025Q4"]


def test_a_common_file_leaves_alone_a_quarter_that_has_its_own_or_is_closed(sensor, small):
    shutil.copy(small / "inputs/common/lapse_rates.csv", small / "inputs/2025Q4")
    assert sensor.settled() == ["2025Q3", "2025Q4"]
    (small / "inputs/2025Q3/orsa.toml").write_text("[refresh]\nautomatic = false\n")
    edit(small, "common/lapse_rates.csv", "0.014", "0.015")
    assert sensor.settled() == []
    assert sensor.reason == "2025Q4: no change.\n2025Q3: refresh.automatic is off."
