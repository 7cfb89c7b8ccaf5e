"""mypy finds a misspelt field or column, which the libraries' own types would let through."""

import subprocess
import sys
from pathlib import Path

import pytest

SAMPLE = """
from flexdesk_shared.db.tables import outbox
from flexdesk_shared.messages.register import Zone

zone = Zone(id="z", name="Z").but(name="Y").revised(location=None)
print(outbox.c.topic, outbox.c.keys())
zone.but(nmae="Y")
zone.revised(name=1)
print(outbox.c.topci)
"""


@pytest.mark.slow
def test_only_the_three_mistakes_are_found(tmp_path):
    (tmp_path / "sample.py").write_text(SAMPLE)
    command = [sys.executable, "-m", "mypy", tmp_path / "sample.py"]
    done = subprocess.run(command, cwd=Path(__file__).parents[1], capture_output=True, text=True)
    errors = [line for line in done.stdout.splitlines() if ": error:" in line]
    assert [line.split(":")[1] for line in errors] == ["7", "8", "9"], done.stdout + done.stderr
