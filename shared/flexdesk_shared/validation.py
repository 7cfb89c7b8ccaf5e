"""pydantic's errors, in our words."""

from collections.abc import Container, Iterable, Sequence

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from flexdesk_shared.errors import BadInput, Refusal
from flexdesk_shared.fields import (
    ACCOUNT_PATTERN,
    EMAIL_PATTERN,
    ID_PATTERN,
    OUT_OF_TIME,
    SORT_CODE_PATTERN,
)
from flexdesk_shared.gbtime import Month

PATTERNS = {
    ID_PATTERN: "use up to 64 letters, digits, dots, hyphens and underscores",
    Month.PATTERN: "write a month as 2026-01",
    SORT_CODE_PATTERN: "write a sort code as 6 digits, with any zeros at its start",
    ACCOUNT_PATTERN: "write an account number as 8 digits, with any zeros at its start",
    EMAIL_PATTERN: "write an email address, such as name@example.com",
}
PLAIN = {
    "missing": "this is needed",
    "extra_forbidden": "there is no such field",
    "string_pattern_mismatch": "this holds a character that is not allowed, or is too long",
}


def cause_of(error: ErrorDetails) -> str:
    context = error.get("ctx", {})
    if error["type"] == "json_invalid":
        return f"not valid JSON: {context.get('error')}"
    if context.get("pattern") in PATTERNS:
        return PATTERNS[context["pattern"]]
    message = error["msg"].removeprefix("Value error, ")
    return PLAIN.get(error["type"], message.replace("Input should", "must", 1))


def runs_off_the_calendar(error: ValidationError) -> bool:
    """As when a sum on a time that is just in range gives a time or a month that is not."""
    return all(cause_of(e) in (OUT_OF_TIME, PATTERNS[Month.PATTERN]) for e in error.errors())


def place_of(steps: Sequence[int | str]) -> str:
    """A step in round brackets is the tag of a union, which means nothing to the sender."""
    named = (step for step in steps if not str(step).startswith("("))
    written = (f"[{step}]" if isinstance(step, int) else f".{step}" for step in named)
    return "".join(written).removeprefix(".")


def refusals(errors: Iterable[ErrorDetails], outer: Container[str] = ()) -> list[Refusal]:
    """`outer` names first steps of a path that would only be noise, such as `body`."""
    found: list[Refusal] = []
    for error in errors:
        steps = error["loc"][:1] if error["type"] == "json_invalid" else error["loc"]
        if len(steps) > 1 and steps[0] in outer:
            steps = steps[1:]
        found.append(BadInput(cause_of(error), where=place_of(steps) or None))
    return found


def setting_refusals(error: ValidationError) -> list[Refusal]:
    found = refusals(error.errors())
    for refusal in found:
        refusal.where = f"FLEXDESK_{refusal.where.upper()}" if refusal.where else "the settings"
    return found
