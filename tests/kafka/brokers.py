"""Apache Kafka in KRaft mode, with every listener on 127.0.0.1 and its data on disk."""

import secrets
import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

from pydantic import SecretStr

from tests import servers
from tests.kafka.certificates import write_certificates
from tests.kafka.jars import class_path

QUICK_START = ("-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1")
STARTED = "Kafka Server started"
USER = "flexdesk"


class Broker(servers.Server):
    """One node, which is a controller too. `port` is the one for clients."""

    def __init__(self, folder, java, port):
        folder.mkdir(parents=True)
        self.java, self.data, self.properties = java, folder / "data", folder / "server.properties"
        super().__init__([*java, "kafka.Kafka", self.properties], port, folder / "kafka.log")

    def format(self, *options):
        """Gives it an empty data folder."""
        shutil.rmtree(self.data, ignore_errors=True)
        command = [*self.java, "kafka.tools.StorageTool", "format", "--config", self.properties]
        done = subprocess.run([*command, *options], capture_output=True, text=True, timeout=300)
        assert done.returncode == 0, done.stdout + done.stderr

    def start(self):
        self._log_starts_at = self.log.stat().st_size if self.log.exists() else 0
        super().start()

    def is_ready(self):
        with self.log.open(errors="replace") as log:
            log.seek(self._log_starts_at)
            said = log.read()
        assert self.child.poll() is None, said[-3000:]
        return STARTED in said


class Kafka:
    """A cluster, which runs inside `with`. `settings` are those that Flexdesk needs to reach it.

    `properties` are added to each broker's own. `secure` makes clients use TLS and SCRAM.
    `relayed` maps the names of more listeners to the ports that they advertise, one for each
    broker, so that a client which starts at those relays stays behind them.
    """

    def __init__(
        self, folder, count=1, properties=None, *, secure=False, relayed=None, jvm=QUICK_START
    ):
        java = [servers.program("java"), *jvm, "-XX:-UsePerfData", "-cp", class_path()]
        java += ["-Djava.net.preferIPv4Stack=true", "-Dorg.slf4j.simpleLogger.showDateTime=true"]
        self._relayed = relayed or {}
        ports = iter(servers.free_ports((3 + len(self._relayed)) * count))
        self.brokers = [Broker(folder / f"broker-{n}", java, next(ports)) for n in range(count)]
        self.settings = {"kafka": ",".join(f"127.0.0.1:{each.port}" for each in self.brokers)}
        if count < 3:
            self.settings["kafka_replicas"] = count
        others = ("BROKER", "CONTROLLER", *self._relayed)
        self.listeners = [
            {"CLIENT": broker.port} | {name: next(ports) for name in others}
            for broker in self.brokers
        ]
        self._protocol = "SASL_SSL" if secure else "PLAINTEXT"
        self._format = [f"--cluster-id={secrets.token_hex(10)}AA"]
        self._properties = (self._secure(folder) if secure else {}) | (properties or {})

    def __enter__(self):
        self.start_empty()
        return self

    def __exit__(self, *fault):
        self.kill()

    def start_empty(self):
        """Starts every broker with no data. After `kill`, that is a cluster lost whole."""
        for node, broker in enumerate(self.brokers):
            properties = self._defaults(node) | self._properties
            broker.properties.write_text("".join(f"{k}={v}\n" for k, v in properties.items()))
        with ThreadPoolExecutor() as pool:
            list(pool.map(lambda broker: broker.format(*self._format), self.brokers))
        for broker in self.brokers:
            broker.start()
        try:
            for broker in self.brokers:
                servers.wait_until(broker.is_ready, "Apache Kafka", within_s=300)
        except BaseException:
            self.kill()
            raise

    def kill(self):
        for broker in self.brokers:
            broker.kill()

    def _defaults(self, node):
        count, listeners = len(self.brokers), self.listeners[node]
        advertised = listeners | {name: ports[node] for name, ports in self._relayed.items()}
        protocols = dict.fromkeys(listeners, "PLAINTEXT") | {"CLIENT": self._protocol}
        voters = [f"{n}@127.0.0.1:{each['CONTROLLER']}" for n, each in enumerate(self.listeners)]
        return {
            "node.id": node,
            "process.roles": "broker,controller",
            "controller.quorum.voters": ",".join(voters),
            "controller.listener.names": "CONTROLLER",
            "inter.broker.listener.name": "BROKER",
            "listeners": _addresses(listeners),
            "advertised.listeners": _addresses(advertised),
            "listener.security.protocol.map": ",".join(map(":".join, protocols.items())),
            "log.dirs": self.brokers[node].data,
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": count,
            "min.insync.replicas": min(2, count),
            # These make it start sooner and use less memory. No client depends on them.
            "offsets.topic.num.partitions": 3,
            "group.initial.rebalance.delay.ms": 0,
            "log.cleaner.dedupe.buffer.size": 4 * 1024 * 1024,
            "log.index.size.max.bytes": 256 * 1024,
            "num.network.threads": 2,
            "num.io.threads": 4,
        }

    def _secure(self, folder):
        authority, key_store = write_certificates(folder)
        password = secrets.token_hex(16)
        self._format += ["--add-scram", f"SCRAM-SHA-512=[name={USER},password={password}]"]
        self.settings |= {"kafka_security": "SASL_SSL", "kafka_ca_file": authority}
        self.settings |= {"kafka_username": USER, "kafka_password": SecretStr(password)}
        return {
            "ssl.keystore.type": "PEM",
            "ssl.keystore.location": key_store,
            "sasl.enabled.mechanisms": "SCRAM-SHA-512",
            "listener.name.client.scram-sha-512.sasl.jaas.config": (
                "org.apache.kafka.common.security.scram.ScramLoginModule required;"
            ),
        }


def _addresses(ports):
    return ",".join(f"{name}://127.0.0.1:{port}" for name, port in ports.items())
