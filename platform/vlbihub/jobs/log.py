"""A job's log is appended to in the database, so that no writer can undo another's line."""

from django.db.models import F, TextField, Value
from django.db.models.functions import Concat
from django.utils import timezone


def storable(text: str) -> str:
    """Text that may quote a damaged file, less what PostgreSQL cannot hold."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def log_with(*texts: str) -> Concat:
    lines = "".join(f"{timezone.now():%H:%M:%S}  {storable(text)}\n" for text in texts)
    return Concat(F("log"), Value(lines), output_field=TextField())
