"""Tells a transient error from one that will come back however often it is tried."""

import asyncpg

TRANSIENT_ERRORS = (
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


def is_transient(error: BaseException) -> bool:
    """Whether the same work may succeed later, as when the database is down or deadlocked."""
    if isinstance(error, asyncpg.InterfaceError) and not isinstance(error, ValueError):
        return "closed" in str(error) or "released" in str(error)
    if isinstance(error, RuntimeError):  # From uvloop, for a write as the other end hangs up.
        return "the handler is closed" in str(error)
    return isinstance(error, TRANSIENT_ERRORS)
