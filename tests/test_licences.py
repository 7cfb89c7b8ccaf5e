"""The list of third-party licences keeps up with what the image carries."""

import re

from tools import licences

TEXT = licences.PAGE.read_text(encoding="utf-8")
COPYLEFT, BUNDLED = (TEXT.split("\n## ")[number] for number in (1, 2))


def test_the_table_is_as_the_pinned_requirements_would_write_it():
    assert re.search(r"\| fpdf2 \| [\d.]+ \| LGPL", TEXT)
    assert licences.page() == TEXT, "run `make licences`"


def test_copyleft_and_whatever_bundles_libraries_or_fonts_is_explained():
    for name, package in licences.packages():
        if re.search("GPL|MPL|EPL|Mozilla|General Public", licences.licence_of(package)):
            assert name in COPYLEFT
        if any(re.search(r"\.libs/|\.(ttf|otf|woff2?)$", str(each)) for each in package.files):
            assert f"| {name} |" in BUNDLED
    vendored = licences.ROOT.glob("portal/*/static/vendor/*")
    names = [each.name for each in vendored if "LICENSE" not in each.name]
    assert names
    assert [name for name in names if name not in BUNDLED] == []
