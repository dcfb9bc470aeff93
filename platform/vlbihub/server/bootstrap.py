"""From a data directory to a Django that is ready: the secret, the embedded database and the migrations."""

import argparse
import gc
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from estimation.errors import InputError
from vlbihub.server.environment import Environment, require_team_settings
from vlbihub.server.postgres import EmbeddedPostgres

_MIGRATION_LOCK = 0x766C6269
_URL_FILE = "url"


def default_data_dir() -> Path:
    return Path(os.environ.get("VLBIHUB_DATA_DIR", "vlbihub-data")).resolve()


def add_data_dir_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--data-dir",
        type=Path,
        default=default_data_dir(),
        metavar="DIR",
        help="where the site keeps its database (default: VLBIHUB_DATA_DIR, or ./vlbihub-data)",
    )


def open_site(data_dir: Path, *, create: bool = True) -> EmbeddedPostgres | None:
    """Set Django up on a migrated database. Returns the embedded server, if that is the one in use."""
    import django

    if not (create or os.environ.get("DATABASE_URL") or (data_dir.expanduser() / "postgres").is_dir()):
        raise InputError(f"There is no site in {data_dir}; name its folder with --data-dir.")
    server = prepare_environment(data_dir)
    with loading_for_good():
        django.setup()
        migrate()
    return server


@contextmanager
def loading_for_good() -> Iterator[None]:
    """Spares the garbage collector what is imported here, now and in every later round."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def open_team_site() -> None:
    """Like `open_site`, for a process that has all its settings in the environment and keeps no files."""
    require_team_settings()
    open_site(default_data_dir())


def prepare_environment(data_dir: Path, *, start_database: bool = True) -> EmbeddedPostgres | None:
    """Fill in whatever the environment leaves open, for this process and its children."""
    given = Environment.read(os.environ)
    data_dir = data_dir.expanduser().resolve()
    os.environ["DJANGO_SETTINGS_MODULE"] = "vlbihub.settings"
    os.environ["VLBIHUB_DATA_DIR"] = str(data_dir)
    if not given.broker_url:
        for folder in ("broker", "broker/messages", "broker/control"):
            private_folder(private_folder(data_dir) / folder)
    if not given.secret_key:
        os.environ["SECRET_KEY"] = _stored_secret(private_folder(data_dir) / "secret-key")
    with suppress(FileNotFoundError):
        os.environ.setdefault("VLBIHUB_URL", (data_dir / _URL_FILE).read_text())
    if given.database_url or not start_database:
        return None
    server = EmbeddedPostgres(private_folder(data_dir) / "postgres")
    os.environ["DATABASE_URL"] = server.url()
    return server


def remember_url(data_dir: Path) -> None:
    """For the links that other commands print."""
    (private_folder(data_dir) / _URL_FILE).write_text(Environment.read(os.environ).url)


def private_folder(folder: Path) -> Path:
    """Made if it is missing. One that exists keeps its permissions."""
    folder = folder.expanduser()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def _stored_secret(file: Path) -> str:
    if not file.exists():
        # Linked into place when complete, so that two first starts agree on one secret.
        with tempfile.NamedTemporaryFile("w", dir=file.parent) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            file.hardlink_to(draft.name)
    return file.read_text().strip()


def migrate() -> None:
    """Processes that start together take turns, and all but the first find nothing to do."""
    from django.db import OperationalError, connection
    from django.db.migrations.executor import MigrationExecutor

    try:
        connection.ensure_connection()
    except OperationalError as error:
        raise InputError(f"The database cannot be reached: {str(error).splitlines()[0]}") from None
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATION_LOCK])
        executor = MigrationExecutor(connection)
        if not set(executor.loader.applied_migrations) <= set(executor.loader.graph.nodes):
            raise InputError("The database was made by a later release of vlbihub. Upgrade first.")
        latest = executor.loader.graph.leaf_nodes()
        if plan := executor.migration_plan(latest):
            executor.migrate(latest, plan)
    finally:
        connection.close()
