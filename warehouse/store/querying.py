"""Reading the analysts' copy, in a way that can change nothing."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import duckdb
import pyarrow as pa

from warehouse.problems import BadInput, Problem
from warehouse.store.database import Connection, connect, quoted
from warehouse.store.schema import format_of
from warehouse.store.vault import log_of

# A PIVOT is several statements to DuckDB, since it first collects its columns.
_READING = "SELECT", "MULTI"


@contextmanager
def reading(file: Path) -> Iterator[Connection]:
    """A connection that reaches no other file, no network and no extension."""
    if not file.is_file():
        message = "does not exist yet; `acsp run` publishes a plan there, or --out names another"
        raise BadInput([Problem(message, file=str(file))])
    with tempfile.TemporaryDirectory(prefix="acsp-") as scratch, connect() as db:
        db.execute(f"SET temp_directory = {quoted(Path(scratch, 'spill'))}")
        is_attached = not log_of(file).exists() and _attach(db, file)
        # An analyst who has it open for writing holds its lock, and may have left a log.
        if not is_attached:
            is_attached = _attach(db, shutil.copyfile(file, Path(scratch, file.name)))
        if not is_attached or not format_of(db, file):
            raise BadInput([Problem("is damaged or is no ACSP warehouse", file=str(file))])
        db.execute("SET enable_external_access = false; SET lock_configuration = true")
        yield db


def answer(db: Connection, query: str) -> pa.Table:
    """The rows of a user's query."""
    try:
        statements = db.extract_statements(query)
        if len(statements) != 1 or statements[0].type.name not in _READING:
            message = "give one query that only reads: SELECT, PIVOT, DESCRIBE, SHOW or SUMMARIZE"
            raise BadInput([Problem(message)])
        return db.sql(query).to_arrow_table()
    except duckdb.Error as error:
        raise BadInput([Problem(str(error))]) from None


def _attach(db: Connection, file: Path) -> bool:
    with suppress(duckdb.Error):
        db.execute(f"ATTACH {quoted(file)} AS warehouse (TYPE duckdb, READ_ONLY); USE warehouse")
        return True
    return False
