"""The references that need a server: FastAPI, asyncpg and httpx, with nothing of Flexdesk."""

import asyncio
import sys
from collections import defaultdict
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import asyncpg
import httpx
import uvicorn
from fastapi import FastAPI, Request

TLS = httpx.create_ssl_context()
# As in dispatch, each endpoint has a transport of its own. One shared pool would be far slower.
transports: dict[str, httpx.AsyncHTTPTransport] = defaultdict(
    lambda: httpx.AsyncHTTPTransport(verify=TLS)
)


@asynccontextmanager
async def lifespan(app: FastAPI) -> AsyncIterator[None]:
    app.state.connection = await asyncpg.connect(sys.argv[2])
    await app.state.connection.execute("create table if not exists instructions (body bytea)")
    yield


app = FastAPI(lifespan=lifespan)


@app.post("/empty")
async def empty() -> None:
    pass


@app.post("/relay")
async def commit_and_post(to: str, request: Request) -> None:
    body = await request.body()
    await app.state.connection.execute("insert into instructions values ($1)", body)
    await _post(to, body)


@app.post("/fan")
async def post_to_many(to: str, count: int, at_once: int, request: Request) -> None:
    body = await request.body()

    async def post_in_turn(url: str) -> None:
        for _ in range(count // at_once):
            await _post(url, body)

    await asyncio.gather(*(post_in_turn(f"{to}/{number}") for number in range(at_once)))


@app.get("/readyz")
async def ready() -> None:
    pass


async def _post(url: str, body: bytes) -> None:
    answer = await transports[url].handle_async_request(httpx.Request("POST", url, content=body))
    await answer.aread()


if __name__ == "__main__":
    uvicorn.run(app, port=int(sys.argv[1]), log_level="warning", access_log=False)
