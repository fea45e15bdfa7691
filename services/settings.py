"""How this installation is set up."""

import os
import re
from dataclasses import dataclass, field
from pathlib import Path

from platformdirs import user_data_path

from forecasting import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    home: Path
    path_prefix: str = "/"
    database_url: str | None = field(default=None, repr=False)  # either may hold a password
    redis_url: str | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"/([\w-]+/)*", self.path_prefix):
            raise InputError(f"A path prefix looks like /ratelevel/, not '{self.path_prefix}'.")
        if self.redis_url and not self.redis_url.startswith(("redis://", "rediss://", "unix://")):
            raise InputError("RATELEVEL_REDIS_URL must look like redis://:PASSWORD@HOST:6379/0.")

    @property
    def database(self) -> Path | str:
        """Where the store is."""
        return self.database_url or self.home / "ratelevel.sqlite"

    @classmethod
    def from_environment(cls) -> "Settings":
        home = os.environ.get("RATELEVEL_HOME") or user_data_path("ratelevel", appauthor=False)
        prefix = os.environ.get("RATELEVEL_PATH_PREFIX", "").strip("/")
        return cls(
            home=Path(home).expanduser(),
            path_prefix=f"/{prefix}/" if prefix else "/",
            database_url=os.environ.get("RATELEVEL_DATABASE_URL") or None,
            redis_url=os.environ.get("RATELEVEL_REDIS_URL") or None,
        )
