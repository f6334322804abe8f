"""A quicker way to Dagster's SQLite event log.

Dagster opens the database, compiles its statement and closes the database again for each of a run's two
thousand queries, which takes longer than most stages. The data and its layout stay Dagster's own.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import dagster as dg
import sqlalchemy as sql
from dagster._core.storage.event_log import SqliteEventLogStorage
from dagster._core.storage.sqlite import SQLITE_BUSY_TIMEOUT_SECONDS

_UNRECORDED = (dg.DagsterEventType.LOADED_INPUT, dg.DagsterEventType.STEP_INPUT)
"""Two in five events. They say that a step was handed a manifest, and Dagster only displays them."""


@contextmanager
def kept_open(instance: dg.DagsterInstance | None) -> Iterator[None]:
    """Keep the event log's connections while this lasts. Postgres, or any other storage, is left as it is."""
    storage = instance and instance.event_log_storage
    if type(storage) is not SqliteEventLogStorage or "_connect" in vars(storage):
        yield
        return
    afresh = storage._connect
    engines: dict[str, sql.Engine] = {}

    def open_engine(shard: str) -> sql.Engine:
        with afresh(shard):  # Creates the shard's tables.
            pass
        options = {"timeout": SQLITE_BUSY_TIMEOUT_SECONDS, "check_same_thread": False}
        engine = sql.create_engine(storage.conn_string_for_shard(shard), connect_args=options)
        # With a write-ahead log, a power cut may then lose the last events but cannot spoil the database.
        sql.event.listen(engine, "connect", lambda opened, _: opened.execute("PRAGMA synchronous=NORMAL"))
        return engine

    @contextmanager
    def connect(shard: str) -> Iterator[sql.Connection]:
        if shard not in engines:
            engines[shard] = open_engine(shard)
        with storage._db_lock, engines[shard].begin() as connection:
            yield connection

    def store_event(event: dg.EventLogEntry) -> None:
        if event.dagster_event_type not in _UNRECORDED:
            SqliteEventLogStorage.store_event(storage, event)

    replaced = {"_connect": connect, "has_table": cache(storage.has_table), "store_event": store_event}
    vars(storage).update(replaced)
    try:
        yield
    finally:
        for name in replaced:
            del vars(storage)[name]
        for engine in engines.values():
            engine.dispose()
