"""Each file is valid, and every command, setting and port in it is one that the code has."""

import re
import shutil
import sys
import zipfile
from importlib.metadata import version

import pytest
import typer
import yaml

from flexdesk.hosting.catalogue import NAMES, PORTAL, service_called
from flexdesk.hosting.roles import RolePasswords
from flexdesk.main import app
from flexdesk_portal.settings import PortalSettings
from flexdesk_shared.settings import Settings
from flexdesk_shared.web import operations
from flexdesk_shared.web.app import PROBES
from tests.deploy.files import DEPLOY, ROOT, SERVERS, alerts, load, panels, run

COMPOSE = load("docker-compose.yml")
DOCKERFILE = (ROOT / "Dockerfile").read_text()
POSTGRES_OWN = ("PGUSER", "PGPASSWORD")
COMPONENT = "app.kubernetes.io/component"


def parsed(args):
    """The command's parameters. It raises for a command or an option that there is not."""
    command = typer.main.get_command(app).commands[args[0]]
    return command.make_context(args[0], list(args[1:])).params


PORT = parsed(["serve", "dispatch"])["port"]


def check_container(name, args, environment):
    """Returns those of its settings that it does not read."""
    given = parsed(args)
    if name == "migrate":
        assert given["roles"]
        classes, needed = [RolePasswords], {"database", *RolePasswords.model_fields}
    else:
        assert (given["name"], given["port"]) == (name, PORT)
        classes = [PortalSettings] if name == PORTAL else [Settings, *service_called(name).settings]
        needed = {n for each in classes for n, f in each.model_fields.items() if f.is_required()}
    known = needed.union(*(each.model_fields for each in classes))
    ours = {n.removeprefix("FLEXDESK_").lower() for n in environment if n not in POSTGRES_OWN}
    assert needed <= ours, name
    assert ("private_key_file" in ours) == (name == "declarations")
    assert ("PGPASSWORD" in environment) == (name != PORTAL)
    return ours - known


def test_the_compose_file_fits_its_schema_and_the_code():
    run("check-jsonschema", "--builtin-schema", "vendor.compose-spec", ROOT / "docker-compose.yml")
    ours = {n: each for n, each in COMPOSE["services"].items() if each["image"] == "flexdesk"}
    assert set(ours) == {*SERVERS, "migrate"}
    for name, each in ours.items():
        assert check_container(name, each["command"], each["environment"]) == set()
    for name in SERVERS:
        assert f"127.0.0.1:{PORT}/readyz" in ours[name]["healthcheck"]["test"][-1]
    for name, each in COMPOSE["services"].items():
        assert each["image"] == "flexdesk" or re.search(r":v?\d", each["image"]), name
        assert set(each.get("secrets", ())) <= set(COMPOSE["secrets"]), name
        assert set(each.get("depends_on", ())) <= set(COMPOSE["services"]), name
        assert all("127.0.0.1:" in port for port in each.get("ports", ())), name
        for source in (volume.partition(":")[0] for volume in each.get("volumes", ())):
            assert (ROOT / source).is_dir() if "/" in source else source in COMPOSE["volumes"]


@pytest.fixture(scope="module")
def cluster_objects(tmp_path_factory):
    built = tmp_path_factory.mktemp("k8s") / "all.yaml"
    built.write_text(run("kubectl", "kustomize", DEPLOY / "k8s"))
    objects = {}
    for each in yaml.safe_load_all(built.read_text()):
        objects.setdefault(each["kind"], {})[each["metadata"]["name"]] = each
    return built, objects


def test_the_kubernetes_files_fit_their_schemas(cluster_objects):
    built, objects = cluster_objects
    said = run("kubernetes-validate", "--strict", built)
    assert said.count("INFO") == sum(map(len, objects.values())), said
    assert "Secret" not in objects


def test_each_pod_runs_a_command_with_settings_and_probes_that_the_code_has(cluster_objects):
    _, objects = cluster_objects
    ((settings_name, settings),) = objects["ConfigMap"].items()
    workloads = objects["Deployment"] | objects["Job"]
    assert set(workloads) == {f"flexdesk-{name}" for name in (*SERVERS, "migrate")}
    shared = {name.removeprefix("FLEXDESK_").lower() for name in settings["data"]}
    assert shared <= set(Settings.model_fields)
    for template in (each["spec"]["template"] for each in workloads.values()):
        name, (container,) = (
            template["metadata"]["labels"][COMPONENT],
            template["spec"]["containers"],
        )
        own = {each["name"]: each for each in container["env"]}
        assert container["envFrom"][0] == {"configMapRef": {"name": settings_name}}
        assert container["image"] == f"flexdesk:{version('flexdesk')}"
        assert check_container(name, container["args"], [*own, *settings["data"]]) <= shared
        mounted = tuple(f"{each['mountPath']}/" for each in container["volumeMounts"])
        assert all(e["value"].startswith(mounted) for n, e in own.items() if n.endswith("_FILE"))
        if name in NAMES:
            assert own["PGUSER"]["value"] == f"flexdesk_{name}"
            key = own["PGPASSWORD"]["valueFrom"]["secretKeyRef"]["key"]
            assert key == f"{name.upper()}_PASSWORD"
        if name in SERVERS:
            assert container["ports"] == [{"name": "http", "containerPort": PORT}]
            for probe in ("startupProbe", "livenessProbe", "readinessProbe"):
                assert container[probe]["httpGet"]["path"] in PROBES


def test_all_that_points_at_a_server_in_the_cluster_finds_it(cluster_objects):
    _, objects = cluster_objects
    for name in SERVERS:
        deployment = objects["Deployment"][f"flexdesk-{name}"]["spec"]
        labels = deployment["template"]["metadata"]["labels"]
        budget = objects["PodDisruptionBudget"][f"flexdesk-{name}"]["spec"]
        assert budget["selector"]["matchLabels"] == labels
        for service in (objects["Service"][f"{n}-{name}"] for n in ("flexdesk", "flexdesk-pods")):
            assert service["spec"]["selector"] == labels
            assert service["spec"]["ports"][0]["port"] == PORT
    (scaler,) = objects["HorizontalPodAutoscaler"].values()
    assert "replicas" not in objects["Deployment"][scaler["spec"]["scaleTargetRef"]["name"]]["spec"]
    paths = objects["Ingress"]["flexdesk"]["spec"]["rules"][0]["http"]["paths"]
    routed = {each["path"]: each["backend"]["service"]["name"] for each in paths}
    assert set(routed.values()) <= set(objects["Service"])
    assert all(routed[f"/{n}"] == f"flexdesk-{n}" != routed[f"/{n}/metrics"] for n in SERVERS)
    (scrape,) = load("deploy/prometheus/kubernetes.yml")["scrape_configs"]
    (found,) = scrape["dns_sd_configs"]
    assert {name.partition(".")[0] for name in found["names"]} <= set(objects["Service"])
    assert (len(found["names"]), found["port"]) == (len(SERVERS), PORT)
    policies = objects["NetworkPolicy"]
    assert policies["portal-to-services"]["spec"]["egress"][0]["ports"] == [{"port": PORT}]
    (allowed_in,) = policies["from-ingress-prometheus-and-portal"]["spec"]["ingress"]
    assert allowed_in["ports"] == [{"port": PORT}]


def test_what_the_dockerfile_copies_builds_a_wheel_with_every_file_in_it(tmp_path):
    assert re.findall(r"(?m)^(USER|EXPOSE) (.*)", DOCKERFILE) == [
        ("USER", "10001"),
        ("EXPOSE", str(PORT)),
    ]
    assert "--require-hashes" in DOCKERFILE
    options = typer.main.get_command(app).commands["serve"].params
    assert set(re.findall(r"FLEXDESK_\w+", DOCKERFILE)) <= {each.envvar for each in options}
    copied = [
        n for line in re.findall(r"(?m)^COPY ([^-].*)", DOCKERFILE) for n in line.split()[:-1]
    ]
    assert set(copied) == set(re.findall(r"(?m)^!(.*)", (ROOT / ".dockerignore").read_text()))
    for name in copied:
        if (ROOT / name).is_dir():
            shutil.copytree(ROOT / name, tmp_path / name, ignore=lambda *_: ["__pycache__"])
        else:
            shutil.copy(ROOT / name, tmp_path)
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", cwd=tmp_path)
    (wheel,) = tmp_path.glob("dist/*.whl")
    packages = [each.parent for each in tmp_path.glob("**/flexdesk*/__init__.py")]
    files = {f.relative_to(p.parent) for p in packages for f in p.rglob("*") if f.is_file()}
    assert len(packages) == len(SERVERS) + 3
    assert set(map(str, files)) <= set(zipfile.ZipFile(wheel).namelist())


def test_the_alerts_pass_their_unit_tests_and_each_has_one_and_a_runbook_entry():
    folder = DEPLOY / "prometheus"
    run("promtool", "check", "config", folder / "compose.yml", folder / "kubernetes.yml")
    run("promtool", "test", "rules", folder / "alerts.test.yml")
    cases = [
        c for each in load(folder / "alerts.test.yml")["tests"] for c in each["alert_rule_test"]
    ]
    for fires in (True, False):
        assert {c["alertname"] for c in cases if ("exp_alerts" in c) == fires} == set(alerts())
    runbook = (ROOT / "docs/runbook.md").read_text()
    assert re.findall(r"(?m)^### (\w+)$", runbook) == list(alerts())
    for name, rule in alerts().items():
        assert rule["annotations"]["runbook"] == f"docs/runbook.md#{name.lower()}"


def test_alertmanager_as_shipped_has_a_route_for_each_severity_and_no_address():
    run("amtool", "check-config", DEPLOY / "alertmanager.yml")
    assert load("deploy/alertmanager.yml")["receivers"] == [{"name": "page"}, {"name": "ticket"}]
    assert ":-deploy/alertmanager.yml}" in COMPOSE["secrets"]["alertmanager_config"]["file"]
    for severity in {rule["labels"]["severity"] for rule in alerts().values()}:
        test = "config", "routes", "test", "--config.file", DEPLOY / "alertmanager.yml"
        assert run("amtool", *test, f"severity={severity}").strip() == severity


def test_the_composed_kafka_makes_no_topic_by_itself():
    assert COMPOSE["services"]["kafka"]["environment"]["KAFKA_AUTO_CREATE_TOPICS_ENABLE"] == "false"


def test_grafana_is_given_the_dashboards_and_the_source_that_they_name():
    (source,) = load("deploy/grafana/provisioning/datasources/prometheus.yml")["datasources"]
    (provider,) = load("deploy/grafana/provisioning/dashboards/flexdesk.yml")["providers"]
    assert {panel["datasource"]["uid"] for panel in panels().values()} == {source["uid"]}
    inside = COMPOSE["services"]["prometheus"]["ports"][0].rpartition(":")[2]
    assert source["url"] == f"http://prometheus:{inside}"
    mount = f"./deploy/grafana/dashboards:{provider['options']['path']}:ro"
    assert mount in COMPOSE["services"]["grafana"]["volumes"]


@pytest.mark.parametrize("page", ["deployment", "operations", "runbook"])
def test_the_pages_name_only_settings_and_operations_that_exist(page):
    text = (ROOT / f"docs/{page}.md").read_text()
    services = {name: service_called(name) for name in NAMES}
    classes = [Settings, PortalSettings, RolePasswords]
    classes += [each for service in services.values() for each in service.settings]
    known = {name.upper() for each in classes for name in each.model_fields}
    assert set(re.findall(r"FLEXDESK_([A-Z_]*[A-Z])\b", text)) <= known
    for name, operation in re.findall(r"flexdesk api (\w+) ([a-z-]+)", text):
        routers = [*services[name].routers] if name in services else []
        routes = {route.name for each in (*routers, operations.router) for route in each.routes}
        assert operation.replace("-", "_") in routes
