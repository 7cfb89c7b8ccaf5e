"""Reading and writing INT-009 files and hierarchies."""

import json
import random
from contextlib import suppress

import jsonschema
import pytest

from flexdesk_conflicts.exchange.actions import parse
from flexdesk_conflicts.int009.models import SERVICES_FILE, ServicesFile
from flexdesk_conflicts.int009.reading import read_lines, transaction_ids_in
from flexdesk_conflicts.int009.writing import as_csv, schema_of
from flexdesk_conflicts.network.hierarchy_file import read_hierarchy
from flexdesk_shared.errors import Refusal
from tests.cli.running import flexdesk
from tests.conflicts.files import HIERARCHY, PRE_FAULT, amend_file, ours, table, theirs
from tests.world import at

ROWS = theirs("=A1|b", mpans="9900001190016|9900001190025", mw="1.25", price=-3.5, willing=7)
ROWS += theirs("c", ends=["18:00"], available=None, alternatives=2)
AWKWARD = [
    *("", " ", "-", "NaN", "inf", "-0", "1e400", "1e-999999", "9" * 5000, "1,5", "|", "\x00", '"'),
    *("\ud800", "٣", "²", "0001-01-01 00:00:00+14:00", "9999-12-31 23:30:00-12:00", "17:30"),
    *("2026-01-12 24:00:00.00", "2026-02-30 17:30:00", "2026-01-12 17:30:60.999", "=1+1"),
]


def whole(rows=ROWS):
    lines = read_lines(table(rows), "eso.csv", "eso")
    heading = {"transaction_id": 1, "transaction_datetime": lines[0].sent_at}
    return ServicesFile(transaction_type=SERVICES_FILE, services=[e.item for e in lines], **heading)


def faults(read, *args):
    with pytest.raises(Refusal) as caught:
        read(*args)
    return [str(each) for each in caught.value.faults]


def test_both_forms_say_the_same_and_the_json_fits_its_schema():
    file = whole()
    forms = table(ROWS), as_csv(file), file.model_dump_json().encode()
    assert [[e.item for e in parse(each, "f").lines] for each in forms] == [file.services] * 3
    assert len({parse(each, "f").digests[1] for each in (*forms, table(ROWS[::-1]))}) == 1
    jsonschema.validate(json.loads(forms[2]), schema_of("services", "json"))


def test_times_are_utc_even_in_summer_unless_they_carry_an_offset():
    rows = theirs(day="2026-07-01")
    rows.append(rows[0] | {"ends": "2026-07-01 18:30:00.00+01:00"})
    assert {each.availability_window for each in whole(rows).services} == {at("2026-07-01 17:30Z")}


def test_every_faulty_row_is_named_with_its_column():
    wrong = [
        ("Availability window", {"ends": ["17:20"]}),
        ("MPAN(s)", {"mpans": "9.9E+12"}),
        ("Service impact", {"impact": "sideways"}),
        ("Transaction ID", {"id": 10**10}),
        ("Power required", {"mw": -1}),
        ("Scenario", {"scenario": "panic"}),
        ("Service Type", {"kind": PRE_FAULT}),
        ("an asset ID", {"asset": None}),
    ]
    rows = theirs() + [row for _, change in wrong for row in theirs(**change)]
    said = faults(read_lines, table(rows), "eso.csv", "eso")
    for number, (fault, (column, _)) in enumerate(zip(said, wrong, strict=True), 3):
        assert f"eso.csv row {number}" in fault
        assert column in fault


def test_a_fault_in_json_is_named_by_its_item():
    document = whole().model_dump(mode="json")
    document["services"][1] |= {"power_requierd": 1}
    (fault,) = faults(read_lines, json.dumps(document).encode(), "eso.json", "eso")
    assert "services[1].power_requierd" in fault


def _taken_or_refused(data):
    """Anything else that is raised fails the test. What is taken can be stored and read back."""
    transaction_ids_in(data.decode(errors="replace"))
    with suppress(Refusal):
        for line in parse(data, "fuzzed").lines:
            written = line.item.model_dump_json()
            assert type(line.item).model_validate_json(written) == line.item
            assert len(written) < 20_000
            assert "\\u0000" not in written
        return True
    return False


def test_fuzzed_files_are_read_or_refused_in_our_own_words():
    chance, taken = random.Random(9), []
    samples = [table(ROWS), whole().model_dump_json().encode(), amend_file(1, "DSO")]
    for _ in range(400):
        data = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 3)):
            place, junk = chance.randrange(len(data)), chance.choice(AWKWARD)
            put = chance.choice([chance.randbytes(2), junk.encode(errors="surrogatepass")])
            data[place : place + chance.choice([0, 1, 8])] = put
        taken.append(_taken_or_refused(bytes(data)))
    assert 0 < sum(taken) < len(taken)


def test_any_awkward_value_in_any_item_is_read_or_refused_in_our_own_words():
    document, taken = whole().model_dump(mode="json"), []
    for value in (*AWKWARD, None, True, 1e308, 10**30, [[]], {"a": 1}):
        for name in document:
            taken.append(_taken_or_refused(json.dumps(document | {name: value}).encode()))
        for name in (row := document["services"][0]):
            changed = document | {"services": [row | {name: value}]}
            taken.append(_taken_or_refused(json.dumps(changed).encode()))
    for value in set(AWKWARD) - {"\ud800"}:
        taken.append(_taken_or_refused(table([ROWS[0] | {name: value} for name in ROWS[0]])))
        taken += [_taken_or_refused(table([ROWS[0] | {name: value}])) for name in ("sent", "mw")]
    for deep in (b'{"a": 1e99999999999999999999}', b"[" * 100_000, b'{"a":' * 100_000):
        assert not _taken_or_refused(deep)
    assert 0 < sum(taken) < len(taken)


def test_a_published_hierarchy_keeps_namesakes_apart():
    published = b"""Licence,Grid Supply Point,Bulk Supply Point,Primary Substation
X,Berkswell,-,-
X,Berkswell,Harbury,Sandy Lane
X,Berkswell,Harbury,Sandy  lane
X,Coventry,Whitley,Sandy Lane
X,Coventry,-,Direct
"""
    hierarchy = read_hierarchy(published, "published.csv")
    assert len(hierarchy.nodes) == 7
    assert hierarchy.find("Sandy Lane") is None
    assert '"Harbury > Sandy Lane" or "Whitley > Sandy Lane"' in hierarchy.why_not("Sandy Lane")
    assert hierarchy.find("whitley>sandy lane") == ("Coventry", "Whitley", "Sandy Lane")
    assert hierarchy.find("Direct") == ("Coventry", "Direct")


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (b"a,nowhere,,\n", "is unknown"),
        (b"a,b,,\nb,a,,\n", "loop"),
        (b"a,,,Atlantis\n", "not a GSP"),
        (b"Berkswell,,11,\n", "two limits"),
    ],
)
def test_a_faulty_hierarchy_is_refused_with_its_row(rows, words):
    fault = faults(read_hierarchy, HIERARCHY + rows, "tree.csv")[0]
    assert fault.startswith("tree.csv row 9")
    assert words in fault


def test_the_command_prints_findings_and_never_passes_an_unknown_location(tmp_path):
    files = {"dso": table(ours()), "eso": table(theirs(kind="STOR")), "hierarchy": HIERARCHY}
    command = ["conflicts", "check", "--product", "STOR=pre-fault"]
    for name, content in files.items():
        (tmp_path / f"{name}.csv").write_bytes(content)
        command += [f"--{name}", tmp_path / f"{name}.csv"]
    (finding,) = json.loads(flexdesk(*command, "--json").stdout)["findings"]
    assert (finding["start"], finding["keeps"]) == ("2026-01-12T17:00:00Z", "eso")

    (tmp_path / "eso.csv").write_bytes(table(theirs(at="Atlantis")))
    done = flexdesk(*command, status=2)
    assert "conflict, type 2" in done.stdout
    assert 'eso.csv row 2: the location "Atlantis" is unknown' in done.stderr
