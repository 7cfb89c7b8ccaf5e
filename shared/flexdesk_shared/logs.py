"""JSON logs, each line with the correlation ID of the request or message that caused it."""

import json
import logging
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

import structlog
from pydantic_core import PydanticSerializationError, to_json
from structlog.contextvars import bound_contextvars, get_contextvars, merge_contextvars

log: structlog.stdlib.BoundLogger = structlog.get_logger()


def configure(level: str, stream: TextIO) -> None:
    stamp: list[structlog.typing.Processor] = [
        merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso", key="time"),
        structlog.processors.format_exc_info,
    ]
    render = structlog.processors.JSONRenderer(_as_json)
    structlog.configure(
        processors=[*stamp, render],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.WriteLoggerFactory(stream),
    )
    libraries = logging.StreamHandler(stream)
    libraries.setFormatter(
        structlog.stdlib.ProcessorFormatter(processor=render, foreign_pre_chain=stamp)
    )
    libraries.addFilter(_demote_retried_errors)
    logging.basicConfig(handlers=[libraries], level=logging.WARNING, force=True)


def _demote_retried_errors(record: logging.LogRecord) -> bool:
    """Kafka's client logs an error for each call that it is about to try again, as when a new
    topic has no leader yet. Trouble that lasts fails a loop, which raises an alert."""
    if record.levelno == logging.ERROR and record.name.startswith("aiokafka"):
        causes = record.args if isinstance(record.args, tuple) else ()
        if any(getattr(cause, "retriable", False) for cause in causes):
            record.levelno, record.levelname = logging.WARNING, "WARNING"
    return True


def _as_json(line: object, **_: object) -> str:
    try:
        return to_json(line, fallback=repr).decode()
    except PydanticSerializationError:  # Text that is not Unicode, as a path may be.
        return json.dumps(line, default=repr)


@contextmanager
def correlated(service: str, given_id: str | None = None) -> Iterator[str]:
    """Carry on the given ID if it is fit for a log and a header; otherwise start a new one."""
    chosen = given_id if given_id and re.fullmatch(r"[A-Za-z0-9._-]{1,64}", given_id) else None
    chosen = chosen or os.urandom(16).hex()
    with bound_contextvars(service=service, correlation_id=chosen):
        yield chosen


def correlation_id() -> str:
    return str(get_contextvars().get("correlation_id", ""))
