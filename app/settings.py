"""Every setting. Each is read from the variable `SOMMERFELD_<NAME>`, and docs/deployment.md lists them."""

import os
import re
from importlib.util import find_spec
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import platformdirs
from pydantic import BeforeValidator, Field, FilePath, SecretStr, ValidationError, field_validator, model_validator
from pydantic_settings import BaseSettings, NoDecode, SettingsConfigDict

PREFIX = "SOMMERFELD_"


def _split(given: Any) -> Any:
    if not isinstance(given, str):
        return given
    if not (parts := [part.strip() for part in given.split(",") if part.strip()]):
        raise ValueError("It has only separators. Give one or more values, parted by commas")
    return parts


Seconds = Annotated[float, Field(gt=0, le=1e9)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix=PREFIX, env_ignore_empty=True, hide_input_in_errors=True, frozen=True)

    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    published_on: str | None = None
    api_keys: Annotated[list[SecretStr], NoDecode, BeforeValidator(_split)] = []
    cors_origins: Annotated[list[str], NoDecode, BeforeValidator(_split)] = []

    threads: int | None = Field(None, ge=1, le=1024)
    queue: int = Field(32, ge=0)
    request_seconds: Seconds = 120
    memory_mb: int = Field(1400, ge=1)
    stop_seconds: int = Field(20, ge=0)

    data_dir: Path = Field(default_factory=lambda: platformdirs.user_data_path("sommerfeld"))
    job_workers: int = Field(2, ge=1, le=1024)
    job_queue: int = Field(1000, ge=1)
    job_seconds: Seconds = 6 * 3600
    job_expiry_seconds: Seconds = 7 * 24 * 3600
    job_disk_mb: int = Field(2000, ge=1)

    scheduler: str | None = None
    scheduler_ca_file: FilePath | None = None
    scheduler_cert_file: FilePath | None = None
    scheduler_key_file: FilePath | None = None

    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    @classmethod
    def private(cls, **given: Any) -> Self:
        """For one user on this computer. The address, origins and cluster of a deployment here play no part."""
        unset = {name: None for name in cls.model_fields if name.startswith("scheduler") or name == "published_on"}
        fields: dict[str, Any] = {"host": "127.0.0.1", "port": 0, "cors_origins": [], **unset, **given}
        return cls(**fields)

    @field_validator("api_keys")
    @classmethod
    def _keys_fit_a_header(cls, keys: list[SecretStr]) -> list[SecretStr]:
        if not all(re.fullmatch("[!-~]+", key.get_secret_value()) for key in keys):
            raise ValueError("A key travels in a header. Use ASCII letters, digits and punctuation, with no spaces")
        return keys

    @field_validator("cors_origins")
    @classmethod
    def _origins_have_no_path(cls, origins: list[str]) -> list[str]:
        if not all(re.fullmatch(r"\*|\w[\w+.-]*://[^/\s]+", origin) for origin in origins):
            raise ValueError("Give each as scheme and host with no path, such as https://example.org")
        return origins

    @field_validator("scheduler")
    @classmethod
    def _dask_is_installed(cls, address: str | None) -> str | None:
        if address and not find_spec("distributed"):
            raise ValueError('It needs Dask. Install the `cluster` extra, as in `pip install ".[cluster]"`')
        if address and not re.fullmatch(r"((tcp|tls)://)?[^/\s]+:\d+", address):
            raise ValueError("Give it as tcp://host:port, or as tls://host:port")
        return address

    @model_validator(mode="after")
    def _tls_is_whole(self) -> Self:
        uses_tls = (self.scheduler or "").startswith("tls://")
        if uses_tls and not (self.scheduler_ca_file and self.scheduler_cert_file):
            raise ValueError(f"{PREFIX}SCHEDULER is tls://. Set {PREFIX}SCHEDULER_CA_FILE and _CERT_FILE too")
        if not uses_tls and (self.scheduler_ca_file or self.scheduler_cert_file or self.scheduler_key_file):
            raise ValueError(f"TLS files are set. Give {PREFIX}SCHEDULER as tls://host:port, or unset them")
        return self


def unknown_variables() -> list[str]:
    """Those with the prefix that are no setting. `SOMMERFELD_API_KEY`, which is the client's, is the one to fear."""
    known = {PREFIX + name.upper() for name in (*Settings.model_fields, "url")}
    return sorted(name for name in os.environ if name.startswith(PREFIX) and name.upper() not in known)


def faults(error: ValidationError) -> list[str]:
    """A line for each bad setting, which names its variable and never shows its value."""
    return [
        "".join(f"{PREFIX}{str(name).upper()}: " for name in each["loc"][:1])
        + f"{each['msg'].removeprefix('Value error, ')}."
        for each in error.errors()
    ]
