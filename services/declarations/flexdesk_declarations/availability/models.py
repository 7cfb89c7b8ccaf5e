from flexdesk_declarations.register.models import Fleet
from flexdesk_shared.fields import Minute, Model, Text


class Override(Model):
    reason: Text | None = None


class Notice(Override):
    start: Minute | None = None
    """Left out, it is now."""
    end: Minute | None = None
    """Left out, it lasts until it is ended."""


class FleetNotice(Notice, Fleet):
    """The same notice for each of many units."""


class Ending(Model):
    end: Minute | None = None
    """Left out, it is the end of this minute."""
