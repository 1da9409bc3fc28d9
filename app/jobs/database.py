"""The SQLite file of jobs: its layout, its format version, and its transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fastapi import HTTPException

from app.serving.logs import LOG

# Format n is what the first n of these make. A change is a further entry, so that every older file is brought up to
# date when it is opened. Bodies and results are apart from `jobs`, whose rows are rewritten as a job runs.
MIGRATIONS = (
    (
        """CREATE TABLE jobs (
            id TEXT PRIMARY KEY,
            owner BLOB NOT NULL,
            request_id TEXT NOT NULL,
            path TEXT NOT NULL,
            query TEXT NOT NULL,
            format TEXT NOT NULL,
            expected_bytes INTEGER NOT NULL,
            status TEXT NOT NULL DEFAULT 'accepted',
            progress REAL NOT NULL DEFAULT 0,
            tries INTEGER NOT NULL DEFAULT 0,
            lease_holder TEXT,
            lease_ends REAL,
            created REAL NOT NULL,
            started REAL,
            finished REAL,
            expires REAL,
            problem TEXT
        )""",
        "CREATE INDEX jobs_by_status ON jobs (status, created)",
        "CREATE INDEX jobs_by_expiry ON jobs (expires)",
        "CREATE TABLE bodies (job TEXT PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, content BLOB NOT NULL)",
        "CREATE TABLE results (job TEXT PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, content BLOB NOT NULL)",
    ),
)
FORMAT_VERSION = len(MIGRATIONS)


class StoreError(HTTPException):
    """The disk is full, the file is gone, or the like."""

    def __init__(self) -> None:
        detail = "The store of jobs cannot be used just now, and the service's log says why. Plain requests still work."
        super().__init__(503, detail, {"Retry-After": "60"})


class Database:
    def __init__(self, path: Path) -> None:
        path.parent.mkdir(parents=True, exist_ok=True, mode=0o700)
        path.touch(mode=0o600)
        self._path = path
        # While one connection stays open, the others come and go without folding the journal into the file.
        self._keeper = self._connect()
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        self._keeper.close()

    @contextmanager
    def reading(self) -> Iterator[sqlite3.Connection]:
        try:
            with closing(self._connect()) as connection:
                yield connection
        except sqlite3.OperationalError as error:
            LOG.error(f"{self._path} cannot be used: {error}.")
            raise StoreError from error

    @contextmanager
    def writing(self) -> Iterator[sqlite3.Connection]:
        """One transaction, which is on the disk when the block ends."""
        with self.reading() as connection, connection:
            connection.execute("BEGIN IMMEDIATE")
            yield connection

    def _connect(self) -> sqlite3.Connection:
        address = f"{self._path.absolute().as_uri()}?mode=rw"  # A file that has been deleted is not made again.
        connection = sqlite3.connect(address, uri=True, timeout=30, isolation_level=None, check_same_thread=False)
        connection.row_factory = sqlite3.Row
        for pragma in ("synchronous = FULL", "foreign_keys = ON", "journal_size_limit = 4000000"):
            connection.execute(f"PRAGMA {pragma}")
        return connection

    def _migrate(self) -> None:
        if (found := _version(self._keeper)) > FORMAT_VERSION:
            raise sqlite3.NotSupportedError(f"It has format {found}, and this release reads up to {FORMAT_VERSION}")
        self._keeper.execute("PRAGMA auto_vacuum = FULL")  # So that the file shrinks as jobs expire.
        self._keeper.execute("PRAGMA journal_mode = WAL")
        with self.writing() as connection:
            for statements in MIGRATIONS[_version(connection) :]:
                for statement in statements:
                    connection.execute(statement)
            connection.execute(f"PRAGMA user_version = {FORMAT_VERSION}")
        _version(self._keeper)  # A connection holds the journal open only once it has read.


def _version(connection: sqlite3.Connection) -> int:
    return int(connection.execute("PRAGMA user_version").fetchone()[0])


def used_bytes(connection: sqlite3.Connection) -> int:
    pages = "SELECT (page_count - freelist_count) * page_size"
    return int(
        connection.execute(f"{pages} FROM pragma_page_count, pragma_freelist_count, pragma_page_size").fetchone()[0]
    )
