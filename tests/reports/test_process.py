"""A report's process: its failure, its end, and the size past which none is started."""

import os
import signal
import subprocess
import sys
from functools import partial
from pathlib import Path

import pytest

from forecasting import InputError
from services.apart import made_apart
from services.platform import processes
from services.review import exhibits, sizes
from tests.cli.conftest import ratelevel  # noqa: F401
from tests.pages.test_drawing import drawer
from tests.reports import errands
from tests.running import until

REVIEW = "/books/schedule-p-total/review"
posix = pytest.mark.skipif(sys.platform == "win32", reason="It reads priorities and signals")


def running(pid):
    listed = subprocess.run(["ps", "-o", "stat=", "-p", str(pid)], capture_output=True, check=False)
    return listed.stdout.strip()[:1] not in (b"", b"Z")


def fetched(client, address):
    """On a busy machine, a process of low priority can take longer than one request may wait."""
    until(lambda: client.get(f"{address}&wait=60").status_code != 202, seconds=600)
    return client.get(address).data


@pytest.fixture
def stuck(client, workspace, monkeypatch):
    """A report that never ends: its job, and the ID of the process that has it."""
    with monkeypatch.context() as patch:
        patch.setattr(exhibits, "of_book", errands.endless)
        job = client.get(f"{REVIEW}.pdf?wait=0").json["status"].split("/")[-1]
        until(lambda: str.isdecimal(workspace.jobs.get(job).text), seconds=120)
    return job, int(workspace.jobs.get(job).text)


@posix
def test_a_killed_report_is_a_message_and_the_server_goes_on(client, workspace, stuck, caplog):
    job, pid = stuck
    assert os.getpriority(os.PRIO_PROCESS, pid) >= min(os.nice(0) + 5, 19)
    os.kill(pid, signal.SIGKILL)
    assert workspace.jobs.wait(job, 60).state == "failed"
    caplog.clear()
    assert client.get("/healthz").status_code == 200
    page = drawer(client, caplog)(f"/exhibits?book=schedule-p-total&job={job}")
    assert "The process that was making it stopped" in page
    assert fetched(client, f"{REVIEW}.pdf?short=1").startswith(b"%PDF")


@posix
def test_cancel_ends_a_report_that_has_stopped_answering(workspace, stuck):
    job, pid = stuck
    workspace.jobs.cancel(job)
    assert workspace.jobs.wait(job, 60).state == "cancelled"
    assert not running(pid)


def test_the_process_is_kept_and_shares_the_servers_results(workspace):
    workspace.cache.set("theirs", 41)
    pid, found = made_apart(workspace, errands.swap)
    assert (found, workspace.cache.get("its own")) == (41, 42)
    with pytest.raises(InputError, match="No such thing"):
        made_apart(workspace, errands.fail, InputError("No such thing"))
    assert made_apart(workspace, errands.swap)[0] == pid != os.getpid()


@pytest.mark.parametrize(
    ("error", "raised"), [(MemoryError(), processes.LostError), (KeyError("why"), RuntimeError)]
)
def test_an_error_in_the_process_reaches_its_server(error, raised, monkeypatch):
    monkeypatch.setattr(processes, "_idle", [])  # spare the one that has done its importing
    monkeypatch.setattr(processes, "_prepare", lambda: None)
    with pytest.raises(raised):
        processes.run(partial(errands.fail, None, error), {}, lambda: None)


@posix
def test_it_does_not_outlive_a_server_that_is_killed():
    code = "from services.platform import processes as p; it = p._Process()\n"
    code += "print(it._child.pid, it._folder, flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    root = Path(processes.__file__).parents[2]
    with subprocess.Popen([sys.executable, "-c", code], cwd=root, **pipes) as server:
        pid, folder = server.stdout.readline().strip().split(" ", 1)
        assert running(pid)
        server.kill()
    until(lambda: not running(pid), seconds=60)
    assert not Path(folder).exists()


def test_a_book_past_the_limit_is_offered_the_smaller_files(
    client,
    caplog,
    ratelevel,  # noqa: F811
    fixtures,
    tmp_path,
    monkeypatch,
):
    monkeypatch.setattr(sizes, "MOST_PERIODS", 3)
    with monkeypatch.context() as patch:
        patch.setattr("forecasting.review.inputs.ReviewInputs.fit", None)  # a refusal fits nothing
        for form in ("pdf", "xlsx"):
            refused = client.get(f"{REVIEW}.{form}")
            assert (refused.status_code, "short=1 or segment=NAME" in refused.text) == (422, True)
        folder, out = fixtures / "indication", tmp_path / "out.xlsx"
        given = [folder / "experience.csv", "--assumptions", folder / "assumptions.toml"]
        for command in (["indicate", *given, "--xlsx"], ["review", "export", "schedule-p-total"]):
            done = ratelevel(*command, out)
            assert (done.code, "--short or --segment NAME" in done.err) == (2, True)
    browser = client.get(f"{REVIEW}.xlsx", headers={"Accept": "text/html"})
    page = drawer(client, caplog)(browser.location)
    assert "3 periods in all" in page
    assert "short=1" in page
    assert "Download the workbook" not in page
    assert fetched(client, f"{REVIEW}.pdf?short=1").startswith(b"%PDF")
