import re
import subprocess
from pathlib import Path

import pytest

from tests.cli.running import up
from tests.servers import environment_of, program

pytestmark = pytest.mark.slow

PAGE = Path(__file__).parents[2] / "docs" / "first-steps.md"


def test_the_first_steps_run_as_written_and_print_what_the_page_says(tmp_path):
    program("curl")
    page = PAGE.read_text()
    script = "\n".join(re.findall(r"```sh\n(.*?)```", page, re.DOTALL))
    with up(tmp_path, "--sandbox") as running:
        client_id, secret = running.credentials()
        done = subprocess.run(
            [program("bash"), "-euo", "pipefail", "-c", script],
            env=environment_of(url=running.url, client_id=client_id, client_secret=secret),
            capture_output=True,
            text=True,
        )

    assert done.returncode == 0, done.stdout + done.stderr
    assert '"type":"event.start"' in done.stdout
    assert f"It prints `{done.stdout.split()[-1]}`." in page
