"""Files that would be too large for a message are split, and mean the same."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from flexdesk_conflicts.detection.entries import in_force
from flexdesk_conflicts.exchange import splitting
from flexdesk_conflicts.int009.models import Amendment, Service
from flexdesk_conflicts.int009.reading import Line
from flexdesk_shared import limits
from flexdesk_shared.messages.conflicts import ExchangedFile
from flexdesk_shared.mpan import check_digit
from tests.conflicts.files import DOWN, PRE_FAULT, UP
from tests.servers import sql
from tests.world import at

SERVICES = st.builds(
    Service,
    service_type=st.just(PRE_FAULT),
    service_impact=st.sampled_from([UP, DOWN]),
    asset_ids=st.lists(st.sampled_from("aAbcde"), min_size=1, max_size=2),
    mpans=st.sampled_from([(), ("1" * 13,)]),
    network_location=st.just("Warwick"),
    service_status=st.sampled_from(["accepted", "accepted", "cancelled"]),
    availability_window=st.sampled_from([at("12 17:00"), at("12 17:30")]),
    power_required=st.integers(1, 3),
)


def understood(files):
    lines = [Line(row, n, at("8 12:00"), "") for n, rows in enumerate(files) for row in rows]
    return {entry.service for entry in in_force(lines)}


@given(st.lists(SERVICES, max_size=10))
def test_split_as_finely_as_may_be_the_files_say_what_one_would(services):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(splitting, "BYTES_A_FILE", 1)
        files = splitting.split_services(services)
    assert sum(map(len, files)) == len(services)
    assert understood(files) == understood([services])


def test_amendments_that_name_many_assets_are_split():
    row = Amendment(
        conflict_type=4,
        network_location="Warwick",
        dso_assets=[f"asset-{n:05}" for n in range(20_000)],
        availability_window=at("12 17:30"),
        must_act="both",
    )
    assert [len(rows) for rows in splitting.split_amendments([row] * 5)] == [2, 2, 1]


@pytest.mark.slow
@pytest.mark.services("conflicts")
def test_four_units_of_5000_mpans_reach_the_eso_in_messages_that_any_topic_takes(world, database):
    for number in range(4):
        cores = map(str, range(990000000000 + 5000 * number, 990000005000 + 5000 * number))
        world.add_unit(f"homes-{number}", mpans=[core + check_digit(core) for core in cores])
        world.declare(f"homes-{number}", "secure", ("12 12:00", "12 18:00"))
    for number in range(4):
        world.accept(f"homes-{number}", "secure", "12 12:00", "12 18:00")
    world.rest()
    period = {"start": at("12 00:00"), "end": at("13 00:00")}
    files = world.room.post("/conflicts/v1/schedules", period)
    world.rest()

    assert sum(each["rows"] for each in files) == 4 * 12
    query = "select length(value) from bus.log where topic = $1 order by position"
    sizes = [size for (size,) in sql(database, query, ExchangedFile.topic)]
    assert max(sizes) < limits.MIB < sum(sizes[-len(files) :]) / 4
