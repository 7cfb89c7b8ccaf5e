"""The light client, installed alone into a fresh environment, as a participant would."""

import os
import sys
import venv

from tests.deploy.files import ROOT, run

MOST_BYTES = 40_000_000
IMPORT_ALL = """
import importlib, importlib.resources, importlib.util, pkgutil, flexdesk_client
for each in pkgutil.walk_packages(flexdesk_client.__path__, "flexdesk_client."):
    importlib.import_module(each.name)
assert importlib.resources.files("flexdesk_client").joinpath("py.typed").is_file()
assert importlib.util.find_spec("flexdesk_shared") is None
"""


def test_the_client_installs_alone_in_under_40_mb(tmp_path):
    build = "-m", "hatchling", "build", "--target", "wheel", "--directory", tmp_path
    run(sys.executable, *build, cwd=ROOT / "client")
    (wheel,) = tmp_path.glob("*.whl")
    venv.create(tmp_path / "fresh")
    python = str(tmp_path / "fresh/bin/python")
    pins = tmp_path / "pins.txt"
    lines = (ROOT / "requirements/run.txt").read_text().splitlines()
    pins.write_text("\n".join(line.rstrip(" \\") for line in lines if "==" in line))
    run(sys.executable, "-m", "pip", "--python", python, "install", "--constraint", pins, wheel)
    run(python, "-c", IMPORT_ALL, cwd=tmp_path, env={"PATH": os.defpath})
    size = sum(path.lstat().st_size for path in (tmp_path / "fresh/lib").rglob("*"))
    print(f"{size / 1e6:.1f} MB")
    assert 5_000_000 < size < MOST_BYTES
