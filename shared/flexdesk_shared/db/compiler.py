"""Turns a SQLAlchemy Core statement into SQL and arguments for asyncpg.

SQLAlchemy builds and compiles every statement, and asyncpg runs it, with no engine between them.
`docs/developing.md` gives the measurement behind that. asyncpg converts the values itself, so a
column's type may have no processors of its own.
"""

from collections.abc import Mapping
from typing import Any, cast

from sqlalchemy import ClauseElement
from sqlalchemy.dialects.postgresql.asyncpg import dialect
from sqlalchemy.sql.compiler import SQLCompiler

CACHED = 2000

_DIALECT = dialect()  # type: ignore[no-untyped-call]
_DIALECT.preexecute_autoincrement_sequences = False  # The database numbers new rows itself.
_compiled: dict[object, SQLCompiler] = {}


def to_sql(statement: ClauseElement, values: Mapping[str, object] = {}) -> tuple[Any, ...]:
    """The SQL, and then its arguments.

    `values` fill the statement's named parameters, or the columns of a bare insert.
    """
    # Statements that differ only in their values share this key, as they do in SQLAlchemy's engine.
    shape = statement._generate_cache_key()
    if shape is None:
        compiled, bound = _compile(statement, values, None), None
    else:
        key, bound = (shape.key, *values), shape.bindparams
        if key not in _compiled:
            if len(_compiled) >= CACHED:
                _compiled.clear()
            _compiled[key] = _compile(statement, values, shape)
        compiled = _compiled[key]
    named = compiled.construct_params(dict(values), bound, escape_names=False)
    if compiled.post_compile_params or compiled.literal_execute_params:
        expanded = compiled.construct_expanded_state(named, escape_names=False)
        return expanded.statement, *expanded.positional_parameters
    return compiled.string, *[named[name] for name in compiled.positiontup or ()]


def _compile(statement: ClauseElement, values: Mapping[str, object], shape: Any) -> SQLCompiler:
    compiled = statement.compile(dialect=_DIALECT, cache_key=shape, column_keys=list(values))
    return cast("SQLCompiler", compiled)
