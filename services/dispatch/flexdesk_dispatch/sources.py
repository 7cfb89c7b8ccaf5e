"""Where each state that this service publishes is kept."""

from flexdesk_dispatch.events.models import EventRecord
from flexdesk_dispatch.events.tables import events
from flexdesk_shared.bus.sources import derived
from flexdesk_shared.messages.dispatch import Event

SOURCES = [derived(Event, events, EventRecord, lambda record: record.message)]
