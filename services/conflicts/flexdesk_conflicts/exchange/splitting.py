"""Shares the rows that are to be sent among files that fit in a message."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import TypeVar

from flexdesk_conflicts.int009.models import Amendment, Service

Row = TypeVar("Row", Service, Amendment)

ROWS_A_FILE = 2_000
BYTES_A_FILE = 900_000
"""With its envelope, this is within the 1 MiB that a Kafka topic takes by default."""


def split_services(services: Sequence[Service]) -> list[list[Service]]:
    """An asset's rows for a half hour stay together, as a later file would replace them."""
    assets = _joined_names(_names(service) for service in services)
    together: dict[object, list[Service]] = defaultdict(list)
    for service in sorted(services, key=lambda each: each.availability_window):
        together[service.availability_window, assets[_names(service)[0]]].append(service)
    return _packed(together.values())


def split_amendments(amendments: Sequence[Amendment]) -> list[list[Amendment]]:
    return _packed([row] for row in amendments)


def _names(service: Service) -> tuple[str, ...]:
    return tuple(name.casefold() for name in service.asset_ids or service.mpans)


def _joined_names(lists: Iterable[tuple[str, ...]]) -> dict[str, str]:
    """For each name, one that stands for all those which are the same asset."""
    same: dict[str, set[str]] = {}
    for names in set(lists):
        joined = set(names).union(*(same[name] for name in names if name in same))
        same |= dict.fromkeys(joined, joined)
    groups = {id(joined): joined for joined in same.values()}
    firsts = {key: min(joined) for key, joined in groups.items()}
    return {name: firsts[id(joined)] for name, joined in same.items()}


def _packed(groups: Iterable[list[Row]]) -> list[list[Row]]:
    """A group that is over the limits has a file to itself."""
    files: list[list[Row]] = []
    used = 0
    for group in groups:
        size = sum(map(_bytes_in_a_message, group))
        if not files or used + size > BYTES_A_FILE or len(files[-1]) + len(group) > ROWS_A_FILE:
            files.append([])
            used = 0
        files[-1] += group
        used += size
    return files


def _bytes_in_a_message(row: Service | Amendment) -> int:
    """The file is a string in the message, so its quotes and backslashes are escaped."""
    text = row.model_dump_json().encode()
    return len(text) + text.count(b'"') + text.count(b"\\") + len(b",")
