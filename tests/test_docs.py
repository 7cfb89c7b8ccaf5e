"""The manual keeps up with the code."""

import re
from pathlib import Path

import pytest

from flexdesk.hosting.describe import documents

ROOT = Path(__file__).parents[1]
PAGES = sorted(
    page
    for pattern in ("README.md", "docs/*.md", "services/*/README.md", "*/README.md")
    for page in ROOT.glob(pattern)
    if not page.parent.name.startswith(".")
)


def test_the_generated_documents_are_as_the_code_would_write_them():
    stale = [name for name, text in documents().items() if _read(ROOT / "docs" / name) != text]
    assert not stale, "run `make api-docs`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", _read(page)):
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists(), link
        assert not anchor or anchor in _anchors(target), link


def test_the_readme_lists_every_page():
    listed = set(re.findall(r"\(docs/([\w-]+\.md)", _read(ROOT / "README.md")))
    assert listed == {page.name for page in ROOT.glob("docs/*.md")}


def _read(path):
    return path.read_text(encoding="utf-8")


def _anchors(page):
    headings = re.findall(r"^#+ (.*)", _read(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}
