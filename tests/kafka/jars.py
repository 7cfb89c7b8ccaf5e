"""Fetches Apache Kafka with Maven, once for each version of pom.xml, into the user's cache."""

import fcntl
import hashlib
import os
import subprocess
from functools import cache
from pathlib import Path

from tests.servers import program

POM = Path(__file__).with_name("pom.xml")


@cache
def class_path():
    caches = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "flexdesk"
    caches.mkdir(parents=True, exist_ok=True)
    folder = caches / f"kafka-{hashlib.sha256(POM.read_bytes()).hexdigest()[:12]}"
    with (caches / "kafka.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not folder.exists():
            unfinished = folder.with_suffix(".part")
            _fetch(unfinished)
            unfinished.rename(folder)
    return os.pathsep.join(sorted(map(str, folder.glob("*.jar"))))


def _fetch(folder):
    maven = [program("mvn"), "--batch-mode", "--quiet", "--strict-checksums", "--file", POM]
    goal = ["dependency:copy-dependencies", "-DincludeScope=runtime", f"-DoutputDirectory={folder}"]
    done = subprocess.run([*maven, *goal], capture_output=True, text=True, timeout=900)
    assert done.returncode == 0, f"Maven could not fetch Apache Kafka:\n{done.stdout}{done.stderr}"
