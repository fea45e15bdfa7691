"""How this installation is set up."""

import os
import re
from dataclasses import dataclass
from pathlib import Path

from platformdirs import user_data_path

from forecasting import InputError


@dataclass(frozen=True, kw_only=True)
class Settings:
    home: Path
    path_prefix: str = "/"

    def __post_init__(self) -> None:
        if not re.fullmatch(r"/([\w-]+/)*", self.path_prefix):
            raise InputError(f"A path prefix looks like /ratelevel/, not '{self.path_prefix}'.")

    @classmethod
    def from_environment(cls) -> "Settings":
        home = os.environ.get("RATELEVEL_HOME") or user_data_path("ratelevel", appauthor=False)
        prefix = os.environ.get("RATELEVEL_PATH_PREFIX", "").strip("/")
        return cls(home=Path(home).expanduser(), path_prefix=f"/{prefix}/" if prefix else "/")
