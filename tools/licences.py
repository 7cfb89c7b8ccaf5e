"""Writes the table of docs/licences.md, from the pinned requirements as they are installed."""

import re
from collections.abc import Iterator
from importlib.metadata import Distribution, distribution
from pathlib import Path

from packaging.requirements import Requirement

ROOT = Path(__file__).parents[1]
PAGE = ROOT / "docs/licences.md"
TABLE_HEAD = "| Package | Version | Licence |\n|---|---|---|\n"
IMAGE = {"sys_platform": "linux", "platform_system": "Linux", "os_name": "posix"}
IMAGE |= {"python_version": "3.11", "python_full_version": "3.11.14"}
LONGEST_NAME = 40
"""A longer `License` field is a licence's whole text."""


def page() -> str:
    """The page's prose as it stands, and the table as it should be."""
    prose = PAGE.read_text(encoding="utf-8").partition(TABLE_HEAD)[0]
    rows = (f"| {name} | {each.version} | {licence_of(each)} |\n" for name, each in packages())
    return prose + TABLE_HEAD + "".join(rows)


def packages() -> Iterator[tuple[str, Distribution]]:
    """Those that the image installs."""
    for line in re.findall(r"(?m)^\w[^\\\n]+", (ROOT / "requirements/run.txt").read_text()):
        pin = Requirement(line)
        if pin.marker is None or pin.marker.evaluate(IMAGE):
            installed = distribution(pin.name)
            if installed.version not in pin.specifier:
                raise LookupError(f"{pin} is pinned, but {installed.version} is installed")
            yield pin.name, installed


def licence_of(package: Distribution) -> str:
    """As its metadata declares it, in the most exact of the three ways that it may."""
    expressions, names, classifiers = (
        package.metadata.get_all(field, [])
        for field in ("License-Expression", "License", "Classifier")
    )
    names = [each for each in names if 0 < len(each) <= LONGEST_NAME]
    classified = [each.rpartition(" :: ")[2] for each in classifiers if each.startswith("License")]
    if not (declared := expressions or names or classified):
        raise LookupError(f"{package.name} declares no licence")
    return "; ".join(declared)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
