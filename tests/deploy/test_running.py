"""The compose file as processes lives the demo through its proxy, and Prometheus watches."""

import json
import math
import re

import httpx
import pytest

from flexdesk import Client
from flexdesk.demo.calendar import MONTH
from flexdesk.demo.month import live_the_month
from flexdesk.simulation.sandbox import Sandbox
from tests import servers
from tests.deploy.composing import composed
from tests.deploy.files import SERVERS, alerts, panels
from tests.receiver import Receiver

# Each has a fixed set of values, whatever the number of units.
LABELS = {"__name__", "job", "instance", "component", "service", "method", "route", "status", "le"}
LABELS |= {"topic", "task", "loop", "outcome", "kind", "state", "standing", "reason", "sender"}
LABELS |= {"keeps", "decider", "problem"}


@pytest.fixture(scope="module")
def on_call():
    with Receiver() as receiver:
        yield receiver


@pytest.fixture(scope="module")
def platform(tmp_path_factory, on_call):
    own = {"sandbox": True, "kafka_partitions": 1}
    own |= {"webhook_allow_http": True, "webhook_allowed_networks": '["127.0.0.1/32"]'}
    with composed(tmp_path_factory.mktemp("compose"), on_call.url, **own) as running:
        yield running


@pytest.fixture(scope="module")
def prometheus(platform):
    def ask(path="query", **query):
        url = f"http://127.0.0.1:{platform.ports['prometheus']}/api/v1/{path}"
        answer = httpx.get(url, params=query, trust_env=False)
        if answer.status_code == 503:
            return []
        assert answer.is_success, answer.text
        return answer.json()["data"]["result"]

    servers.wait_until(lambda: len(ask(query="up == 1")) == len(SERVERS), "the first scrapes")
    return lambda query: ask(query=query.replace("$__rate_interval", "10m"))


@pytest.fixture(scope="module")
def demo(platform, prometheus):
    made = json.loads(platform.run_once("migrate", "admin", "--json"))
    pair = made["client_id"], made["client_secret"]
    with Client(platform.url, *pair, http=platform.http()) as admin, Receiver() as receiver:
        sandbox = Sandbox(admin)
        live_the_month(sandbox)
        owner = sandbox.participant("elm-storage")
        hook = owner.post("/dispatch/v1/webhooks", {"url": receiver.url})
        owner.post(f"/dispatch/v1/webhooks/{hook['id']}/test-dispatch", {"unit": "elm-battery"})
        sandbox.rest()
        servers.wait_until(lambda: prometheus("flexdesk_webhook_delay_seconds_count > 0"))
        yield sandbox


def test_the_demo_runs_with_each_service_confined_to_its_own_role(platform, demo):
    statement = demo.settlement.statement("elm-storage", MONTH)
    assert str(statement.net) == "150.00"
    for name in SERVERS:
        lines = [json.loads(line) for line in platform.log(name).splitlines()]
        assert [line for line in lines if line["level"] == "error"] == []


def test_the_proxy_serves_the_portal_and_keeps_metrics_in(platform):
    with platform.http() as http:
        page = http.get(platform.url, follow_redirects=True)
        assert (page.status_code, "Sign in" in page.text) == (200, True)
        assert "__Host-" in page.headers["set-cookie"]
        hidden = ["/metrics", "/nothing", "/lfm/%6detrics", "/lfm/metrics%0a"]
        for path in (*hidden, *(f"/{name}/metrics" for name in SERVERS)):
            assert http.get(platform.url + path).status_code == 404, path


def test_every_panel_has_data(prometheus, demo):
    def has_data(query):
        return any(math.isfinite(float(each["value"][1])) for each in prometheus(query))

    queries = {(name, e["expr"]) for name, panel in panels().items() for e in panel["targets"]}
    assert len(queries) > 40
    assert not has_data("flexdesk_misspelt")
    assert [each for each in queries if not has_data(each[1])] == []


def test_every_series_that_an_alert_reads_is_there_before_anything_goes_wrong(prometheus, demo):
    selectors = {
        found.replace('"5.."', '"2.."')
        for rule in alerts().values()
        for found in re.findall(r"\b(?:flexdesk_\w+|up)(?:\{[^}]*\})?", rule["expr"])
    }
    assert len(selectors) > 20
    assert [each for each in selectors if not prometheus(each)] == []


def test_no_label_grows_with_the_number_of_units(prometheus, demo):
    names = {name for unit in demo.admin.units() for name in (unit.id, unit.participant, unit.zone)}
    series = [each["metric"] for each in prometheus('{__name__=~"flexdesk_.+"}')]
    assert {label for each in series for label in each} <= LABELS
    assert not names & {value for each in series for value in each.values()}


def sent(on_call, path):
    return [
        alert for each in on_call.received if each.path == path for alert in each.json["alerts"]
    ]


def test_an_alert_that_can_wait_goes_to_the_other_receiver(platform, on_call):
    url = f"http://127.0.0.1:{platform.ports['alertmanager']}/api/v2/alerts"
    labels = {"alertname": "Trial", "severity": "ticket"}
    httpx.post(url, json=[{"labels": labels}], trust_env=False).raise_for_status()
    servers.wait_until(lambda: labels in [each["labels"] for each in sent(on_call, "/ticket")])
    assert labels not in [each["labels"] for each in sent(on_call, "/page")]


def test_then_a_lost_service_pages_the_operators_receiver(platform, prometheus, on_call):
    def pages():
        labels = {"alertname": "ServiceDown", "component": "lfm", "severity": "page"}
        firing = [each for each in sent(on_call, "/page") if each["status"] == "firing"]
        return [each for each in firing if each["labels"] == labels]

    assert not prometheus('ALERTS{alertname="ServiceDown", component="lfm", alertstate="firing"}')
    assert platform.stop("lfm") == 0
    assert servers.wait_until(pages, "the page")[-1]["annotations"] == {
        "summary": "No replica of lfm answers.",
        "runbook": "docs/runbook.md#servicedown",
    }


def test_last_a_lost_database_and_broker_each_set_their_alert_off(platform, prometheus):
    assert not prometheus('ALERTS{alertname="DatabaseUnreachable"}')
    platform.stores.close()
    for name in ("DatabaseUnreachable", "BusUnreachable"):
        query = f'ALERTS{{alertname="{name}", service="dispatch"}}'
        servers.wait_until(lambda query=query: prometheus(query), name)
