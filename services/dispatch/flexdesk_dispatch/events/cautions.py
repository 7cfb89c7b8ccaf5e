"""What else bears on a unit that is called: a known conflict, or a set-point from the market."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from flexdesk_shared.gbtime import Span, merged, show
from flexdesk_shared.messages.conflicts import KnownConflict
from flexdesk_shared.messages.market import Position
from flexdesk_shared.money import show_mw
from flexdesk_shared.products import Direction

CONFLICT_WITH = {
    True: "a service of the national system operator (ESO)",
    False: "a limit of the network",
}


@dataclass(frozen=True)
class Cautions:
    conflicts: Sequence[KnownConflict] = ()
    set_points: Sequence[Position] = ()

    def __bool__(self) -> bool:
        return bool(self.conflicts or self.set_points)

    def warnings(self, run: Span, direction: Direction, told_at: datetime) -> list[str]:
        """The unit's participant can read these, so they name nothing of the ESO's service."""
        clashing = [e for e in self.conflicts if e.still_clashes and e.direction == direction]
        found = [
            f"From {span} it is in a known conflict with {what}."
            for with_eso, what in CONFLICT_WITH.items()
            for span in merged(each.span for each in clashing if each.with_eso == with_eso)
            if span.overlaps(run)
        ]
        held = self.held_by(Span(told_at, run.end))
        return [*found, f"It is {held}."] if held else found

    def held_by(self, during: Span) -> str | None:
        """Says what the lowest set-point in that time is. Each one limits export."""
        limits = [
            (each.limit_w, each.end)
            for each in self.set_points
            if each.limit_w is not None and each.span.overlaps(during)
        ]
        if not limits:
            return None
        limit_w, until = min(limits)
        way = "import at least" if limit_w < 0 else "export at most"
        return (
            f"held by a set-point of the curtailment market, to {way} {show_mw(abs(limit_w))} "
            f"until {show(until)}"
        )
