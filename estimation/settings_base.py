"""What every model of settings shares: grouped fields, presets, and errors in the user's terms."""

from collections.abc import Iterator, Mapping
from datetime import date
from difflib import get_close_matches
from typing import Annotated, Any, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from estimation.errors import InputError


def _split_names(value: object) -> object:
    return [name.strip() for name in value.split(",") if name.strip()] if isinstance(value, str) else value


def _station_name(text: str) -> str:
    name = "_".join(text.upper().split())
    if not name.isprintable():
        raise ValueError("a station's name holds a character that cannot be printed")
    return name


Day = Annotated[date, Field(ge=date(1970, 1, 1), le=date(2200, 1, 1))]
Names = Annotated[tuple[str, ...], BeforeValidator(_split_names)]
StationName = Annotated[str, AfterValidator(_station_name)]
StationNames = Annotated[tuple[StationName, ...], BeforeValidator(_split_names)]


def setting(group: str, default: object, title: str, description: str, **limits: Any) -> Any:
    return Field(default, title=title, description=description, json_schema_extra={"group": group}, **limits)


class BaseSettings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, validate_default=True)

    def __repr_args__(self) -> Iterator[tuple[str, object]]:
        """Only what differs from the default."""
        usual = type(self).model_fields
        return ((name, value) for name, value in self if value != usual[name].default)

    @classmethod
    def presets(cls) -> Mapping[str, Mapping[str, object]]:
        raise NotImplementedError

    @classmethod
    def build(cls, preset: str = "default", overrides: Mapping[str, object] | None = None) -> Self:
        """A preset with some values changed. Values may be text, as on the command line."""
        if preset not in cls.presets():
            raise InputError(f"There is no preset {preset!r}; choose one of {', '.join(cls.presets())}.")
        for key in overrides or {}:
            if key not in cls.model_fields:
                hints = "".join(f" Did you mean {k}?" for k in get_close_matches(key, cls.model_fields, n=1))
                raise InputError(f"There is no setting {key!r}.{hints}")
        try:
            return cls.model_validate({**cls.presets()[preset], **(overrides or {})})
        except ValidationError as error:
            first = error.errors()[0]
            cause = first["msg"].removeprefix("Value error, ").rstrip(".")
            raise InputError(f"Setting {first['loc'][0]}={first['input']!r}: {cause}.") from None
