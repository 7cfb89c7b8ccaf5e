"""Schemathesis, seeded, finds no 5xx. `make fuzz` runs it for far longer.

Left to itself it would name nothing that exists, so its values are mixed with real ones.
"""

import os
from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import product

import pytest
import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode

from flexdesk.hosting.catalogue import NAMES
from tests.conflicts import files as int009
from tests.safety.stock import AUDITED, DEMAND, HOMES

pytestmark = pytest.mark.slow

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", "5"))
SEED = int(os.environ.get("FUZZ_SEED", "1"))
NOW = datetime(2026, 3, 4, 12, tzinfo=UTC)

moments = (
    st.integers(-200, 900).map(lambda halves: NOW + halves * timedelta(minutes=30))
    | st.integers(-100_000, 100_000).map(lambda minutes: NOW + timedelta(minutes=minutes))
    | st.sampled_from([datetime(year, 1, 1, tzinfo=UTC) for year in (1, 1990, 2199, 2200, 9999)])
)
with_offsets = st.tuples(moments, st.sampled_from(["Z", "Z", "Z", "+14:00", "-23:00"]))
schemathesis.openapi.format("date-time", with_offsets.map(lambda m: m[0].isoformat()[:19] + m[1]))
schemathesis.openapi.format("date", moments.map(lambda moment: moment.date().isoformat()))
FILES = [
    AUDITED,
    HOMES,
    DEMAND,
    int009.HIERARCHY,
    int009.table(int009.theirs()),
    b"[" * 5000,
    b"{}",
]


def with_real_names(value, names, random):
    if isinstance(value, list):
        return [with_real_names(each, names, random) for each in value]
    if not isinstance(value, dict):
        return value
    made = {
        key: names[key]
        if key in names and random.random() < 0.8
        else with_real_names(each, names, random)
        for key, each in value.items()
    }
    if isinstance(made.get("start"), str) and isinstance(made.get("end"), str):
        made["start"], made["end"] = sorted([made["start"], made["end"]])
    return made


def request_of(platform, case, spec, random):
    names = platform.names_for(case.path)
    case.path_parameters = with_real_names(dict(case.path_parameters or {}), names, random)
    case.query = with_real_names(dict(case.query or {}), names, random)
    if case.media_type == "application/octet-stream":
        case.body = random.choice([case.body, *FILES])
    else:
        case.body = with_real_names(case.body, names, random)
    sent = case.as_transport_kwargs(base_url=platform.serving.url)
    sent["headers"] = dict(sent["headers"]) | platform.signed(
        random.choice(spec["x-roles"] or ["admin"])
    )
    return sent


def answers_of(platform, operation, session):
    spec, answers = operation.definition.raw, []
    wrong = operation.as_strategy(generation_mode=GenerationMode.NEGATIVE)

    @seed(f"{SEED} {operation.label}")
    @settings(
        max_examples=EXAMPLES, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(operation.as_strategy() | wrong, st.randoms(use_true_random=True))
    def send(case, random):
        sent = request_of(platform, case, spec, random)
        answers.append(session.request(**sent, timeout=60, allow_redirects=False))

    send()
    return answers


@pytest.mark.parametrize("service", NAMES)
def test_no_request_gets_a_5xx(platform, service):
    schema = schemathesis.openapi.from_dict(platform.documents[service])
    if service != NAMES[0]:
        schema = schema.exclude(tag=["operations", "probes"])  # The same code in every service.
    # Moving the clock a century on is allowed in a sandbox, and takes as long as it should.
    schema = schema.exclude(operation_id="move_clock")
    with requests.Session() as session:
        session.trust_env = False
        answers = [
            a
            for each in schema.get_all_operations()
            for a in answers_of(platform, each.ok(), session)
        ]
    failed = {
        a.request.path_url[
            :40
        ]: f"{a.status_code} {a.request.method} {a.request.path_url:.300} {a.request.body!r:.600}"
        for a in answers
        if a.status_code >= 500
    }
    statuses = Counter(answer.status_code // 100 for answer in answers)
    print(service, dict(statuses))
    assert not failed, "\n".join(failed.values())
    assert statuses[2] > len(answers) / 10, "too few requests got past validation to show anything"
    platform.world.assert_nothing_failed()


def test_no_route_fails_at_either_end_of_the_calendar(platform):
    ends = [
        {"month": "1990-01", "week": "1990-01-01", "day": "1990-01-01"},
        {"month": "2199-12", "week": "2199-12-30", "day": "2200-01-01"},
    ]
    failed = []
    for (method, path, spec), end in product(platform.operations(), ends):
        query = {name: end.get(name, value) for name, value in platform.query(path, spec).items()}
        url = path.format_map(platform.names | end)
        if method == "GET" and (url, query) != (platform.filled(path), platform.query(path, spec)):
            answer = platform.http.get(url, params=query, headers=platform.signed("admin"))
            failed += [url] * answer.is_server_error
    assert failed == []
