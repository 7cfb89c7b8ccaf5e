"""One made-up series, written as a supplier, a logger or a portal might, in a random mix of forms.

Whatever cannot be told from a refusal is shown somewhere in the file: a file in UTC or of end
times that gives no sign of it cannot be told from one that is not.
"""

import csv
import gzip
import io
import zipfile
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from random import Random

from flexdesk_shared.gbtime import DAY, LONDON, MINUTE, minute_number
from tests.shared.test_tables import workbook

MPAN, OTHER_MPAN = "9900000001000", "9900000001019"
FIRST_DAYS = ["2026-01-13", "2026-07-14", "2026-02-01", "2026-07-03", "2026-03-28", "2026-10-24"]
DATES = {"%Y-%m-%d": "dmy", "%d/%m/%Y": "dmy", "%m/%d/%Y": "mdy", "%d-%b-%y": "dmy"}
SPELLINGS = {"kWh": ["kWh", "KWH", "kW h", "kW.h"], "kW": ["kW", "K W", "kilowatts"]}
GAPS = ["", "unavailable", "I/O Timeout", "-9999", "4294967.295", "flag", "Dropped"]
LISTS = ["stamps", "apart", "start and end", "periods"]
MATRICES = ["by clock", "by number", "unheaded", "across"]


class Export:
    """`data` is the file, `expected` its watts by minute, and `truth` each option's right value."""

    def __init__(self, seed):
        self.random = random = Random(seed)
        self.pick, self.perhaps = random.choice, lambda share=0.3: random.random() < share
        self.layout = self.pick(LISTS * 2 + MATRICES)
        self.is_list = self.layout in LISTS
        self.numbered = self.layout in ("periods", "by number", "unheaded", "across")
        self.step = 30 if self.numbered or not self.is_list else self.pick([30, 30, 15, 60, 5])
        self.first, self.day_count = date.fromisoformat(self.pick(FIRST_DAYS)), self.pick([2, 3])
        self.clocks_change = self.first.month in (3, 10)
        self.total = self.layout in ("stamps", "apart") and self.perhaps(0.25)
        self.unit = self.pick(["Wh", "kWh", "MWh"] + ["W", "kW", "MW"] * (not self.total))
        self.dates = self.pick(list(DATES))
        self.comma = self.perhaps(0.2)
        self.titles, self.labels = [], {}
        self._choose_zone()
        self._choose_ends()
        self._make_series()
        self._choose_heading()
        self.truth = {"unit": self.unit, "timezone": self.zone_name, "step": self.step}
        self.truth |= {"dates": DATES[self.dates], "cumulative": self.total, "meter": MPAN}
        self.truth |= {"stamp": "end" if self.ends else "start", "channel": "AI"}
        self.truth |= {"column": self.heading, "no_value": "Dropped"}
        self.truth["decimal"] = "comma" if self.comma else "point"
        self.data = self._saved(self._list() if self.is_list else self._matrix())

    def __repr__(self):
        return (
            f"{self.layout}, {self.zone_name} by {self.zone_by}, ends by {self.ends}\n{self.text}"
        )

    def _choose_zone(self):
        self.zone_name = self.pick(["UTC", "Europe/London"])
        self.zone = UTC if self.zone_name == "UTC" else LONDON
        ways = (
            ["title"] if self.layout in ("unheaded", "across") else ["title", "heading", "column"]
        )
        ways += ["offsets", "epoch"] * (self.layout == "stamps")
        ways += [None] * 2 * (self.zone is LONDON or self.clocks_change)
        self.zone_by = self.pick(ways)
        name = self.pick(["GMT", "UTC"]) if self.zone is UTC else "local time"
        self.on_time = f" ({name})" if self.zone_by == "heading" else ""
        if self.zone_by == "title":
            self.titles.append([f"All times are {name}"])
        elif self.zone_by == "column":
            self.labels["Time Zone"] = name

    def _choose_ends(self):
        ways = [None] * 3
        if self.layout in ("stamps", "apart") and not self.total:
            # In summer, hours that end London's days are just those that start UTC's.
            ways += ["heading", "whole days" if self.step < 60 else "heading"]
            ways += ["24:00", "23:59", "same date"] * (self.zone_by not in ("offsets", "epoch"))
        elif self.layout == "by clock" and not self.clocks_change:
            ways += ["24:00", "same date"]
        self.ends = self.pick(ways)

    def _make_series(self):
        start, end = (
            datetime.combine(self.first + n * DAY, time(), self.zone).astimezone(UTC)
            for n in (0, self.day_count)
        )
        self.length = self.step * MINUTE
        self.starts = [start + n * self.length for n in range((end - start) // self.length)]
        self.watts = {each: 120 * self.random.randint(50, 5000) for each in self.starts}
        self.gap = self.pick(GAPS)
        if self.gap == "flag" and self.layout in ("unheaded", "across"):
            self.gap = ""
        middays = [each for each in self.starts if 9 < each.hour < 18]
        self.gaps = set(self.random.sample(middays, 0 if self.total else self.pick([0, 1, 3])))
        self.expected = {minute_number(s): w for s, w in self.watts.items() if s not in self.gaps}

    def _choose_heading(self):
        ways = ["heading", "title", None]
        ways += ["column", "cells"] * (self.layout not in ("unheaded", "across"))
        self.unit_by = self.pick(ways + ["row"] * self.is_list)
        if self.layout in ("unheaded", "across") and self.unit_by == "heading":
            self.unit_by = "title"
        words = ["Value", "Import", "Active"] + ["Cumulative", "Lifetime"] * self.total
        self.heading = self.pick(words)
        if self.unit_by == "heading":
            self.heading += f" ({self.pick(SPELLINGS.get(self.unit, [self.unit]))})"
        elif self.unit_by == "title":
            self.titles.append([f"Readings in {self.unit}"])
        elif self.unit_by == "column":
            self.labels[self.pick(["Units", "Type"])] = self.unit
        if self.perhaps():
            self.titles.insert(0, ["Elm Works 2MW CHP", "Capacity (kW)", "2000"])
        if self.perhaps() and self.layout != "across":
            self.labels["Site Name"] = "Roof PV 50kW"

    def _number(self, watts):
        value = Decimal(watts) / {"W": 1, "k": 10**3, "M": 10**6}[self.unit[0]]
        text = f"{value * self.step / 60 if self.unit.endswith('h') else value:f}"
        text = text.replace(".", ",") if self.comma else text
        return f"{text} {self.unit}" if self.unit_by == "cells" else text

    def _cell(self, start):
        if start not in self.gaps:
            return self._number(self.watts[start])
        return (
            self._number(0) if self.gap == "flag" else self.gap.replace(".", ",."[not self.comma])
        )

    def _flag(self, start):
        return "Missing" if start in self.gaps else "Actual"

    def _day_and_time(self, moment):
        """As an end, midnight has several spellings."""
        wall = moment.astimezone(self.zone)
        if self.ends in ("24:00", "23:59", "same date") and wall.time() == time():
            clock = "00:00" if self.ends == "same date" else self.ends
            return f"{wall.date() - DAY:{self.dates}}", clock
        return f"{wall:{self.dates}}", f"{wall:%H:%M}"

    def _times(self, start, colon):
        moment = start + self.length if self.ends else start
        day, clock = self._day_and_time(moment)
        name = ("Period End" if self.ends == "heading" else "Time") + self.on_time
        if self.layout == "periods":
            midnight = datetime.combine(start.astimezone(self.zone), time(), self.zone)
            number = (start - midnight.astimezone(UTC)) // self.length + 1
            return {f"Date{self.on_time}": day, "Period": number}
        if self.layout == "apart":
            return {"Date": day, name: clock.replace(":", colon)}
        if self.layout == "start and end":
            end = " ".join(self._day_and_time(start + self.length))
            return {f"From{self.on_time}": f"{day} {clock}", "To": end}
        if self.zone_by == "offsets":
            return {name: moment.astimezone(self.zone).isoformat()}
        epoch = {"epoch": int(moment.timestamp())} if self.zone_by == "epoch" else {}
        return epoch | {name: f"{day} {clock}"}

    def _list(self):
        colon = self.pick([":", ":", ""])
        decoys = self.pick([[], [], ["Setpoint (kW)"], ["Price (p/kWh)", "kVArh"], ["Other power"]])
        cells = {start: self._cell(start) for start in self.starts}
        if self.total:
            running = self.pick([0, 120 * 10**6])
            for start in [*self.starts, self.starts[-1] + self.length]:
                cells[start] = self._number(running)
                running += self.watts.get(start, 0)
        rows = [
            self.labels
            | self._times(start, colon)
            | {self.heading: cell}
            | ({"Data Quality": self._flag(start)} if self.gap == "flag" else {})
            | {name: self.random.randint(1, 99) for name in decoys}
            for start, cell in cells.items()
        ]
        rows = self._with_other_series(rows[::-1] if self.perhaps(0.2) else rows, [self.heading])
        units = [self.unit if name == self.heading else "" for name in rows[0]]
        return [list(rows[0]), *[units] * (self.unit_by == "row"), *map(dict.values, rows)]

    def _with_other_series(self, rows, columns):
        others = self.pick([[], [], [(OTHER_MPAN, "AI")], [(MPAN, "RI")], [(MPAN, "AE")]])
        written = MPAN + self.pick(["", "", ".0"]) * (not self.comma)
        found = [{"MPAN": written, "MQ": "AI"} | row for row in rows]
        for mpan, channel in others:
            changed = {"MPAN": mpan, "MQ": channel} | dict.fromkeys(columns, self._number(120))
            found += [row | changed for row in found[: len(rows)]]
        return found if others or self.perhaps() else rows

    def _matrix(self):
        days = {}
        for start in self.starts:
            days.setdefault(start.astimezone(self.zone).date(), []).append(start)
        label = self.heading if self.unit_by == "heading" else ""
        spare = self.pick(["", self._number(0)])
        places = self._numbered_places(days) if self.numbered else self._clock_places(days)
        rows = []
        for day, starts in places.items():
            row = {f"Date{self.on_time}": f"{day:{self.dates}}"}
            for name, start in starts.items():
                row[f"{label} {name}".strip()] = self._cell(start) if start else spare
                if self.gap == "flag":
                    row[f"{name} Flag"] = self._flag(start)
            rows.append(self.labels | row)
        if self.layout == "across":
            columns = zip(*(row.values() for row in rows), strict=True)
            return [[name, *cells] for name, cells in zip(rows[0], columns, strict=True)]
        rows = self._with_other_series(rows, [f"{label} {name}".strip() for name in starts])
        return [list(rows[0])] * (self.layout != "unheaded") + [row.values() for row in rows]

    def _numbered_places(self, days):
        count = 50 if self.perhaps() or (self.clocks_change and self.zone is LONDON) else 48
        name = self.pick(["HH{}", "{}", "P{:02}"])
        return {
            day: {name.format(n + 1): (starts[n:] or [None])[0] for n in range(count)}
            for day, starts in days.items()
        }

    def _clock_places(self, days):
        clocks = [(n * timedelta(minutes=30), 0) for n in range(48)]
        twice = self.zone is LONDON and self.first.month == 10
        clocks[4:4] = [(clock, 1) for clock, _ in clocks[2:4]] * twice
        form = "{:02}:{:02}" if twice else self.pick(["{:02}:{:02}", "hr{:02}{:02}", "[{}:{:02}]"])

        def name(clock, fold):
            hours, minutes = divmod(clock // MINUTE + 30 * bool(self.ends), 60)
            return (
                form.format(hours % (25 if self.ends == "24:00" else 24), minutes) + " (2)" * fold
            )

        def key(start):
            wall = start.astimezone(self.zone)
            return timedelta(hours=wall.hour, minutes=wall.minute), wall.fold

        found = {day: {key(start): start for start in starts} for day, starts in days.items()}
        return {day: {name(*each): own.get(each) for each in clocks} for day, own in found.items()}

    def _saved(self, rows):
        rows = [list(row) for row in (*self.titles, *rows)]
        out = io.StringIO()
        csv.writer(out, delimiter=";" if self.comma else self.pick(",,\t|")).writerows(rows)
        self.text = "\n".join(line[:200] for line in out.getvalue().splitlines()[:6])
        data = out.getvalue().encode(self.pick(["utf-8", "utf-8-sig", "utf-16"]))
        packing = self.pick(["none"] * 6 + ["gzip", "zip", "none" if self.comma else "xlsx"])
        if packing == "zip":
            with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
                archive.writestr("export/readings.csv", data)
            return packed.getvalue()
        return (
            workbook(rows)
            if packing == "xlsx"
            else gzip.compress(data)
            if packing == "gzip"
            else data
        )
