"""Storing a row that holds megabytes. Django would send them as hexadecimal text, several times as slowly."""

from django.db import connection, models
from psycopg.sql import SQL, Identifier


def insert(row: models.Model) -> None:
    """The row does not learn its automatic id, and no signal is sent."""
    fields = [field for field in row._meta.concrete_fields if field is not row._meta.auto_field]
    columns = SQL(", ").join(Identifier(str(field.column)) for field in fields)
    statement = SQL("COPY {} ({}) FROM STDIN (FORMAT binary)").format(Identifier(row._meta.db_table), columns)
    with connection.wrap_database_errors, connection.cursor() as cursor, cursor.copy(statement) as copy:
        copy.set_types([field.db_type(connection) for field in fields])
        copy.write_row([getattr(row, field.attname) for field in fields])
