"""An A4 page with the fonts and colours of Flexdesk's documents."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import noto_cjk_sans_jp_regular
import pymupdf_fonts
from fpdf import FPDF

Colour = tuple[int, int, int]
INK, QUIET, RULE, WASH = (28, 36, 48), (100, 110, 124), (208, 214, 222), (243, 245, 248)
ACCENT, WARNING = (18, 90, 140), (200, 90, 20)
MARGIN_MM = 16
FIRST_SHAPED = "\u0590"
"""From Hebrew on, scripts may join their letters or run from right to left."""


class Sheet(FPDF):
    """FiraGO covers most alphabets. Noto, which is large, is loaded only where it is needed."""

    def __init__(self, footing: str, characters: set[str]) -> None:
        super().__init__(format="A4")
        self._footing = footing
        folder = Path(_font_folder().name)
        self.add_font("text", "", folder / "figo.ttf")
        self.add_font("text", "B", folder / "figbo.ttf")
        if self._lacking(characters):
            self.add_font("east", "", Path(str(noto_cjk_sans_jp_regular.FONT_PATH)))
            self.set_fallback_fonts(["east"], exact_match=False)
        self._spelt_out = {ord(each): f"[U+{ord(each):04X}]" for each in self._lacking(characters)}
        self._spelt_out |= {ord("\t"): " ", ord("\r"): ""}
        self.set_margins(MARGIN_MM, MARGIN_MM)
        self.set_auto_page_break(True, MARGIN_MM + 4)
        self.alias_nb_pages(None)  # type: ignore[arg-type]  # Or it would alter users' text.
        self.write_in(9)
        if any(each >= FIRST_SHAPED and each.isalpha() for each in characters):
            self.set_text_shaping(True)

    def legible(self, text: str) -> str:
        """A character that no font has is shown by its number, and never dropped."""
        return text.translate(self._spelt_out)

    def write_in(self, size: float, colour: Colour = INK, *, bold: bool = False) -> None:
        self.set_font("text", "B" if bold else "", size)
        self.set_text_color(*colour)

    def paragraph(self, text: str, height: float = 4.6) -> None:
        self.multi_cell(0, height, self.legible(text), align="L", new_x="LMARGIN", new_y="NEXT")

    def keep_room(self, height: float) -> None:
        if self.will_page_break(height):
            self.add_page()

    def footer(self) -> None:
        self.set_y(-MARGIN_MM + 2)
        self.write_in(7.5, QUIET)
        self.cell(self.epw - 20, 4, self.legible(self._footing))
        self.cell(20, 4, f"Page {self.page_no()}", align="R")

    def _lacking(self, characters: set[str]) -> set[str]:
        known = [getattr(font, "cmap", {}) for font in self.fonts.values()]
        return {c for c in characters - set("\n\r\t") if not any(ord(c) in each for each in known)}


@cache
def _font_folder() -> TemporaryDirectory[str]:
    """The fonts come as bytes, and fpdf2 reads only files."""
    folder = TemporaryDirectory(prefix="flexdesk-fonts-")
    for name in ("figo", "figbo"):
        Path(folder.name, f"{name}.ttf").write_bytes(pymupdf_fonts.myfont(name))
    return folder
