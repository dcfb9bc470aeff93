"""A backup is a ZIP file: every table in PostgreSQL's binary COPY format, and the migrations that made them.

Unlike pg_dump's, it needs no program that matches the server's version, and it holds data but no SQL.
"""

import os
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path
from typing import Literal

import psycopg
from django.apps import apps
from django.db import DatabaseError, connection, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.recorder import MigrationRecorder
from psycopg.sql import SQL, Identifier
from pydantic import BaseModel, ValidationError

from estimation.errors import InputError
from vlbihub.core.binary import copy_statement

_CONTENTS = "contents.json"
_CHUNK_BYTES = 2**20
_MIGRATIONS_TABLE = "django_migrations"


class Table(BaseModel):
    columns: list[str]
    rows: int


class Contents(BaseModel):
    format: Literal[1] = 1
    created: datetime
    migrations: list[tuple[str, str]]
    tables: dict[str, Table]
    last_ids: dict[str, int]
    """By sequence, so that the id of a deleted row is not given out again."""

    def __str__(self) -> str:
        return f"{sum(table.rows for table in self.tables.values()):,} rows of {len(self.tables)} tables"


def write_backup(file: Path) -> Contents:
    """Of one instant, while work goes on. Only its owner can read the file, which appears when complete."""
    if file.is_dir() or not file.parent.is_dir():
        raise InputError(f"{file}: a backup needs a file name in a folder that exists.")
    with tempfile.TemporaryDirectory(dir=file.parent, prefix=".backup-") as scratch:
        draft = Path(scratch, file.name)
        draft.touch(mode=0o600)
        with draft.open("wb") as output:
            with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
                contents = _copy_out(archive)
            output.flush()
            os.fsync(output.fileno())
        draft.replace(file)
    return contents


def read_contents(file: Path) -> Contents:
    with _opened(file) as archive:
        return Contents.model_validate_json(archive.read(_CONTENTS))


def restore_backup(file: Path) -> None:
    """Rebuilds the tables as they were in the backup's release, fills them, and migrates them to today's."""
    contents = read_contents(file)
    if not set(contents.migrations) <= set(MigrationExecutor(connection).loader.graph.nodes):
        raise InputError(f"{file}: it was written by a later release of vlbihub. Upgrade first.")
    with _opened(file) as archive, transaction.atomic(), connection.cursor() as cursor:
        for name in [*_site_tables(), _MIGRATIONS_TABLE]:
            cursor.execute(SQL("DROP TABLE IF EXISTS {} CASCADE").format(Identifier(name)).as_string())
        executor = MigrationExecutor(connection)
        latest = executor.loader.graph.leaf_nodes()
        plan = executor.migration_plan(latest)
        steps = [(step, False) for step, _ in plan if (step.app_label, step.name) in contents.migrations]
        executor.migrate(contents.migrations, plan=steps)
        cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name, table in contents.tables.items():
            with (
                archive.open(name) as rows,
                cursor.copy(copy_statement(name, table.columns, "FROM STDIN")) as copy,
            ):
                while chunk := rows.read(_CHUNK_BYTES):
                    copy.write(chunk)
        for sequence, last_id in contents.last_ids.items():
            cursor.execute("SELECT setval(%s, %s)", [sequence, last_id])
        # No table can be altered while checks are pending on it.
        connection.check_constraints()
        MigrationExecutor(connection).migrate(latest)
        cursor.execute("ANALYZE")


def _copy_out(archive: zipfile.ZipFile) -> Contents:
    tables = {}
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        for name in _site_tables():
            columns = [column.name for column in connection.introspection.get_table_description(cursor, name)]
            with (
                archive.open(name, "w", force_zip64=True) as rows,
                cursor.copy(copy_statement(name, columns, "TO STDOUT")) as copy,
            ):
                for chunk in copy:
                    rows.write(chunk)
            tables[name] = Table(columns=columns, rows=cursor.rowcount)
        last_ids = {}
        for name in tables:
            for sequence in connection.introspection.get_sequences(cursor, name):
                cursor.execute("SELECT pg_sequence_last_value(%s)", [sequence["name"]])
                if last_id := cursor.fetchone()[0]:
                    last_ids[sequence["name"]] = last_id
    contents = Contents(created=datetime.now(UTC), migrations=migrations, tables=tables, last_ids=last_ids)
    archive.writestr(_CONTENTS, contents.model_dump_json(indent=1))
    return contents


def _site_tables() -> list[str]:
    """Other tables in a team's database are neither saved nor touched."""
    return sorted({model._meta.db_table for model in apps.get_models(include_auto_created=True)})


@contextmanager
def _opened(file: Path) -> Iterator[zipfile.ZipFile]:
    try:
        with zipfile.ZipFile(file) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, NotImplementedError, ValidationError):
        raise InputError(f"{file}: it is damaged, or not a backup of vlbihub. Nothing was changed.") from None
    except (DatabaseError, psycopg.Error) as error:
        cause = str(error).splitlines()[0]
        raise InputError(f"{file}: it cannot be restored ({cause}). Nothing was changed.") from None
