"""Short ways to use a bus directly."""

import asyncio
from contextlib import asynccontextmanager


class Taken(list):
    """The records that a consumer was handed, and the losses that it was told of."""

    def __init__(self):
        self.losses = []

    async def handle(self, records):
        self.extend(records)

    async def on_loss(self, topic, count):
        self.losses.append((topic, count))

    @property
    def values(self):
        return [record.value for record in self]


@asynccontextmanager
async def reading(bus, group, topics):
    """If the consumer fails, so does the block."""
    taken = Taken()
    async with asyncio.TaskGroup() as tasks:
        task = tasks.create_task(bus.consume(group, topics, taken.handle, taken.on_loss))
        yield taken
        task.cancel()


async def until(condition):
    while not condition():  # noqa: ASYNC110
        await asyncio.sleep(0.02)


async def drained(bus, group, topics):
    while await bus.lag(group, topics):  # noqa: ASYNC110
        await asyncio.sleep(0.02)
