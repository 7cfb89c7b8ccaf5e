"""Draws a document as a PDF."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple

from flexdesk_settlement.documents import charts
from flexdesk_settlement.documents.layout import (
    Bars,
    Block,
    Document,
    Facts,
    Heading,
    Table,
    Traces,
    Words,
)
from flexdesk_settlement.documents.sheet import ACCENT, INK, QUIET, RULE, WASH, Sheet

LINE_MM = 4.2
PADDING_MM = 0.7
FACT_NAME_MM = 42
FOOTING_CHARACTERS = 90


def render(document: Document) -> bytes:
    footing = f"{document.title}: {document.subtitle}"
    if len(footing) > FOOTING_CHARACTERS:
        footing = footing[:FOOTING_CHARACTERS] + "…"
    sheet = Sheet(footing, {each for text in _texts(astuple(document)) for each in text})
    sheet.set_title(footing)
    sheet.set_lang("en-GB")
    sheet.set_creator("Flexdesk")
    if document.made_at:
        sheet.set_creation_date(document.made_at)
    sheet.add_page()
    sheet.write_in(19, ACCENT, bold=True)
    sheet.paragraph(document.title, 9)
    sheet.write_in(12)
    sheet.paragraph(document.subtitle, 6.5)
    sheet.ln(4)
    for block in document.blocks:
        _draw(sheet, block)
    return bytes(sheet.output())


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for each in value:
            yield from _texts(each)


def _draw(sheet: Sheet, block: Block) -> None:
    match block:
        case Heading(text):
            sheet.keep_room(55)
            sheet.ln(3)
            sheet.write_in(11.5, ACCENT, bold=True)
            sheet.paragraph(text, 6)
        case Words(text):
            sheet.write_in(9)
            sheet.paragraph(text)
        case Facts(pairs):
            for name, value in pairs:
                sheet.keep_room(10)
                sheet.write_in(9, QUIET)
                sheet.cell(FACT_NAME_MM, 5, name)
                sheet.write_in(9)
                sheet.paragraph(value, 5)
            sheet.ln(1.5)
        case Table():
            _table(sheet, block)
        case Bars():
            charts.draw_bars(sheet, block)
        case Traces():
            charts.draw_traces(sheet, block)
    sheet.ln(2.5)


def _table(sheet: Sheet, table: Table) -> None:
    """fpdf2's own tables wrap every cell, which is slow for a month of minutes."""
    widths = [sheet.epw * each / sum(table.widths) for each in table.widths]

    def header() -> None:
        sheet.write_in(8, INK, bold=True)
        sheet.set_fill_color(*WASH)
        sheet.rect(sheet.l_margin, sheet.y, sheet.epw, LINE_MM + 2 * PADDING_MM, style="F")
        _row(sheet, [[each] for each in table.header], widths, table.figures_from)
        sheet.write_in(8)

    sheet.keep_room(5 * LINE_MM)
    header()
    for row in table.rows:
        cells = [_wrapped(sheet, text, width) for text, width in zip(row, widths, strict=True)]
        height = LINE_MM * max(map(len, cells)) + 2 * PADDING_MM
        if sheet.will_page_break(min(height, sheet.eph / 2)):
            sheet.add_page()
            header()
        _row(sheet, cells, widths, table.figures_from)
    sheet.keep_room(5.5 * len(table.totals) + 1)
    sheet.ln(1)
    for at, (name, amount) in enumerate(table.totals, 1):
        sheet.write_in(9, bold=at == len(table.totals))
        sheet.cell(sheet.epw - 32, 5.5, name, align="R")
        sheet.cell(32, 5.5, amount, align="R", new_x="LMARGIN", new_y="NEXT")


def _wrapped(sheet: Sheet, text: str, width: float) -> list[str]:
    text = sheet.legible(text)
    if "\n" not in text and text.isascii() and sheet.get_string_width(text) <= width - 2:
        return [text]
    lines = sheet.multi_cell(width, LINE_MM, text, align="L", dry_run=True, output="LINES")
    return list(lines)  # type: ignore[arg-type]


def _row(sheet: Sheet, cells: list[list[str]], widths: Sequence[float], figures_from: int) -> None:
    sheet.ln(PADDING_MM)
    for line in range(max(map(len, cells))):
        for at, (lines, width) in enumerate(zip(cells, widths, strict=True)):
            text = lines[line] if line < len(lines) else ""
            sheet.cell(width, LINE_MM, text, align="R" if at >= figures_from else "L")
        sheet.ln(LINE_MM)
    sheet.ln(PADDING_MM)
    sheet.set_draw_color(*RULE)
    sheet.set_line_width(0.1)
    sheet.line(sheet.l_margin, sheet.y, sheet.l_margin + sheet.epw, sheet.y)
