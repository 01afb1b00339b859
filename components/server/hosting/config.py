"""The server's settings, each read from an environment variable ONEPRICE_<NAME>."""

import os
from functools import lru_cache
from typing import Annotated

from pydantic import Field, field_validator

from engine.core.settings import CommaSeparated, Settings
from engine.errors import InputError, SettingError

MAX_ARCHIVE_BYTES = 1_000_000_000  # a replication zip or a backup, sent from a browser
MAX_OWN_ARCHIVE_BYTES = 100_000_000_000  # the same on one's own computer


class Config(Settings):
    redis_url: str = ""
    prefix: str = Field("", pattern=r"^[A-Za-z0-9._~/-]*$")
    hosts: Annotated[tuple[str, ...], CommaSeparated] = ()
    proxies: int = Field(0, ge=0, le=10)
    password: str = ""
    shared: bool = False
    read_only: bool = False
    quota_mb: float = Field(5000, ge=0)
    cache_mb: float = Field(1000, gt=0)
    uploads_per_hour: int = Field(200, ge=0)
    jobs_per_hour: int = Field(200, ge=0)
    workers: int = Field(2, ge=1, le=64)
    job_seconds: float = Field(7200, gt=0)

    @field_validator("prefix")
    @classmethod
    def _without_final_slash(cls, prefix: str) -> str:
        return f"/{prefix.strip('/')}".rstrip("/")

    @property
    def for_others(self) -> bool:
        """Whether any setting shows that this server is not just its owner's."""
        signs = self.hosts, self.prefix, self.proxies, self.password, self.redis_url, self.read_only
        return self.shared or any(signs)


_VARIABLES = {name: f"ONEPRICE_{name.upper()}" for name in Config.model_fields}


@lru_cache(maxsize=1)
def _parse(given: tuple[tuple[str, str], ...]) -> Config:
    try:
        return Config.parse(dict(given))
    except SettingError as refusal:
        raise InputError(f"{_VARIABLES[refusal.name]}: {refusal.problem}") from None


def config() -> Config:
    return _parse(tuple((name, value) for name, key in _VARIABLES.items() if (value := os.environ.get(key))))
