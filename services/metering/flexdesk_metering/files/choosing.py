"""Which rows and which column of a file hold the series that is wanted."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from flexdesk_metering.files import headings
from flexdesk_metering.files.axes import axes_in
from flexdesk_metering.files.evidence import CHANNEL, COLUMN, METER, Clue, Findings, Question
from flexdesk_metering.files.models import FileOptions
from flexdesk_metering.files.sheet import Sheet
from flexdesk_shared.errors import BadInput
from flexdesk_shared.mpan import as_typed
from flexdesk_shared.tables.grid import heading_key, quoted

ACTIVE_CHANNEL = re.compile(r"(?i)a[ie]|a[+-]|(active )?(im|ex)port( [km]?wh?)?")
REACTIVE_CHANNEL = re.compile(r"(?i)r[ie]|r[+-]|reactive( .*)?")
AN_MPAN = re.compile(r"([0-9]{5}[0-9A-Za-z]{3})?[0-9]{13}")
MOST_TERMS = 24


@dataclass(frozen=True)
class Candidate:
    """A column of numbers, or a matrix's set of them."""

    name: str
    heading: str
    filled: bool


def listed(names: Sequence[str], most: int = 5) -> str:
    return ", ".join(map(quoted, names[:most])) + (", …" if len(names) > most else "")


def terms_of(sheet: Sheet, options: FileOptions) -> list[tuple[int, FileOptions]]:
    """The series that the options add up or net, each with 1 or -1 and its own options."""
    if not re.search("[+−-]", f"{options.column} {options.channel} {options.meter}"):
        return [(1, options)]
    names = [sheet.name_of(at) for at in range(sheet.body.width)]
    names += [axis.label for axis in axes_in(sheet.header)]
    names += [word for name in names for word in name.split()]
    if options.channel or options.meter:
        labels = label_columns(sheet, range(sheet.body.width))
        names += [cell for at in labels for cell in sheet.distinct(at, 10_000)]
    exact, keys = set(map(_key, names)), set(map(heading_key, names)) - {""}

    def is_known(name: str) -> bool:
        return _key(name) in exact or (heading_key(name) in keys and not re.search(r"\+| -", name))

    terms = [
        (a * b * c, options.but(column=column, channel=channel, meter=meter))
        for a, column in _split(options.column, is_known)
        for b, channel in _split(options.channel, is_known)
        for c, meter in _split(options.meter, is_known)
    ]
    if len(terms) > MOST_TERMS or len({each for _, each in terms}) < len(terms):
        cause = f"name each series once, and join at most {MOST_TERMS} of them"
        raise BadInput(cause, where=sheet.body.file)
    return terms


def _split(text: str | None, is_known: Callable[[str], bool]) -> list[tuple[int, str | None]]:
    """A name may hold + or - itself, so the longest that is known is taken each time."""
    terms: list[tuple[int, str | None]] = []
    sign, rest = 1, text or ""
    while not is_known(rest):
        joints = [
            m.start() for m in re.finditer("[+−-]", rest) if is_known(rest[: m.start()].strip())
        ]
        if not joints:
            return [*terms, (sign, rest)] if terms and rest else [(1, text)]
        terms.append((sign, rest[: joints[-1]].strip()))
        sign, rest = 1 if rest[joints[-1]] == "+" else -1, rest[joints[-1] + 1 :].strip()
    return [*terms, (sign, rest)] if text else [(1, None)]


def _key(name: str) -> str:
    typed = as_typed(name)
    return typed[-13:] if AN_MPAN.fullmatch(typed) else typed.casefold()


def label_columns(sheet: Sheet, columns: Sequence[int]) -> list[int]:
    """Those of the columns that hold words or identifiers."""
    return [
        at
        for at in columns
        if sheet.sample(at)
        and (
            headings.is_a_label(sheet.header[at])
            or _holds_mpans(sheet, at)
            or not (headings.units_in(sheet.header[at]) or sheet.has_numbers(at))
        )
    ]


def _holds_mpans(sheet: Sheet, column: int) -> bool:
    cells = sheet.sample(column)
    return bool(cells) and all(AN_MPAN.fullmatch(as_typed(cell)) for cell in cells)


def one_series(sheet: Sheet, labels: list[int], findings: Findings) -> Sheet:
    """Keeps the rows of one meter and one channel."""
    meter, channel = findings.options.meter, findings.options.channel
    if meter and (found := _rows_called(sheet, labels, METER, meter, findings)):
        sheet = found
    else:
        _refuse_several_meters(sheet, labels, findings)
    if channel:
        sheet = _rows_called(sheet, labels, CHANNEL, channel, findings) or sheet
    for column in labels:
        sheet = _active_channel(sheet, column, findings)
    return sheet


def _rows_called(
    sheet: Sheet, labels: list[int], question: Question, name: str, findings: Findings
) -> Sheet | None:
    for column in labels:
        cells = sheet.distinct(column, len(sheet.body))
        if same := [cell for cell in cells if _key(cell) == _key(name)]:
            findings.note(question, Clue(name, findings.by_option(question)))
            return sheet.only(sheet.cells(column).is_in(same))
    return None


def _refuse_several_meters(sheet: Sheet, labels: list[int], findings: Findings) -> None:
    wanted = findings.options.meter
    for column in labels:
        heading = sheet.header[column]
        surely = headings.says(heading, headings.METER) or _holds_mpans(sheet, column)
        if not (surely or headings.names_something(heading)) or _holds_channels(sheet, column):
            continue
        names = list({_key(n): n for n in sheet.distinct(column, len(sheet.body))}.values())
        if findings.options.channel and _key(findings.options.channel) in map(_key, names):
            continue
        several = len(names) > 1 and (surely or 2 * len(names) <= len(sheet.body))
        if several or (wanted and surely and sheet.column_called(wanted) is None):
            absent = f", and not {quoted(wanted)}" if wanted else ""
            doubt = f"{sheet.name_of(column)} holds the meters {listed(names)}{absent}"
            raise findings.unclear(METER, doubt)


def _holds_channels(sheet: Sheet, column: int) -> bool:
    return sheet.mostly(
        column, lambda c: ACTIVE_CHANNEL.fullmatch(c) or is_reactive(c) or headings.is_a_unit(c)
    )


def is_reactive(channel: str) -> bool:
    is_unit = headings.is_a_unit(channel) and headings.not_active_in(channel)
    return bool(REACTIVE_CHANNEL.fullmatch(channel) or is_unit)


def _active_channel(sheet: Sheet, column: int, findings: Findings) -> Sheet:
    if not _holds_channels(sheet, column):
        return sheet
    cells = sheet.distinct(column)
    names = list({_key(cell): cell for cell in cells}.values())
    if len(names) == 1:
        return sheet
    active = [name for name in names if not is_reactive(name)]
    if len(active) != 1:
        doubt = f"{sheet.name_of(column)} holds the channels {listed(names)}"
        raise findings.unclear(CHANNEL, doubt, choices="NAME, or NAME - NAME to net two")
    findings.note(CHANNEL, Clue(active[0], f"it is the only active power among {listed(names)}"))
    return sheet.only(sheet.cells(column).is_in([c for c in cells if _key(c) == _key(active[0])]))


def one_column(candidates: list[Candidate], findings: Findings) -> int:
    """Which of them holds the readings. A meter or a channel that no row had may name it."""
    options, left = findings.options, list(range(len(candidates)))
    because = ""
    for question, name in (
        (METER, options.meter),
        (CHANNEL, options.channel),
        (COLUMN, options.column),
    ):
        if not name or question.option in findings.decisions:
            continue
        if not (called := _called(name, candidates, left)):
            names = listed([candidates[at].name for at in left], 30)
            doubt = f"there is no column of readings called {quoted(name)}, only {names}"
            raise findings.unclear(question, doubt)
        left, because = called, findings.by_option(question)
    if not because or len(left) > 1:
        left, because = _could_be_readings(candidates, left)
    if len(left) != 1:
        if not candidates:
            raise BadInput("there is no column of readings", where=findings.file)
        names = listed([candidates[at].name for at in left or range(len(candidates))], 30)
        doubt = (
            "the readings could be in any" if left else "readings of power do not seem to be in any"
        )
        choices = "NAME, or NAME + NAME to add them and NAME - NAME to net them" if left else ""
        raise findings.unclear(COLUMN, f"{doubt} of the columns {names}", choices=choices)
    findings.note(COLUMN, Clue(candidates[left[0]].name, because))
    return left[0]


def _called(name: str, candidates: list[Candidate], among: list[int]) -> list[int]:
    tests: list[Callable[[str], bool]] = [
        lambda each: each == name,
        lambda each: _key(each) == _key(name),
        lambda each: heading_key(each) == heading_key(name),
        lambda each: _key(name) in map(_key, re.split(r"[\s_()\[\]]+", each)),
        lambda each: any(
            _key(name) in words and headings.says(each, words)
            for words in (headings.IMPORT, headings.EXPORT)
        ),
    ]
    matches = ([at for at in among if test(candidates[at].name)] for test in tests)
    return next(filter(None, matches), [])


def _could_be_readings(candidates: list[Candidate], among: list[int]) -> tuple[list[int], str]:
    fit = [at for at in among if not headings.rules_out_readings(candidates[at].heading)]
    fit = [at for at in fit if candidates[at].filled] or fit[:1]
    if all(headings.not_active_in(candidates[at].heading) for at in among):
        # No option would help, and the refusal of its unit says why.
        return among[:1], "there is no other"
    plain = [at for at in fit if headings.plainly_heads_readings(candidates[at].heading)]
    others = [candidates[at].heading for at in fit if at not in plain]
    rivals = [
        each
        for each in others
        if not each or headings.units_in(each) or headings.says(each, headings.QUANTITY)
    ]
    if len(plain) == 1 and others and not rivals:
        return plain, f"it is headed as power or energy, unlike {listed(others)}"
    return fit, "it is the only one that could be readings"


def each_meter(sheet: Sheet) -> Iterator[tuple[str, Sheet, str | None]]:
    """Each meter's name, its rows, and its column if the file has one for each meter."""
    body, columns = sheet.body, range(sheet.body.width)
    named = [at for at in columns if headings.says(sheet.header[at], headings.MPAN)]
    named += [at for at in columns if not sheet.header[at] and _holds_mpans(sheet, at)]
    headed = [(m[0], name) for name in sheet.header if (m := re.search(r"\b[0-9]{13}\b", name))]
    if headed and not named:
        yield from ((mpan, sheet, name) for mpan, name in headed)
        return
    labels = [at for at in columns if headings.is_a_label(sheet.header[at])]
    named += [at for at in labels if _holds_mpans(sheet, at)]
    named += [at for at in labels if headings.names_something(sheet.header[at])]
    if not named:
        raise BadInput("there is no column of MPANs", where=body.file)
    names = body.column(named[0])
    if len(blank := names.text.is_null().arg_true()):
        raise BadInput(f"{sheet.name_of(named[0])} is missing", where=names.place(blank[0]))
    groups = names.text.to_frame("name").with_row_index().group_by("name", maintain_order=True)
    for name, rows in groups.agg("index").iter_rows():
        own = replace(body, cells=body.cells[rows], rows=body.rows[rows])
        yield name, replace(sheet, body=own), None
