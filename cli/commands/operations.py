"""`ratelevel serve`, `backup`, `restore` and `worker`."""

import signal
import threading
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from cli import opening
from cli.flags import AsJson
from cli.printing import output

if TYPE_CHECKING:
    from data.store.backups import Manifest


def serve(
    host: Annotated[str, "An address to listen on. Beyond loopback it needs a user."] = "127.0.0.1",
    port: Annotated[int, Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    workers: Annotated[
        int, Option(min=1, max=64, help="Web processes. With several, jobs get one more.")
    ] = 1,
) -> None:
    """Serve the dashboard."""
    import app
    from server.serving import serve_forever

    with opening.settings() as settings:
        serve_forever(lambda each: app.create_app(each).server, settings, host, port, workers)


def backup(
    archive: Annotated[Path, Argument(help="The ZIP file to write.")],
    force: Annotated[bool, "Replace an earlier backup."] = False,
    as_json: AsJson = False,
) -> None:
    """Copy every book, version and user into one archive. The server may be running."""
    from data.store.backups import back_up
    from data.store.records import Store

    with opening.settings() as settings:
        database = settings.database
        if isinstance(database, Path) and not database.exists():
            output.refuse(f"There is no database at {database}. Is RATELEVEL_HOME right?")
        if isinstance(database, Path) and archive.exists() and archive.samefile(database):
            output.refuse(f"{archive} is the database itself. Choose another name.")
        if archive.exists() and not force:
            output.refuse(f"{archive} exists. Choose another name, or add --force.")
        with closing(Store(database, upgrade=False)) as store:
            manifest = back_up(store, archive)
    _report(f"{store.name} is backed up in {archive}", archive, manifest, as_json=as_json)


def restore(
    archive: Annotated[Path, Argument(help="A file that `backup` wrote.")],
    replace: Annotated[bool, "Back up the work in the database, then replace it."] = False,
    check: Annotated[bool, "Only check the archive."] = False,
    as_json: AsJson = False,
) -> None:
    """Fill the database from a backup, whether that came from SQLite or PostgreSQL."""
    from data.store import backups
    from data.store.records import Store, utc_now
    from services.accounts.users import local_name

    with opening.settings() as settings:
        manifest = backups.check(archive)  # before a database is made or upgraded for it
        if check:
            _report(f"{archive} is complete", archive, manifest, as_json=as_json)
            return
        earlier = settings.home / f"before-restore-{utc_now():%Y%m%d-%H%M%S-%f}.zip"
        with closing(Store(settings.database)) as store:
            backups.restore(
                store, archive, replaced_to=earlier if replace else None, actor=local_name()
            )
    title, replaced = f"{archive} is restored to {store.name}", earlier.exists()
    _report(title, archive, manifest, earlier if replaced else None, as_json=as_json)


def worker(
    threads: Annotated[int, Option(min=1, help="How many jobs it runs at once.")] = 2,
) -> None:
    """Run imports, backtests and reports from the queue, until stopped."""
    from services.platform import logs

    stopping = threading.Event()

    def stop(number: int, _frame: object) -> None:
        stopping.set()
        signal.signal(number, signal.SIG_DFL)  # a second one does not wait

    with opening.workspace() as space:
        logs.configure(space.settings)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, stop)
        output.say(f"Taking jobs for {space.store.name}. Press Ctrl+C to stop.")
        space.jobs.serve(threads, lambda: not stopping.is_set())


def _report(
    title: str, archive: Path, manifest: "Manifest", replaced: Path | None = None, *, as_json: bool
) -> None:
    counts = {name: manifest.rows.get(name, 0) for name in ("books", "versions", "users")}
    if as_json:
        kept = replaced and str(replaced)
        output.print_json(
            {"archive": str(archive), "made_at": manifest.made_at, **counts, "replaced": kept}
        )
        return
    held = ", ".join(f"{n:,} {name[:-1] if n == 1 else name}" for name, n in counts.items())
    output.say(f"{title}: {held}, as of {manifest.made_at} UTC.")
    if replaced:
        output.say(f"What it replaced is kept in {replaced}.")
