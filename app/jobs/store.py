"""Jobs as their clients see them: adding, reading and dismissing one."""

import hmac
import json
import secrets
import sqlite3
import time
from contextlib import suppress
from dataclasses import dataclass
from typing import Literal, get_args

from fastapi import HTTPException

from app.jobs.database import Database, StoreError, used_bytes
from app.operation import Query
from app.serving.admission import busy
from app.serving.logs import LOG
from app.settings import PREFIX, Settings
from schemas.base import RefusalError
from schemas.jobs import Job, Status

FILE_NAME = "jobs.sqlite"

# Of the cap, for one job. More might not fit even in an empty store.
_LARGEST_SHARE = 0.9


@dataclass(frozen=True)
class Order:
    """A request, as it was sent."""

    request_id: str
    path: str
    query: Query
    format: str
    body: bytes


class Store:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._database: Database | None = None

    def open(self) -> None:
        """A service with no place for jobs still answers plain requests."""
        path = self._settings.data_dir / FILE_NAME
        try:
            self._database = Database(path)
        except (OSError, sqlite3.Error, StoreError) as error:
            LOG.error(f"Jobs are off, because {path} cannot be used: {error}. Set {PREFIX}DATA_DIR.")

    def close(self) -> None:
        if self._database:
            self._database.close()

    @property
    def is_open(self) -> bool:
        return self._database is not None

    @property
    def database(self) -> Database:
        if self._database is None:
            raise HTTPException(503, "This service has no store for jobs, and its log says why. Send a plain request.")
        return self._database

    def add(self, caller: bytes, order: Order, expected_bytes: float) -> Job:
        """Room for its result is set aside now, so that a job is not computed only to be lost."""
        job_id = secrets.token_hex(16)
        values = (job_id, _owner(job_id, caller), order.request_id, order.path, json.dumps(order.query), order.format)
        with self.database.writing() as connection:
            self._require_room(connection, len(order.body) + expected_bytes)
            row = connection.execute(
                "INSERT INTO jobs (id, owner, request_id, path, query, format, expected_bytes, created) "
                "VALUES (?, ?, ?, ?, ?, ?, ?, ?) RETURNING *",
                (*values, int(expected_bytes), time.time()),
            ).fetchone()
            connection.execute("INSERT INTO bodies VALUES (?, ?)", (job_id, order.body))
        return describe(row)

    def _require_room(self, connection: sqlite3.Connection, size: float) -> None:
        cap = self._settings.job_disk_mb * 1e6
        if size > _LARGEST_SHARE * cap:
            need = f"With its result this takes about {size / 1e6:.0f} MB, too much for a store of {cap / 1e6:.0f} MB."
            raise RefusalError("body", f"{need} Split it over several jobs.")
        waiting, promised = connection.execute(
            "SELECT total(status = 'accepted'), total(expected_bytes) FROM jobs WHERE status IN ('accepted', 'running')"
        ).fetchone()
        if waiting >= self._settings.job_queue:
            raise busy("The queue of jobs is full.", 30)
        if used_bytes(connection) + promised + size > cap:
            raise busy("The store of jobs is full. DELETE the jobs whose results you have fetched.", 60)

    def find(self, job_id: str, caller: bytes) -> sqlite3.Row:
        """Another caller's job looks just like one that does not exist."""
        with self.database.reading() as connection:
            row: sqlite3.Row | None = connection.execute(
                "SELECT jobs.*, (SELECT length(content) FROM results WHERE job = id) AS result_bytes FROM jobs "
                "WHERE id = ? AND (expires IS NULL OR expires > ?)",
                (job_id, time.time()),
            ).fetchone()
        if row is None or not hmac.compare_digest(row["owner"], _owner(job_id, caller)):
            raise HTTPException(404, "id: There is no such job. It may have expired, or belong to another key.")
        return row

    def content(self, table: Literal["bodies", "results"], job_id: str) -> bytes:
        with self.database.reading() as connection:
            row = connection.execute(f"SELECT content FROM {table} WHERE job = ?", (job_id,)).fetchone()
        if row is None:
            raise HTTPException(410, "id: This job was dismissed, and has no result. Send the request again.")
        return bytes(row[0])

    def dismiss(self, job_id: str, caller: bytes) -> Job:
        """Its runner sees the new status at its next heartbeat, and stops."""
        self.find(job_id, caller)
        with self.database.writing() as connection:
            connection.execute(
                "UPDATE jobs SET status = 'dismissed', problem = NULL, finished = ?1, expires = ?1 + ?2 "
                "WHERE id = ?3 AND status != 'dismissed'",
                (time.time(), self._settings.job_expiry_seconds, job_id),
            )
            for table in ("bodies", "results"):
                connection.execute(f"DELETE FROM {table} WHERE job = ?", (job_id,))
            row = connection.execute("SELECT * FROM jobs WHERE id = ?", (job_id,)).fetchone()
        return describe(row or self.find(job_id, caller))

    def counts(self) -> dict[str, float]:
        with suppress(HTTPException), self.database.reading() as connection:
            found = dict(connection.execute("SELECT status, count(*) FROM jobs GROUP BY status").fetchall())
            return {status: found.get(status, 0) for status in get_args(Status)}
        return {}

    def used_bytes(self) -> int:
        with suppress(HTTPException), self.database.reading() as connection:
            return used_bytes(connection)
        return 0


def describe(row: sqlite3.Row) -> Job:
    shown = {name: row[name] for name in ("id", "status", "progress", "created", "started", "finished", "expires")}
    error = row["problem"] and json.loads(row["problem"])
    return Job(**shown, operation=row["path"], result=f"/v1/jobs/{row['id']}/result", error=error)


def query_of(row: sqlite3.Row) -> Query:
    return [(name, value) for name, value in json.loads(row["query"])]


def _owner(job_id: str, caller: bytes) -> bytes:
    """Salted with the job, so that the file does not even show which jobs share a key."""
    return hmac.digest(caller, job_id.encode(), "sha256")
