import pytest

from tests.backends import PASSWORD


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("RATELEVEL_JOB_THREADS", "-1"),
        ("RATELEVEL_JOB_SILENCE", "0"),
        ("RATELEVEL_CACHE_MEGABYTES", "1 GB"),
        ("RATELEVEL_LOG_LEVEL", "loud"),
        ("RATELEVEL_DATABASE_URL", "books.sqlite"),
    ],
)
def test_a_bad_setting_is_named(ratelevel, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    ran = ratelevel("worker")
    assert (ran.code, name in ran.err) == (2, True)


def test_a_database_that_refuses_stops_serve_with_one_message(ratelevel, monkeypatch, postgres):
    monkeypatch.setenv("RATELEVEL_DATABASE_URL", postgres.url("missing"))
    ran = ratelevel("serve", "--port", "0", "--workers", "2")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert ('"missing" does not exist' in ran.err, PASSWORD in ran.err) == (True, False)
