"""The same three days of half hours, written in each of the forms that meter files take."""

from decimal import Decimal

from flexdesk_shared.gbtime import DAY, HALF_HOUR, LONDON, day_span, iso, minute_number
from tests.shared.test_tables import workbook

CLOCKS = [(f"{n // 2:02}:{n % 2 * 30:02}", 0) for n in range(48)]
CLOCKS[4:4] = [("01:00", 1), ("01:30", 1)]
TIMES = [clock for clock, _ in CLOCKS]
NUMBERS = range(1, 51)


def as_bytes(made):
    if isinstance(made, list):
        made = "\n".join(",".join(map(str, row)) for row in made)
    return made.encode() if isinstance(made, str) else made


def wall(moment):
    return moment.astimezone(LONDON).replace(tzinfo=None)


class Days:
    def __init__(self, first):
        self.days = [first + n * DAY for n in range(3)]
        self.halves = {day: [h.start for h in day_span(day).half_hours()] for day in self.days}
        starts = [start for halves in self.halves.values() for start in halves]
        self.kw = {start: 100.25 + n * 37 % 151 for n, start in enumerate(starts)}
        self.expected = {minute_number(start): round(kw * 1000) for start, kw in self.kw.items()}

    def listed(self, header, row):
        return [header, *(row(start, kw) for start, kw in self.kw.items())]

    def by_day(self, header, row):
        return [header, *(row(day) for day in self.days)]

    def numbered(self, day, scale=1):
        values = [self.kw[start] * scale for start in self.halves[day]]
        return values + [""] * (50 - len(values))

    def by_clock(self, day):
        found = {(f"{wall(s):%H:%M}", wall(s).fold): self.kw[s] for s in self.halves[day]}
        return [found.get(key, "") for key in CLOCKS]


def stamped(write, header=("time", "kW")):
    return lambda days: days.listed(header, lambda start, kw: [write(start), kw])


def rearranged(change):
    def form(days):
        header, *rows = stamped(wall)(days)
        return [header, *change(rows)]

    return form


def transposed(rows):
    return [list(column) for column in zip(*rows, strict=True)]


def day_number(start):
    return f"{(wall(start) - wall(start).replace(2000, 1, 1, 0, 0)) / DAY + 36526:.6f}"


FORMS = {
    "UTC stamps": stamped(iso),
    "offsets": stamped(lambda s: s.astimezone(LONDON).isoformat()),
    "zone names": stamped(lambda s: f"{s.astimezone(LONDON):%d %b %Y %H:%M %Z}"),
    "London clock": stamped(lambda s: f"{wall(s):%d/%m/%Y %H:%M}", ["Time", "Power (KW)"]),
    "UTC in the heading": stamped(lambda s: s.replace(tzinfo=None), ["Time (UTC)", "kw"]),
    "Unix time": stamped(lambda s: int(s.timestamp())),
    "day numbers": stamped(day_number),
    "ends": stamped(lambda s: wall(s + HALF_HOUR), ["Period end", "kW"]),
    "ends by the old time": stamped(lambda s: wall(s) + HALF_HOUR, ["Period end", "kW"]),
    "newest first": rearranged(reversed),
    "sorted by clock": rearranged(lambda rows: sorted(rows, key=lambda row: row[0])),
    "joined files": lambda d: stamped(wall)(d) * 2,
    "date and time": lambda d: d.listed(
        ["", "Date", "Time", "kWh"],
        lambda s, kw: [int(kw), wall(s).date(), f"{wall(s):%I:%M %p}", kw / 2],
    ),
    "start and end": lambda d: d.listed(
        ["Wh", "From", "To"], lambda s, kw: [kw * 500, wall(s), wall(s + HALF_HOUR)]
    ),
    "ranges": lambda d: d.listed(
        ["Date", "Time", "kW"],
        lambda s, kw: [wall(s).date(), f"{wall(s):%H:%M}-{wall(s) + HALF_HOUR:%H:%M}", kw],
    ),
    "settlement periods": lambda d: d.listed(
        ["SettlementDate", "SettlementPeriod", "MW"],
        lambda s, kw: [
            f"{wall(s):%d-%b-%Y}",
            d.halves[wall(s).date()].index(s) + 1,
            Decimal(kw) / 1000,
        ],
    ),
    "days down, numbered": lambda d: d.by_day(
        ["MPAN", "Date", *(f"kWh_{n}" for n in NUMBERS)],
        lambda day: ["1200023305967", day, *d.numbered(day, 0.5)],
    ),
    "days down, bare numbers": lambda d: [
        ["Demand in kW"],
        *d.by_day(["Date", *NUMBERS], lambda day: [day, *d.numbered(day)]),
    ],
    "days down, by clock": lambda d: d.by_day(["kW", *TIMES], lambda day: [day, *d.by_clock(day)]),
    "days across, numbered": lambda d: transposed(
        d.by_day(["Period (kW)", *NUMBERS], lambda day: [day, *d.numbered(day)])
    ),
    "days across, by clock": lambda d: [
        ["Site demand (kW)"],
        *transposed(d.by_day(["Time", *TIMES], lambda day: [f"{day:%d/%m/%y}", *d.by_clock(day)])),
    ],
    "titles and a total": lambda d: [
        *(["Site", "Mill"], ["From", d.days[0]], ["To", d.days[-1]], []),
        *d.listed(["Time", "Value", "Unit"], lambda s, kw: [iso(s), kw, "kW"]),
        *([], ["Total", 1234], ["Made by MeterCo"]),
    ],
    "a row of units": lambda d: [
        ["Time", "Power", "Voltage"],
        *d.listed(["", "kW", "V"], lambda s, kw: [iso(s), kw, 230]),
    ],
    "decimal commas": lambda d: as_bytes(stamped(wall)(d)).replace(b",", b";").replace(b".", b","),
    "a workbook": lambda d: workbook([["Notes"]], stamped(wall)(d)),
    "a workbook with dates and times": lambda d: workbook(
        d.listed(["Date", "Time", "kW"], lambda s, kw: [wall(s).date(), wall(s).time(), kw])
    ),
    "a workbook matrix": lambda d: workbook(
        d.by_day(["Date (kW)", *NUMBERS], lambda day: [day, *d.numbered(day)])
    ),
}
