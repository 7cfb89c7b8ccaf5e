"""What the words in a meter file's headings and titles say about its columns."""

import re
from functools import lru_cache

from flexdesk_metering.files.models import UNITS, MeterUnit


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


START = _words("start from begin beginning starting starts commencing opening")
END = _words("end to ending ends until finish ended")
TIME = _words("time timestamp date datetime day ts epoch unix") | START | END
PERIOD = _words("period sp hh slot interval half")
CLERICAL = _words(
    "created updated received published publish exported inserted modified processed generated "
    "printed downloaded uploaded run"
)
"""A time under one of these says when the row was made, and not when the power flowed."""
MPAN = _words("mpan mpancore msid mpxn mpr mprn")
METER = MPAN | _words("msn lclid serial meterid")
PERHAPS_METER = _words("meter id site asset device name unit channel siteid point bm tag sensor")
LABEL_ENDINGS = _words("id name ref reference code number postcode account")
ROW_NUMBER = _words("index idx row no unnamed")
FLAG = _words("flag flags quality status valid validity missing qc indicator substituted")
RUNNING_TOTAL = _words(
    "register cumulative cumul cum accumulated accumulator odometer lifetime counter totaliser "
    "totalizer running today"
)
IMPORT = _words("import imports imported imp ai")
EXPORT = _words("export exports exported exp ae")
USE = _words("consumption consumed usage")
OUTPUT = _words("generation generated production produced yield")
QUANTITY = (
    _words("power energy demand load output value values reading readings read actual measured")
    | _words("active real net quantity metered p")
    | IMPORT
    | EXPORT
    | USE
    | OUTPUT
)
SIZE = _words("capacity size rating rated installed max maximum peak min minimum limit")
NEVER_READINGS = _words(
    "setpoint target requested request instructed instruction dispatched scheduled schedule "
    "planned forecast predicted expected nominated baseline contracted declared available "
    "availability price prices cost costs spend gbp pence vat standing carbon co emissions "
    "reactive apparent voltage volts volt amps frequency hz factor pf temperature temp humidity "
    "soc percent irradiance multiplier latitude longitude duration capacity rating rated limit"
)
OTHER_MEASURES = _words(
    "rate tariff charge current intensity v a year month week weekday day hour minute minutes "
    "length interval period count ri re"
)
"""These rule a column out only if nothing else in its heading speaks of power or energy."""

ZONE_HEADING = re.compile(r"(?i)time[ _]?zone|^tz$|(utc|gmt)[ _]?offset|time[ _]?basis")
_GLUED = re.compile(
    "timestamp|datetime|setpoint|settlement|cumulative|consumption|register|reactive|active|start"
    "|ending|end|date|time|period|interval|half|hour|epoch|unix|local|utc|gmt|import|export"
    "|reading|read|meter|energy|power|value|flag|[km]wh?"
)
_UNIT_WORDS: dict[str, MeterUnit] = {unit.lower(): unit for unit in UNITS}
_UNIT_WORDS |= {"kwe": "kW", "mwe": "MW"}
_A_SIZE = re.compile(r"(?i)(?<![a-z0-9.:])[0-9]{1,6}(?:[.,][0-9]+)?([ -]?)([km])w[hpe]?(?![a-z])")
_A_NUMBERED_PART = re.compile(
    r"(?i)\b(phase|meter|channel|ch|line|circuit|feeder|inverter|gen|generator|unit|no|rate|hh)"
    r"[ .#]*$"
)
_A_PRICE = re.compile(r"(?i)[£$€%]|(/|(?<![a-z])(per|p)[ _])\s*[km]wh")
_NOT_ACTIVE = re.compile(r"(?i)(?:([km])|(?<![a-z]))va(r ?h?|h)?(?![a-z])")
_SPELLINGS = (
    (r"\b(?:(k)ilo|(m)ega)? ?watts?(?= |$|h)", r"\1\2w"),
    (r"\b([km]) (wh?)\b", r"\1\2"),
    (r"(\b|[km])w ?(h|hrs?|hours?)\b", r"\1wh"),
    (r"wh per (h|hr|hour)\b", "w"),
)


def words(text: str) -> tuple[str, ...]:
    return _words_in(text[:300])


@lru_cache(maxsize=4096)
def _words_in(text: str) -> tuple[str, ...]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})", " ", text)
    found = re.findall(r"[a-z]+", re.sub(r"set[ _-]point", "setpoint", text.lower()))
    return tuple(part for word in found for part in _parts_of(word))


def _parts_of(word: str) -> list[str]:
    """In one letter case, `periodend` and `IMPORTKWH` do not show where their words part."""
    parts = _GLUED.findall(word)
    return parts if "".join(parts) == word else [word]


def says(text: str, vocabulary: frozenset[str]) -> bool:
    return not vocabulary.isdisjoint(words(text))


def units_in(text: str) -> frozenset[MeterUnit]:
    """The units that it names. A size such as 50kW, and a price for each kWh, name none."""
    return _units_in(text[:300])


@lru_cache(maxsize=4096)
def _units_in(text: str) -> frozenset[MeterUnit]:
    text = _A_SIZE.sub(lambda found: " " if _is_a_size(found) else found[0], text)
    spelt = " ".join(words(re.sub(r"(?i)(?<=wh)\s*/", " per ", _A_PRICE.sub(" ", text))))
    for written, usual in _SPELLINGS:
        spelt = re.sub(written, usual, spelt)
    found = {_UNIT_WORDS[word] for word in spelt.split() if word in _UNIT_WORDS}
    found |= {_UNIT_WORDS[ending] for ending in re.findall(r"[a-z]{2}([km]wh?)\b", spelt)}
    # People write kW/h both for kWh and for kW.
    found |= {_UNIT_WORDS[f"{k.lower()}w"] for k in re.findall(r"(?i)([km])w\s*/\s*hr?\b", text)}
    return frozenset(found)


def _is_a_size(found: re.Match[str]) -> bool:
    """`Phase 2 kW` is the second phase, in kW."""
    numbered = (
        found[1] and found[2] in "kK" and _A_NUMBERED_PART.search(found.string[: found.start()])
    )
    return not numbered


def may_name_a_unit(text: str) -> bool:
    """`Turbine 2 MW` could be a size, or the second turbine in MW."""
    return any(found[1] for found in _A_SIZE.finditer(text[:300]))


def is_a_unit(text: str) -> bool:
    """Whether that is all that it says."""
    letters = re.sub(r"[\W_]", "", text[:40].lower())
    return bool(
        re.fullmatch(r"(k|m|kilo|mega)?(w|watts?|var?)(h|hrs?|hours?)?", letters)
        and (units_in(text) or not_active_in(text))
    )


def not_active_in(text: str) -> str | None:
    """The unit of reactive or apparent power that it names, if it names no other."""
    found = _NOT_ACTIVE.search(re.sub(r"(?i)[0-9] ?[km]va\b", " ", text[:300]))
    if not found or units_in(text):
        return None
    prefix = {"k": "k", "m": "M"}.get((found[1] or "").lower(), "")
    return f"{prefix}VA{(found[2] or '').lower().replace(' ', '')}"


def rules_out_readings(heading: str) -> bool:
    """Whether it heads a set-point, a price, a voltage, a flag or the like."""
    if says(heading, NEVER_READINGS) or _A_PRICE.search(heading[:300]) or not_active_in(heading):
        return True
    if units_in(heading):
        return is_a_flag(heading)
    channel = says(heading, _words("ri re"))
    return (
        is_a_flag(heading)
        or channel
        or (says(heading, OTHER_MEASURES) and not says(heading, QUANTITY))
    )


def plainly_heads_readings(heading: str) -> bool:
    """Whether it has a unit, and no word but those for power and energy."""
    known = QUANTITY | _words("total average avg mean site meter half hour hh per k h")
    return bool(units_in(heading)) and all(w in known or units_in(w) for w in words(heading))


def is_a_flag(heading: str) -> bool:
    found = set(words(heading))
    how_read = "actual" in found and not found.isdisjoint({"estimate", "estimated"})
    return how_read or says(heading, FLAG) or found in ({"type"}, {"read", "type"}, {"est"})


def names_something(heading: str) -> bool:
    """Whether a column's heading says that it identifies a meter, and holds no readings."""
    found = set(words(heading))
    named = found & METER or (
        found & PERHAPS_METER
        and found <= PERHAPS_METER | {"number", "no", "ref"}
        and not re.search(r"[0-9]", heading)
    )
    return bool(named or words(heading)[-1:] == ("id",)) and not units_in(heading)


def is_a_label(heading: str) -> bool:
    """Whether its cells are names, even if they look like numbers."""
    ends_so = not LABEL_ENDINGS.isdisjoint(words(heading)[-1:]) and not units_in(heading)
    return ends_so or names_something(heading) or bool(ZONE_HEADING.search(heading))
