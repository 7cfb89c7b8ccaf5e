"""The real time. The platform's own, which a sandbox can move, is `Tx.now`."""

from datetime import UTC, datetime


def real_time() -> datetime:
    """For what the outside world checks by its own clock: tokens and signatures."""
    return datetime.now(UTC)
