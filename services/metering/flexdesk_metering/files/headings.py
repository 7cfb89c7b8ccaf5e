"""What the words in a meter file's headings and titles say about its columns."""

import re
from collections.abc import Iterable

from flexdesk_metering.files.models import UNITS, MeterUnit

_UNIT_WORDS: dict[str, MeterUnit] = {unit.lower(): unit for unit in UNITS}
_UNIT_WORDS |= {"watts": "W", "kilowatts": "kW", "megawatts": "MW"}

START = {"start", "from", "begin", "beginning", "starting", "starts", "commencing"}
END = {"end", "to", "ending", "ends", "until", "finish"}
TIME = {"time", "timestamp", "date", "datetime", "day", "ts", "epoch", "unix", *START, *END}
PERIOD = {"period", "sp", "hh", "slot", "interval", "halfhour", "half", "settlementperiod"}
METER = {"mpan", "mpancore", "msid", "msn", "lclid", "serial", "meterid", "mpxn"}
PERHAPS_METER = {"meter", "id", "site", "asset", "device", "name", "unit", "channel", "siteid"}
COUNTER = {"index", "idx", "row", "no", "unnamed"}
REGISTER = {"register", "cumulative", "total", "odometer", "reading", "index"}


def words(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text[:300])
    return re.findall(r"[a-z]+", text.lower())


def says(text: str, vocabulary: set[str]) -> bool:
    return not vocabulary.isdisjoint(words(text))


def units_in(texts: Iterable[str]) -> set[MeterUnit]:
    found: set[MeterUnit] = set()
    for text in texts:
        spelt_out = re.sub(r"(?i)\b(?:(k)ilo|(m)ega)?watt[ -]?hours?\b", r"\1\2wh", text[:300])
        for word in words(re.sub(r"(?i)(wh)\s*/\s*h\b", "w", spelt_out)):
            if unit := _UNIT_WORDS.get(word):
                found.add(unit)
            elif ending := re.search(r"[km]wh?$", word):
                found.add(_UNIT_WORDS[ending[0]])
    return found


def says_utc(texts: Iterable[str]) -> bool:
    """A title that gives the time of the export in GMT says nothing of the readings."""
    return any(
        says(text, {"utc", "gmt"})
        and not says(text, {"local", "bst", "london", "clock"})
        and not re.search(r"[0-9]:[0-9]{2}|(utc|gmt)\s*[+-]\s*0?[1-9]", text.lower())
        for text in texts
    )
