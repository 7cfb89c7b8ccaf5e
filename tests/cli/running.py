"""Runs the command as a user would."""

import re
import subprocess
from contextlib import contextmanager
from dataclasses import dataclass

from tests.servers import FLEXDESK, environment_of, process


def flexdesk(*args, status=0, **settings):
    command = [*FLEXDESK, *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, env=environment_of(**settings))
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done


@dataclass
class Running:
    process: subprocess.Popen
    url: str
    lines: list

    def credentials(self):
        """Only the first start prints them."""
        self.lines += [self.process.stdout.readline() for _ in range(3)]
        return re.findall(r"FLEXDESK_CLIENT_\w+=(\w+)", "".join(self.lines))


@contextmanager
def up(folder, *args, **settings):
    command = [*FLEXDESK, "up", "--data", folder / "data", "--port", "0", *args]
    with (
        (folder / "up.log").open("a") as log,
        process(
            command, stdout=subprocess.PIPE, stderr=log, text=True, env=environment_of(**settings)
        ) as child,
    ):
        lines = [child.stdout.readline(), child.stdout.readline()]
        found = re.search(r"http://[0-9.:]+", lines[0])
        assert found, (folder / "up.log").read_text()
        yield Running(child, found[0], lines)
