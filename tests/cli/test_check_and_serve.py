import socket
import subprocess
import sys
from pathlib import Path
from urllib.request import urlopen

from tests.running import running


def test_check_prints_the_rows_as_read(ratelevel, tmp_path):
    file = tmp_path / "e.csv"
    file.write_text("State,Period,Earned Premium,Paid Losses\nNA,Q1 2024,100,\n0042,2024Q2,5,2\n")
    document = ratelevel("check", file, "--json").json
    assert document["kind"] == "experience"
    assert document["rows"] == [
        {"segment": "NA", "period": "2024Q1", "earned_premium": 100, "paid_losses": None},
        {"segment": "0042", "period": "2024Q2", "earned_premium": 5, "paid_losses": 2},
    ]
    assert "0042" in ratelevel("check", file).out


def test_check_names_the_file_row_column_and_cause(ratelevel, tmp_path):
    file = tmp_path / "e.csv"
    file.write_text("period,earned_premium,paid_losses\n2023,100,50\n2024,pending,60\n")
    ran = ratelevel("check", file, "--json")
    assert (ran.code, ran.out) == (2, "")
    assert f"{file}, row 3, column earned_premium: 'pending' is not a number" in ran.err


def test_help_imports_neither_dash_nor_pandas():
    program = (
        "import sys, cli\n"
        "try: cli.main(['--help'])\n"
        "finally: print({'dash', 'pandas', 'statsmodels'} & set(sys.modules))"
    )
    ran = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "forecast" in ran.stdout
    assert ran.stdout.endswith("set()\n")


def test_serve_refuses_to_listen_beyond_this_computer(ratelevel):
    ran = ratelevel("serve", "--host", "0.0.0.0")
    assert ran.code == 2
    assert "no sign-in" in ran.err


def test_serve_says_when_the_port_is_taken(ratelevel, home):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        ran = ratelevel("serve", "--port", taken.getsockname()[1])
    assert ran.code == 2
    assert "Choose another with --port" in ran.err


def test_python_app_py_serves(home):
    script = Path(__file__).parents[2] / "app.py"
    with running(home, (sys.executable, str(script))) as url, urlopen(f"{url}healthz") as answer:
        assert answer.status == 200
