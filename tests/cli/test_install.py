"""What a user gets from a wheel, and how little the calculators load."""

import json
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

import pytest

import flexdesk
from flexdesk.demo.weekly import write_folder

pytestmark = pytest.mark.slow

ROOT = Path(__file__).parents[2]
HEAVY = {"fastapi", "uvicorn", "asyncpg", "aiokafka", "sqlalchemy", "alembic", "power_grid_model"}
HEAVY |= {"pandas", "matplotlib", "fpdf", "highspy", "pandapower", "scipy"}
VIABILITY = "viability --cost 1e6 --due-years 1 --defer-years 4 --operating-cost 0 --mw 1 "
COMMANDS = [
    "--help",
    "settle month --month 2026-01",
    "meter read month/chp.csv",
    "sustain-value --month 2026-01 --homes 100 --target-kw 50",
    VIABILITY + "--days 10 --mwh 10",
    "market clear book.csv --relief-mw 1 --approach fund",
]


def test_the_public_api_is_three_names():
    assert flexdesk.__all__ == ["ApiError", "Client", "verify_webhook"]
    assert all(callable(getattr(flexdesk, name)) for name in flexdesk.__all__)


@pytest.fixture(scope="module")
def inputs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("inputs")
    write_folder(folder / "month")
    (folder / "book.csv").write_text(
        "name,kind,output_mw,sensitivity,offer_price\na,constrained,2,1,50\nb,firm,2,1,20\n"
    )
    return folder


@pytest.mark.parametrize("command", COMMANDS, ids=lambda command: command.split()[0])
def test_help_and_the_calculators_load_no_server_or_power_flow_library(command, inputs):
    arguments = [sys.executable, "-X", "importtime", "-m", "flexdesk", *command.split()]
    done = subprocess.run(arguments, cwd=inputs, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-500:]
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "typer" in loaded
    assert not loaded & HEAVY


def test_a_wheel_holds_all_that_the_demo_needs(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "site")
    assert all(path.name.startswith("flexdesk") for path in (tmp_path / "site").iterdir())

    # -S keeps the checkout's own editable install out of sight.
    libraries = f"{tmp_path / 'site'}:{sysconfig.get_path('purelib')}"
    done = subprocess.run(
        [sys.executable, "-S", "-m", "flexdesk", "demo", "--json"],
        cwd=tmp_path,
        env={"PYTHONPATH": libraries},
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stderr
    lines = [line for each in json.loads(done.stdout)["statements"] for line in each["lines"]]
    assert {"secure", "dynamic", "restore", "su", "sustain-evening"} <= {
        e["service"] for e in lines
    }
    assert "Hearth Energy batteries" in {line["unit"] for line in lines}
