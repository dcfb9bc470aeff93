"""Rows in PostgreSQL's binary format. Django would send megabytes as hexadecimal text, more slowly."""

from typing import Literal

from django.db import connection, models
from psycopg.sql import SQL, Composed, Identifier


def copy_statement(table: str, columns: list[str], direction: Literal["TO STDOUT", "FROM STDIN"]) -> Composed:
    names = SQL(", ").join(map(Identifier, columns))
    return SQL("COPY {} ({}) {} (FORMAT binary)").format(Identifier(table), names, SQL(direction))


def insert(row: models.Model) -> None:
    """The row does not learn its automatic id, and no signal is sent."""
    fields = [field for field in row._meta.concrete_fields if field is not row._meta.auto_field]
    statement = copy_statement(row._meta.db_table, [str(field.column) for field in fields], "FROM STDIN")
    with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types([field.db_type(connection) for field in fields])
        copy.write_row([getattr(row, field.attname) for field in fields])
