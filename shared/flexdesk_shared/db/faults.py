"""Tells a fault that may pass from one that will come back however often it is tried."""

import asyncpg

PASSING_FAULTS = (
    OSError,
    asyncpg.PostgresConnectionError,
    asyncpg.OperatorInterventionError,
    asyncpg.InsufficientResourcesError,
    asyncpg.TransactionRollbackError,
    asyncpg.ReadOnlySQLTransactionError,
    asyncpg.PostgresSystemError,
    asyncpg.InternalClientError,
    asyncpg.LockNotAvailableError,
    asyncpg.IdleInTransactionSessionTimeoutError,
    # A migration has changed a table. asyncpg prepares the statement again for the next try.
    asyncpg.InvalidCachedStatementError,
)


def is_passing(fault: BaseException) -> bool:
    """Whether the same work may succeed later, as when the database is down or deadlocked."""
    if isinstance(fault, asyncpg.InterfaceError) and not isinstance(fault, ValueError):
        return "closed" in str(fault) or "released" in str(fault)
    if isinstance(fault, RuntimeError):  # From uvloop, for a write as the other end hangs up.
        return "the handler is closed" in str(fault)
    return isinstance(fault, PASSING_FAULTS)
