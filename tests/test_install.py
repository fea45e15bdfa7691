"""The package works away from its checkout."""

import json
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path
from urllib.request import urlopen

import pytest

from data.release import VERSION
from tests.running import running

pytestmark = pytest.mark.install
ROOT = Path(__file__).parents[1]


def run(*command, cwd=None):
    ran = subprocess.run(command, cwd=cwd, capture_output=True, text=True, check=False)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return ran.stdout


def wheel(source, folder):
    run(sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, source)
    return next(folder.glob("*.whl"))


def contents(path):
    with zipfile.ZipFile(path) as archive:
        return {each.filename: each.CRC for each in archive.infolist()}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return wheel(ROOT, tmp_path_factory.mktemp("wheel"))


def repository(folder):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    unread = shutil.ignore_patterns(".venv", ".git", ".*cache", "__pycache__", "node_modules")
    shutil.copytree(ROOT, folder, ignore=unread)
    who = (
        "-c",
        "user.name=Test",
        "-c",
        "user.email=test@example.com",
        "-c",
        "commit.gpgsign=false",
    )
    for arguments in (["init"], ["add", "--all"], [*who, "commit", "--message", "Test"]):
        run("git", *arguments, cwd=folder)
    return f"git+{folder.as_uri()}"


def test_a_git_address_installs_the_same_files_as_the_folder(built, tmp_path):
    assert contents(wheel(repository(tmp_path / "source"), tmp_path / "wheel")) == contents(built)


def test_an_installed_copy_serves_pages_assets_and_samples(built, tmp_path):
    environment = {"base": tmp_path / "env", "platbase": tmp_path / "env"}
    venv.create(environment["base"], symlinks=sys.platform != "win32")
    scripts, packages = (
        Path(sysconfig.get_path(p, "venv", environment)) for p in ("scripts", "purelib")
    )
    pip = (sys.executable, "-m", "pip", "--python", environment["base"])
    run(*pip, "install", "--no-deps", built)
    # Borrow the dependencies, but not the link to the checkout, which only a site folder follows.
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    finding = "from importlib.util import find_spec; print(find_spec('app').origin)"
    where = run(scripts / "python", "-c", finding, cwd=tmp_path)
    assert Path(where.strip()).parent == packages
    assert (packages / f"ratelevel-{VERSION}.dist-info").is_dir()

    with running(tmp_path / "home", (scripts / "ratelevel", "serve"), cwd=tmp_path) as url:

        def get(path):
            with urlopen(url + path) as answer:
                return answer.read()

        assert b"/assets/all.css" in get("forecast")
        assert b"--accent" in get("assets/all.css")
        assert get("assets/fonts/inter.woff2").startswith(b"wOF2")
        assert json.loads(get("_dash-dependencies"))
        for book, kind in (("schedule-p-large", "experience"), ("new-york-1921", "notices")):
            assert get(f"books/{book}/tables/{kind}/1.xlsx").startswith(b"PK")
