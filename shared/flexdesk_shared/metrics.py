"""Prometheus metrics that every service has. No label may grow with the number of units."""

from collections.abc import Iterable
from itertools import product

from prometheus_client import REGISTRY, Counter, Gauge, Histogram, Metric, generate_latest

REQUEST_SECONDS = Histogram(
    "flexdesk_http_request_seconds", "Time to answer", ["service", "method", "route", "status"]
)
PUBLISHED = Counter("flexdesk_messages_published", "Sent to the bus", ["service", "topic"])
CONSUMED = Counter(
    "flexdesk_messages_consumed", "Taken off the bus", ["service", "topic", "outcome"]
)
# Prometheus keeps the label `job` for itself.
JOBS = Counter("flexdesk_jobs", "Items of due work", ["service", "task", "outcome"])
LOOP_FAULTS = Counter("flexdesk_loop_faults", "Restarts of a background loop", ["service", "loop"])
OUTBOX_AGE = Gauge("flexdesk_outbox_age_seconds", "Age of the oldest unsent message", ["service"])
CONSUMER_LAG = Gauge("flexdesk_consumer_lag", "Messages not yet handled", ["service"])
DEAD_LETTERS = Gauge("flexdesk_dead_letters", "Messages set aside", ["service"])
DEFERRED = Gauge("flexdesk_messages_deferred", "Waiting for a newer release", ["service"])
JOBS_FAILING = Gauge("flexdesk_jobs_failing", "Items whose last try failed", ["service", "task"])
LOOP_OVERDUE = Gauge(
    "flexdesk_loop_overdue_seconds", "Since a loop should have come round", ["service", "loop"]
)
SESSIONS_ENDED = Counter("flexdesk_sessions_ended", "Of replicas that went silent", ["service"])
REFUSED = Gauge("flexdesk_messages_refused", "Set aside, as the bus refused them", ["service"])
LOST = Gauge("flexdesk_messages_lost", "Deleted by the bus before they were read", ["service"])
TOPIC_PROBLEMS = Gauge(
    "flexdesk_topic_problem", "Refused, or with weak settings", ["service", "topic", "problem"]
)
DATABASE_UP = Gauge("flexdesk_database_up", "Whether the database answers", ["service"])
BUS_UP = Gauge("flexdesk_bus_up", "Whether the bus answers", ["service"])


def start_at_zero(metric: Counter | Histogram, service: str, *values: Iterable[object]) -> None:
    """For each other label, its values. Prometheus sees no increase in a series that is new."""
    for labels in product(*values):
        metric.labels(service, *labels)


class _OneService:
    """Services that share a process share a registry, and each shows only its own series."""

    def __init__(self, service: str) -> None:
        self.service = service

    def collect(self) -> Iterable[Metric]:
        for family in REGISTRY.collect():
            family.samples = [
                sample
                for sample in family.samples
                if sample.labels.get("service", self.service) == self.service
            ]
            yield family


def exposition(service: str) -> bytes:
    return generate_latest(_OneService(service))
