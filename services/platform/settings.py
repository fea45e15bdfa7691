"""How this installation is set up."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from urllib.parse import urlsplit

from platformdirs import user_data_path
from pydantic import NonNegativeInt, PositiveInt

from data.environment import NO_VARIABLE, Lowercase, read_variables
from forecasting import InputError
from forecasting.core.checks import require_ratio
from services.platform.sign_in_settings import SignInSettings


@dataclass(frozen=True, kw_only=True)
class Settings:
    home: Path
    path_prefix: str = "/"
    database_url: str | None = field(default=None, repr=False)  # either may hold a password
    redis_url: str | None = field(default=None, repr=False)
    cache_megabytes: PositiveInt = 1024  # of results, in each process
    job_threads: NonNegativeInt = 4  # jobs that a web process runs at once; 0 leaves all to workers
    job_silence: PositiveInt = (
        30  # seconds without a heartbeat after which a job is shown as failed
    )
    shortfall_threshold: float = 0.05  # of premium, above which a book needs attention
    log_level: Lowercase = "info"
    sign_in: SignInSettings = field(default_factory=SignInSettings, metadata=NO_VARIABLE)

    def __post_init__(self) -> None:
        if not re.fullmatch(r"/([\w-]+/)*", self.path_prefix):
            raise InputError(f"A path prefix looks like /ratelevel/, not '{self.path_prefix}'.")
        if self.redis_url and not _is_redis_url(self.redis_url):
            raise InputError(
                "RATELEVEL_REDIS_URL must look like redis://:PASSWORD@HOST:6379/0, "
                "with any @, /, # or ? in the password percent-encoded."
            )
        require_ratio("RATELEVEL_SHORTFALL_THRESHOLD", self.shortfall_threshold, 0, 1)
        if self.log_level not in ("debug", "info", "warning", "error"):
            raise InputError(
                f"RATELEVEL_LOG_LEVEL is debug, info, warning or error, not '{self.log_level}'."
            )

    @property
    def database(self) -> Path | str:
        """Where the store is."""
        return self.database_url or self.home / "ratelevel.sqlite"

    @property
    def queue_file(self) -> Path:
        return self.home / "queue.sqlite"

    @classmethod
    def from_environment(cls) -> "Settings":
        given = read_variables(cls)
        home = given.pop("home", None) or user_data_path("ratelevel", appauthor=False)
        if prefix := given.pop("path_prefix", "").strip("/"):
            given["path_prefix"] = f"/{prefix}/"
        return cls(home=home.expanduser(), sign_in=SignInSettings.from_environment(), **given)


def _is_redis_url(url: str) -> bool:
    try:
        parts = urlsplit(url)
        sound = parts.hostname and parts.port != 0 and re.fullmatch(r"(/\d*)?", parts.path)
    except ValueError:
        return False
    return (
        bool(sound)
        and parts.scheme in ("redis", "rediss")
        and "@" not in parts.query + parts.fragment
    )
