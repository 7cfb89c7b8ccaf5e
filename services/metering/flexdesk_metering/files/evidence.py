"""The one way in which anything about a meter file is decided.

The option comes first, then each rank of the file's own evidence, then an assumption. Evidence of
one rank that disagrees is a refusal. Whatever is overruled or assumed is reported.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from flexdesk_metering.files.models import Decision, FileOptions, MeterUnit
from flexdesk_shared.arrays import Integers
from flexdesk_shared.errors import Unclear
from flexdesk_shared.messages.register import UnitKind

T = TypeVar("T")


@dataclass(frozen=True)
class Context:
    """What is known of a file from outside it."""

    unit: MeterUnit | None = None
    """For a file that names none."""
    step: int | None = None
    """For a file whose times show none."""
    kind: UnitKind | None = None
    size_w: int | None = None
    saved: frozenset[str] = frozenset()
    """The options that come from the unit's saved ones."""


@dataclass(frozen=True)
class Clue(Generic[T]):
    value: T
    because: str


@dataclass(frozen=True)
class Question:
    subject: str
    option: str
    choices: str
    words: Mapping[object, str] = field(default_factory=dict)
    """How each answer is put to a person, where that is not the value itself."""
    flag: str = ""

    def worded(self, value: object) -> str:
        return self.words.get(value, str(value))


METER = Question("Meter", "meter", "ID")
CHANNEL = Question("Channel", "channel", "NAME")
COLUMN = Question("Column", "column", "NAME")
CLOCK = Question("Times", "time_column", "NAME")
UNIT = Question("Unit", "unit", "W, kW, MW, Wh, kWh or MWh")
TOTAL = Question(
    "Values",
    "cumulative",
    "true or false",
    {True: "a running total", False: "each period's own"},
    flag="--cumulative, or --no-cumulative if each value is its period's own",
)
ZONE = Question("Time zone", "timezone", "UTC or Europe/London")
STAMP = Question(
    "A time marks",
    "stamp",
    "start or end",
    {"start": "the start of its period", "end": "the end of its period"},
)
STEP = Question(
    "Step",
    "step",
    "1, 5, 10, 15, 30 or 60",
    {1: "1 minute", **{minutes: f"{minutes} minutes" for minutes in range(2, 61)}},
)
DATES = Question(
    "Date order",
    "dates",
    "dmy or mdy",
    {"dmy": "day first", "mdy": "month first", "ymd": "year first"},
)
SIGN = Question("A positive number", "sign", "import or export")
QUESTIONS = (METER, CHANNEL, COLUMN, UNIT, TOTAL, SIGN, CLOCK, DATES, ZONE, STAMP, STEP)


@dataclass
class Findings:
    """What has been decided about one series of a file, and why."""

    file: str
    options: FileOptions
    context: Context
    decisions: dict[str, Decision] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    def decide(
        self,
        question: Question,
        given: T | None,
        *ranks: Sequence[Clue[T]],
        otherwise: Clue[T] | str,
    ) -> T:
        """`ranks` go strongest first. `otherwise` is the assumption, or the words of a refusal."""
        clues = [clue for rank in ranks for clue in rank]
        if given is not None:
            chosen = Clue(given, self.by_option(question))
        elif clues:
            chosen, *equals = next(rank for rank in ranks if rank)
            if rival := next((each for each in equals if each.value != chosen.value), None):
                raise self.unclear(question, f"{chosen.because}, but {rival.because}")
        elif isinstance(otherwise, str):
            raise self.unclear(question, otherwise)
        else:
            return self.note(question, otherwise, assumed=True)
        if overruled := next((each for each in clues if each.value != chosen.value), None):
            answer = question.worded(chosen.value)
            self.warn(f"{overruled.because}, but it was read as {answer}, since {chosen.because}")
        return self.note(question, chosen)

    def note(self, question: Question, clue: Clue[T], *, assumed: bool = False) -> T:
        """Records an answer that had no rival."""
        self.decisions[question.option] = Decision(
            option=question.option,
            subject=question.subject,
            answer=question.worded(clue.value),
            evidence=clue.because,
            assumed=assumed,
        )
        return clue.value

    def by_option(self, question: Question) -> str:
        saved = question.option in self.context.saved
        return "the unit's saved option says so" if saved else "the option says so"

    def is_assumed(self, question: Question) -> bool:
        return self.decisions[question.option].assumed

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)

    def warn_of(self, rows: Integers, fate: str, example: str = "") -> None:
        """Says what became of some values, if there are any. `rows` has the row of each."""
        if len(rows) == 1:
            self.warn(f"the value {example + ' ' if example else ''}in row {rows[0]} was {fate}")
        elif len(rows):
            first = f"{example + ' ' if example else ''}in row {rows[0]}"
            self.warn(f"{len(rows):,} values were {fate}; the first is {first}")

    def unclear(
        self, question: Question, doubt: str, where: str = "", choices: str = ""
    ) -> Unclear:
        value = choices or question.choices
        return Unclear(doubt, question.option, value, where=where or self.file, flag=question.flag)


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'' if count == 1 else 's'}"
