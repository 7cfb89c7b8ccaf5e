"""Refusals. The API shows one as a problem document, and the command line exits with 2."""

from collections.abc import Iterator
from contextlib import contextmanager


class Refusal(Exception):
    """Says what was wrong, where, and what to do about it."""

    status: int
    title: str

    def __init__(self, cause: str, *, where: str | None = None) -> None:
        super().__init__(cause)
        self.cause = cause
        self.where = where

    def __str__(self) -> str:
        return f"{self.where}: {self.cause}" if self.where else self.cause

    @property
    def faults(self) -> list["Refusal"]:
        return [self]


class BadInput(Refusal):
    """Wrong in itself, whatever the state of the platform."""

    status = 422
    title = "Bad input"


class ManyFaults(BadInput):
    """Every fault of a file or a batch, so that all can be mended in one go."""

    SHOWN = 20

    def __init__(self, faults: list[Refusal]) -> None:
        self._faults = [each for fault in faults for each in fault.faults]
        super().__init__(str(self))

    def __str__(self) -> str:
        lines = [str(fault) for fault in self._faults[: self.SHOWN]]
        if len(self._faults) > self.SHOWN:
            lines.append(f"and {len(self._faults) - self.SHOWN} more")
        return "\n".join(lines)

    @property
    def faults(self) -> list[Refusal]:
        return self._faults


class Unclear(BadInput):
    """The file allows more than one reading, and an option would settle it."""

    def __init__(self, doubt: str, option: str, value: str, *, where: str, flag: str = "") -> None:
        """`flag` is the advice for the command, where that is not the option with the value."""
        flag = flag or f"--{option.replace('_', '-')} {value}"
        super().__init__(f"{doubt}; pass {flag}", where=where)
        self.doubt, self.option, self.value = doubt, option, value

    @property
    def as_parameter(self) -> BadInput:
        cause = f"{self.doubt}; add {self.option}={self.value} to the query"
        return BadInput(cause, where=self.where)


class NotAllowed(Refusal):
    """Well formed, but a rule or the present state forbids it."""

    status = 409
    title = "Not allowed"


class NotFound(Refusal):
    status = 404
    title = "Not found"

    def __init__(self, kind: str, name: object, *, where: str | None = None) -> None:
        super().__init__(f'there is no {kind} "{name}"', where=where)


class Unauthenticated(Refusal):
    status = 401
    title = "Not signed in"


class Forbidden(Refusal):
    status = 403
    title = "Forbidden"


class TooLarge(Refusal):
    status = 413
    title = "Too large"


class TooFrequent(Refusal):
    status = 429
    title = "Too many requests"

    def __init__(self, cause: str, wait_s: int | None = None) -> None:
        super().__init__(cause)
        self.wait_s = wait_s


class Unavailable(Refusal):
    """A transient error: the same request may work later."""

    status = 503
    title = "Unavailable"


@contextmanager
def placed(where: str) -> Iterator[None]:
    """Names the item or row in any refusal that is raised inside."""
    try:
        yield
    except Refusal as refusal:
        joint = "." if where.endswith("]") else " "
        for fault in refusal.faults:
            fault.where = f"{where}{joint}{fault.where}" if fault.where else where
        raise
