import asyncio

from flexdesk_shared.db.pool import Connector, one_session


def test_channels_share_a_connection_whose_loss_each_listener_hears_of(database):
    async def run():
        connector, heard = Connector(database), asyncio.Queue()

        async def listening(channel):
            listen = connector.listener.listen(channel, lambda p: heard.put_nowait((channel, p)))
            task = asyncio.create_task(listen)
            assert await heard.get() == (channel, "")
            return task

        async with asyncio.timeout(60), one_session(database) as other:
            leaving, *staying = [await listening(channel) for channel in "aab"]
            (pid,) = connector.server_pids
            leaving.cancel()
            await asyncio.wait([leaving])
            await other.execute("notify a, 'one'; notify b, 'two'")
            assert [await heard.get(), await heard.get()] == [("a", "one"), ("b", "two")]

            await other.execute("select pg_terminate_backend($1)", pid)
            faults = await asyncio.gather(*staying, return_exceptions=True)
            assert [type(each) for each in faults] == [ConnectionError] * 2

            await listening("b")
            await other.execute("notify b, 'again'")
            assert await heard.get() == ("b", "again")

    asyncio.run(run())
