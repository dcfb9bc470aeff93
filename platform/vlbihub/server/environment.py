"""What differs between sites, read from the environment and checked before anything starts."""

import os
from collections.abc import Mapping
from typing import Self

from pydantic import BaseModel, ConfigDict, Field, ValidationError, ValidationInfo, field_validator

from estimation.errors import InputError

SHARED_BY_A_TEAM = ("DATABASE_URL", "BROKER_URL", "SECRET_KEY", "VLBIHUB_URL")
_SHORTEST_SECRET = 50
_SCHEMES = {
    "url": ("http://", "https://"),
    "database_url": ("postgresql://", "postgres://"),
    "broker_url": ("redis://", "rediss://", "redis+socket://"),
    "mirror": ("http://", "https://"),
    "email_url": ("smtp://", "smtp+tls://", "smtp+ssl://", "consolemail://"),
}


class Environment(BaseModel):
    model_config = ConfigDict(
        frozen=True, allow_inf_nan=False, alias_generator=lambda name: f"VLBIHUB_{name.upper()}"
    )

    database_url: str = Field(default="", alias="DATABASE_URL")
    broker_url: str = Field(default="", alias="BROKER_URL")
    email_url: str = Field(default="", alias="EMAIL_URL")
    secret_key: str = Field(default="", alias="SECRET_KEY")
    url: str = "http://127.0.0.1:8000"
    port: int = Field(default=8000, ge=0, le=65535)
    mail_from: str = "vlbihub@localhost"
    mirror: str | None = None
    debug: bool = False
    hsts_days: int = Field(default=365, ge=0)
    hsts_subdomains: bool = False
    hsts_preload: bool = False
    max_upload_mb: int = Field(default=500, ge=1, le=1000)
    job_minutes: float = Field(default=240, gt=0)
    job_memory_mb: int = Field(default=8192, ge=512)
    # Short of the 10 s after which `docker stop` kills, so that unfinished jobs are handed back in time.
    stop_grace_s: float = Field(default=4, ge=0)
    heartbeat_s: float = Field(default=5, gt=0)

    @classmethod
    def read(cls, variables: Mapping[str, str]) -> Self:
        """An empty variable counts as unset. No message repeats a value, since it may hold a password."""
        try:
            return cls.model_validate({name: value for name, value in variables.items() if value})
        except ValidationError as error:
            problems = (f"{e['loc'][0]}: {e['msg'].removeprefix('Value error, ')}." for e in error.errors())
            raise InputError(" ".join(problems)) from None

    @field_validator(*_SCHEMES)
    @classmethod
    def _has_a_known_scheme(cls, value: str, about: ValidationInfo) -> str:
        schemes = _SCHEMES[str(about.field_name)]
        if not value.startswith(schemes):
            raise ValueError(f"It must start with {' or '.join(schemes)}")
        return value

    @field_validator("url")
    @classmethod
    def _is_a_host(cls, value: str) -> str:
        value = value.rstrip("/")
        if value.count("/") != 2:
            raise ValueError("It must name a host and no path, as in https://vlbi.example.org")
        return value


def require_team_settings() -> None:
    """Processes on several machines cannot make up what they must agree on."""
    if missing := [name for name in SHARED_BY_A_TEAM if not os.environ.get(name)]:
        raise InputError(f"Set {', '.join(missing)} in the environment, or use `vlbihub serve`.")
    if len(os.environ["SECRET_KEY"]) < _SHORTEST_SECRET:
        raise InputError(f"SECRET_KEY needs {_SHORTEST_SECRET} characters; try `openssl rand -hex 32`.")
