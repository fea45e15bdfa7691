"""A company's set-up: sign-in, two web workers and a job worker, on PostgreSQL and Redis."""

import os
import re
import signal
from contextlib import ExitStack, closing

from data.store.records import Store
from services.accounts.users import Role, Users
from tests.backends import PASSWORD, Postgres, Redis, for_tests
from tests.browser.actions import expect, go, new_book, save, settled
from tests.running import SERVE, running, until

LOSSES = "period,earned_premium,reported_losses\n" + "".join(
    f"{year},1000,730\n" for year in range(2015, 2025)
)


def test_an_actuary_uploads_while_the_servers_falter(page, faults, tmp_path):
    log, password = tmp_path / "log", "a long walk to the office"

    def workers(kind):
        return [int(n) for n in re.findall(rf"\[(\d+)\] \S+ {kind} worker is", log.read_text())]

    def drop(name):
        file = {"name": name, "mimeType": "text/csv", "buffer": LOSSES.encode()}
        page.get_by_label("Upload experience", exact=True).set_input_files(file)

    with ExitStack() as stack:
        postgres, redis = (stack.enter_context(for_tests(each)) for each in (Postgres, Redis))
        database = postgres.new_database()
        with closing(Store(database)) as store:
            Users(store).add("ann", Role.ACTUARY, password, "test")
        servers = running(
            tmp_path,
            (*SERVE, "--workers", "2"),
            log=stack.enter_context(log.open("a")),
            RATELEVEL_DATABASE_URL=database,
            RATELEVEL_REDIS_URL=redis.url,
            RATELEVEL_PATH_PREFIX="rates",
        )
        page.goto(f"{stack.enter_context(servers)}data")
        page.get_by_label("Name").fill("ann")
        page.get_by_label("Password").fill(password)
        page.get_by_role("button", name="Sign in").click()
        settled(page)
        new_book(page, "Ours")

        # With the job worker paused, the job waits, survives a reload and can be cancelled.
        (job_worker,) = until(lambda: workers("Job"))
        os.kill(job_worker, signal.SIGSTOP)
        drop("first.csv")
        expect(page.locator(".job")).to_contain_text("Waiting for a worker")
        page.reload()
        page.locator(".job").get_by_role("button", name="Cancel").click()
        expect(page.locator("main")).to_contain_text("was canceled")

        # Killed, it is replaced, and the page draws itself when the new one has done the job.
        go(page, "Data")
        drop("second.csv")
        expect(page.locator(".job")).to_be_visible()
        os.kill(job_worker, signal.SIGKILL)
        save(page, "second.csv")
        go(page, "Overview")
        expect(page.locator("h1")).to_contain_text("73.0%")
        assert (len(workers("Web")), len(workers("Job")), faults) == (2, 2, [])

        with postgres.stopped():
            page.get_by_role("navigation").get_by_role("link", name="Data").click()
            expect(page.locator("#toast")).to_contain_text("The database is not answering")
        page.reload()
        settled(page)

        # The server is killed with an upload sent and not yet answered.
        for pid in workers("Web"):
            os.kill(pid, signal.SIGSTOP)
        with page.expect_request("**/tables/experience/**"):
            drop("third.csv")
    expect(page.locator("#toast")).to_contain_text("third.csv was not uploaded")
    assert PASSWORD not in log.read_text()
    faults.clear()  # the browser reports each request that failed
