"""The deployment's files, and the programs that check them."""

import json
import subprocess
import sys
from pathlib import Path

import yaml

from flexdesk.hosting.catalogue import NAMES, PORTAL
from tests.servers import program

ROOT = Path(__file__).parents[2]
DEPLOY = ROOT / "deploy"
SERVERS = (*NAMES, PORTAL)


def tool(name):
    return program(str(Path(sys.executable).parent / name), name)


def run(name, *args, **options):
    done = subprocess.run([tool(name), *map(str, args)], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def load(path):
    return yaml.safe_load((ROOT / path).read_text())


def alerts():
    groups = load("deploy/prometheus/alerts.yml")["groups"]
    return {rule["alert"]: rule for group in groups for rule in group["rules"]}


def panels():
    """By dashboard and title."""
    return {
        f"{path.stem}: {panel['title']}": panel
        for path in sorted(DEPLOY.glob("grafana/dashboards/*.json"))
        for panel in json.loads(path.read_text())["panels"]
    }
