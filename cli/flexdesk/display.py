"""Printing for a person. Users' text is printed as text, never as markup or terminal codes."""

import json
import sys
from collections.abc import Collection, Iterable, Sequence

from pydantic_core import to_jsonable_python
from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

PIPE_WIDTH = 160


def print_json(value: object) -> None:
    print(json.dumps(to_jsonable_python(value), indent=2))


def print_table(
    title: str | None,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    *,
    figures: Collection[str] = (),
    totals: Iterable[Sequence[object]] = (),
) -> None:
    """Prints a table. `figures` names the columns that line up on the right."""
    columns = (
        Column(_text(name), justify="right" if name in figures else "left", overflow="fold")
        for name in header
    )
    table = Table(*columns, box=box.SIMPLE_HEAD, show_header=any(header), pad_edge=False)
    for row in rows:
        table.add_row(*map(_text, row))
    table.add_section()
    for row in totals:
        table.add_row(*map(_text, row), style="bold")
    console = Console(width=None if sys.stdout.isatty() else PIPE_WIDTH)
    if title:
        console.print(_text(title), style="bold")
    console.print(table)


def print_facts(title: str | None, facts: Iterable[tuple[str, object]]) -> None:
    print_table(title, ["", ""], facts)


def _text(value: object) -> Text:
    text = "" if value is None else str(value)
    return Text("".join(c if c.isprintable() or c == "\n" else "\ufffd" for c in text))
