from typing import Literal, Self

from pydantic import model_validator

from flexdesk_shared.fields import Day, Model, Text


class ClaimDecision(Model):
    keeps: Literal["earlier", "later", "both"]
    """`both` is for separate plant behind one MPAN, or for two assets that only share a name."""
    reason: Text
    """A participant reads it, so it should not name the other."""
    start: Day | None = None
    """The first day for which the later unit is paid in place of the earlier. Left out, it is
    paid from now."""

    @model_validator(mode="after")
    def _only_a_change_of_hands_has_a_day(self) -> Self:
        if self.start and self.keeps != "later":
            raise ValueError("give start only where the later unit keeps them")
        return self
