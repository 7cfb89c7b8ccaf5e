"""Runs the compose file's containers as processes, with its own commands and settings.

Only what a container engine would supply is changed: names become addresses on 127.0.0.1, and
mounts become paths. PostgreSQL is the embedded one, and Tansu stands in for Kafka.
"""

import json
import os
import re
import shutil
import ssl
import subprocess
from contextlib import ExitStack, contextmanager

import httpx

from flexdesk.hosting.catalogue import NAMES, PORTAL
from tests import servers
from tests.deploy.files import DEPLOY, SERVERS, load, run, tool

COMPOSE = load("docker-compose.yml")
OTHERS = ("proxy", "prometheus", "alertmanager")


def _send_alerts_to(url, folder):
    """Does what deploy/alertmanager.yml tells an operator to."""
    shipped = (folder / "deploy/alertmanager.yml").read_text()
    (line,) = re.findall(r"ALERTMANAGER_CONFIG=\S+", shipped)
    own = shipped.replace("# webhook_configs", "webhook_configs")
    own = own.replace("https://alerts.example", url)
    (folder / line.partition("=")[2]).write_text(re.sub(r"(group_\w+): \d+\w", r"\1: 1s", own))
    with (folder / ".env").open("a") as variables:
        print(line, file=variables)


class Composed:
    def __init__(self, folder, stack, alerts_to, settings):
        """The operator's own receiver of alerts, and its settings, as in deploy/settings.env."""
        self.folder, self._stack = folder, stack
        shutil.copytree(DEPLOY, folder / "deploy", ignore=lambda *_: ["secrets"])
        run(str(folder / "deploy/new-secrets.sh"))
        _send_alerts_to(alerts_to, folder)
        self._variables = dict(line.split("=") for line in (folder / ".env").read_text().split())
        self._own = {f"FLEXDESK_{name.upper()}": str(value) for name, value in settings.items()}
        self.ports = {name: servers.free_port() for name in (*SERVERS, *OTHERS)}
        self.url = f"https://127.0.0.1:{self.ports['proxy']}"
        self._places = {f"{name}:8000": f"127.0.0.1:{self.ports[name]}" for name in SERVERS}
        self._places["alertmanager:9093"] = f"127.0.0.1:{self.ports['alertmanager']}"
        self._children = {}
        self.stores = stack.enter_context(ExitStack())
        """PostgreSQL and the broker. Closing it stops them."""

    def http(self):
        trusted = ssl.create_default_context(cafile=self.folder / "deploy/secrets/tls.crt")
        return httpx.Client(verify=trusted, trust_env=False, timeout=270)

    def start(self):
        broker = self.stores.enter_context(servers.tansu())
        kafka = broker.pop("kafka")
        self._own |= {f"FLEXDESK_{name.upper()}": str(value) for name, value in broker.items()}
        owner = COMPOSE["services"]["postgres"]["environment"]
        user, password = owner["POSTGRES_USER"], self._filled(owner["POSTGRES_PASSWORD"])
        database = servers.postgres_with_passwords(self.folder, user, password, "superuser")
        self._places[f"postgres:5432/{user}"] = self.stores.enter_context(database)
        listener = COMPOSE["services"]["kafka"]["environment"]["KAFKA_ADVERTISED_LISTENERS"]
        self._places[listener.partition("//")[2]] = kafka
        self.run_once("migrate")
        for name in SERVERS:
            command = COMPOSE["services"][name]["command"]
            self._start(name, [*servers.FLEXDESK, *command, "--port", str(self.ports[name])])
        self._start_proxy()
        self._start_alertmanager()
        self._start_prometheus()
        for name in self.ports:
            servers.wait_until(lambda name=name: self._is_up(name), name, within_s=180)
        for name in SERVERS:
            _, _, *check = COMPOSE["services"][name]["healthcheck"]["test"]
            check[-1] = check[-1].replace(":8000", f":{self.ports[name]}")
            run(servers.FLEXDESK[0], *check, env={})

    def run_once(self, name, *command):
        """As `docker compose run`."""
        command = command or COMPOSE["services"][name]["command"]
        return run(*servers.FLEXDESK, *command, env=self._environment(name))

    def stop(self, name):
        self._children[name].terminate()
        return self._children[name].wait(timeout=30)

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def _start_proxy(self):
        inside = COMPOSE["services"]["proxy"]["ports"][0].rpartition(":")[2]
        text = self._placed((DEPLOY / "caddy/Caddyfile").read_text(), "proxy")
        site = f"\n:{inside} {{"
        assert text.count(site) == 1
        assert "admin off" in text
        assert "auto_https off" in text
        file = self.folder / "Caddyfile"
        file.write_text(text.replace(site, f"\n:{self.ports['proxy']} {{\n\tbind 127.0.0.1"))
        self._start("proxy", [tool("caddy"), "run", "--config", file])

    def _start_alertmanager(self):
        flags = [
            self._placed(flag, "alertmanager").replace("=/alertmanager", "=silences")
            for flag in COMPOSE["services"]["alertmanager"]["command"]
        ]
        assert "--cluster.listen-address=" in flags
        listen = f"--web.listen-address=127.0.0.1:{self.ports['alertmanager']}"
        self._start("alertmanager", [tool("alertmanager"), *flags, listen])

    def _start_prometheus(self):
        """It scrapes more often and calls a service down sooner, so that a test need not wait."""
        rules = self.folder / "deploy/prometheus/alerts.yml"
        rules.write_text(
            re.sub(r"(alert: ServiceDown\n.*\n +for:) \w+", r"\1 4s", rules.read_text())
        )
        file = self.folder / "deploy/prometheus/compose.yml"
        file.write_text(re.sub(r"1[45]s", "2s", self._placed(file.read_text(), "prometheus")))
        flags = [
            flag.replace("=/etc/", f"={self.folder}/deploy/").replace("=/prometheus", "=metrics")
            for flag in COMPOSE["services"]["prometheus"]["command"]
        ]
        listen = f"--web.listen-address=127.0.0.1:{self.ports['prometheus']}"
        self._start("prometheus", [tool("prometheus"), *flags, listen])

    def _start(self, name, command):
        log = self._stack.enter_context((self.folder / f"{name}.log").open("wb"))
        options = {"stdout": subprocess.DEVNULL, "stderr": log, "cwd": self.folder}
        child = servers.process(command, env=self._environment(name), **options)
        self._children[name] = self._stack.enter_context(child)

    def terminate(self):
        for child in self._children.values():
            child.terminate()

    def _is_up(self, name):
        assert self._children[name].poll() is None, self.log(name)
        return servers.is_listening(self.ports[name])

    def _environment(self, name):
        container = COMPOSE["services"][name]
        given = container.get("environment", {})
        environment = {key: self._placed(self._filled(text), name) for key, text in given.items()}
        environment = {k: str(self.folder) if v == "/tmp" else v for k, v in environment.items()}
        if name == PORTAL:  # One pattern cannot stand for six ports.
            pattern = given["FLEXDESK_SERVICES_URL"]
            urls = {each: self._placed(pattern.format(service=each), name) for each in NAMES}
            environment["FLEXDESK_SERVICE_URLS"] = json.dumps(urls)
        own = self._own if "env_file" in container else {}
        return {"PATH": os.defpath, "HOME": str(self.folder), **own, **environment}

    def _filled(self, text):
        text = re.sub(r"\$\{(\w+):-\}", lambda found: self._variables.get(found[1], ""), text)
        return re.sub(r"\$\{(\w+)[^}]*\}", lambda found: self._variables[found[1]], text)

    def _placed(self, text, name):
        """A container gets only the secrets that it lists."""
        listed = COMPOSE["services"][name].get("secrets", ())
        files = {each: self._filled(COMPOSE["secrets"][each]["file"]) for each in listed}
        mounts = {f"/run/secrets/{each}": self.folder / file for each, file in files.items()}
        for old, new in (self._places | mounts).items():
            text = text.replace(old, str(new))
        assert not re.search(r"/run/secrets|[a-z]:(8000|5432|909[23])", text), text
        return text


@contextmanager
def composed(folder, alerts_to, **settings):
    with ExitStack() as stack:
        running = Composed(folder, stack, alerts_to, settings)
        running.start()
        stack.callback(running.terminate)
        yield running
