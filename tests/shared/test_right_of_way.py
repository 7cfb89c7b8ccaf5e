import asyncio

from hypothesis import given
from hypothesis import strategies as st

from flexdesk_shared.right_of_way import BULK, CREDIT_A_SECOND, LULL_S, MOST_CREDIT_S, RightOfWay


def test_bulk_work_waits_for_an_instruction_and_a_few_items_do_not():
    way, order = RightOfWay(), []

    async def work(name, items):
        await way.give_way(items)
        order.append((name, bool(way.claimed_for_s)))

    async def both():
        way.claim()
        await asyncio.gather(work("bulk", BULK), work("few", BULK - 1))

    asyncio.run(both())
    assert [name for name, _ in order] == ["few", "bulk"]
    assert ("bulk", False) in order


@given(st.lists(st.sampled_from([1, 2, 10, 40]), min_size=200, max_size=600))
def test_no_stream_of_instructions_takes_more_than_its_share_of_the_time(gaps):
    hundredths = claimed = 0
    way = RightOfWay(lambda: hundredths / 100)
    for gap in gaps:
        way.claim()
        claimed += min(gap / 100, way.claimed_for_s)
        hundredths += gap
    assert LULL_S <= claimed <= MOST_CREDIT_S + CREDIT_A_SECOND * hundredths / 100 + 1e-6
