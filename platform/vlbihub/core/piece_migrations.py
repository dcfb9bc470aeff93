"""For the migrations that cut the files of release 1.0.0, each one value, into pieces."""

from django.db import migrations, models
from django.db.migrations.operations.base import Operation

_PIECE_BYTES = 4 * 2**20


def pieces_from(whole_table: str, column: str, app: str, model: str, owner: str, to: str) -> list[Operation]:
    """Make the model of pieces, and fill it. The files do not leave the database."""
    fields: list[tuple[str, models.Field[object, object]]] = [
        ("id", models.BigAutoField(auto_created=True, primary_key=True, serialize=False, verbose_name="ID")),
        ("number", models.PositiveIntegerField(help_text="Its place in the file, from 0.")),
        ("content", models.BinaryField()),
        (owner, models.ForeignKey(to, models.CASCADE, related_name="+")),
    ]
    fill = f"""
        INSERT INTO {app}_{model.lower()} ({owner}_id, number, content)
        SELECT {owner}_id, n, substring({column} FROM n * {_PIECE_BYTES} + 1 FOR {_PIECE_BYTES})
        FROM {whole_table}, generate_series(0, (octet_length({column}) - 1) / {_PIECE_BYTES}) AS n
    """
    # No table can be altered while checks are pending on it.
    check = ["SET CONSTRAINTS ALL IMMEDIATE", "SET CONSTRAINTS ALL DEFERRED"]
    return [migrations.CreateModel(model, fields, {"abstract": False}), migrations.RunSQL([fill, *check])]


def cut_into_pieces(app: str, model: str, owner: str, to: str) -> list[Operation]:
    """For a model that held nothing but its owner and the `content`."""
    return [
        migrations.RenameModel(model, f"Whole{model}"),
        *pieces_from(f"{app}_whole{model.lower()}", "content", app, model, owner, to),
        migrations.DeleteModel(f"Whole{model}"),
    ]
