"""The generated client keeps up with the services."""

import asyncio
import json
import re
import tomllib
import typing
from decimal import Decimal
from importlib import import_module

import pytest
from pydantic import BaseModel

from flexdesk.hosting.catalogue import NAMES, service_called
from flexdesk_client import ApiError, AsyncClient, Client
from flexdesk_client.metering.models import OneReading
from tests.client.signing_in import credentials
from tests.world import MW, at
from tools.client.files import PACKAGE, ROOT, generated_files


@pytest.mark.slow
def test_the_client_is_as_the_documents_would_make_it():
    wanted = generated_files()
    stale = [path for path, text in wanted.items() if not path.exists() or path.read_text() != text]
    assert (stale, set(PACKAGE.glob("*/*.py")) - set(wanted)) == ([], set()), "run `make api-docs`"


@pytest.mark.parametrize("service", NAMES)
def test_both_clients_have_every_operation(service):
    document = json.loads((ROOT / f"docs/api/{service}.openapi.json").read_text())
    names = {each["operationId"] for path in document["paths"].values() for each in path.values()}
    for kind in (Client, AsyncClient):
        operations = getattr(kind, service).func(None)
        assert names - set(dir(operations)) <= {"issue_token"}


def leaves(annotation, path="", above=()):
    """Where a type holds a `Decimal`, by the names of the fields that lead there."""
    if annotation is Decimal:
        yield path
    elif isinstance(annotation, type) and issubclass(annotation, BaseModel):
        annotation.model_rebuild()
        for name, field in annotation.model_fields.items() if annotation not in above else ():
            yield from leaves(field.annotation, f"{path}.{name}", (*above, annotation))
    for each in typing.get_args(annotation):
        yield from leaves(each, path, above)


@pytest.mark.parametrize("service", NAMES)
def test_every_decimal_in_an_answer_is_a_decimal_in_the_client(service):
    """A service's field must be `Exact` or `Pounds`: a bare `Decimal` is described as text."""
    operations = import_module(f"flexdesk_client.{service}.operations").Operations
    ours, theirs = set(), set()
    for route in (route for router in service_called(service).routers for route in router.routes):
        theirs.update(leaves(route.response_model, route.name))
        if method := getattr(operations, route.name, None):
            ours.update(leaves(typing.get_type_hints(method)["return"], route.name))
    assert theirs
    assert theirs - ours == set()


def test_the_whole_holds_the_client_and_never_asks_an_index_for_it():
    whole, light = (
        tomllib.loads((ROOT / folder / "pyproject.toml").read_text()) for folder in (".", "client")
    )
    assert whole["project"]["version"] == light["project"]["version"]
    assert set(light["project"]["dependencies"]) <= set(whole["project"]["dependencies"])
    assert (
        "client/flexdesk_client" in whole["tool"]["hatch"]["build"]["targets"]["wheel"]["packages"]
    )
    assert not [each for each in whole["project"]["dependencies"] if "flexdesk" in each]
    assert (ROOT / "client/LICENSE").read_text() == (ROOT / "LICENSE").read_text()


@pytest.mark.slow
def test_a_month_through_the_async_client_and_the_readmes_examples(world, capsys):
    world.add_unit("gen")
    url, client_id, client_secret = credentials(world, "acme")
    world.accept("gen", "dynamic", "12 16:00", "12 20:00")
    world.advance("12 16:45")
    world.instruct("gen", minutes=2)
    world.advance("12 17:05")

    async def take_part():
        async with AsyncClient(url, client_id, client_secret) as client:
            first = OneReading(start=at("12 17:00"), power_w=MW)
            assert (await client.metering.send_reading("gen", first)).new == 1
            file = b"time,MW\n2026-01-12 17:00,1\n2026-01-12 17:01,1\n"
            assert (await client.metering.upload_meter_file("gen", file)).stored.new == 1
            (event,) = [each async for each in client.dispatch.iter_events()]
            assert event.legs[0].capacity_w == MW
            with pytest.raises(ApiError) as raised:
                await client.metering.send_reading("gen", dict(first) | {"power": 1})
            assert (raised.value.status, raised.value.errors[0]["where"]) == (422, "power")
            world.advance("2026-02-04 00:00")
            pdf = await client.settlement.read_statement_as_file("acme", "2026-01", format="pdf")
            assert pdf.startswith(b"%PDF")
            assert (await client.settlement.read_statement("acme", "2026-01")).net == Decimal(30)

    asyncio.run(take_part())
    for page in ("client/README.md", "docs/api.md", "docs/first-steps.md"):
        examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
        for example in examples:
            exec(example, {"url": url, "client_id": client_id, "client_secret": client_secret})
        assert "gen dynamic" in capsys.readouterr().out, page
