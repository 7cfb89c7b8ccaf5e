"""Lists all that a program can reach from `flexdesk.__all__`, one fact a line.

`python tests/client/surface.py`, run with a release on the path, writes that release's file.
"""

import dataclasses
import inspect
import types
import typing

from pydantic import BaseModel

import flexdesk

INHERITED = {*dir(BaseModel), *dir(str), *dir(dict), *dir(Exception)}


def surface():
    facts = set()
    for name in flexdesk.__all__:
        facts.update(_facts(name, getattr(flexdesk, name), ()))
    return facts


def _facts(path, thing, above):
    if inspect.isclass(thing):
        yield from _class_facts(path, thing, above)
        return
    for at, each in enumerate(inspect.signature(thing).parameters.values()):
        place = "" if each.kind == each.KEYWORD_ONLY else f" at {at}"
        default = "" if each.default is each.empty else f" = {each.default!r}"
        yield f"{path}({each.name}{place}{default})"
    yield from _type_facts(f"{path}()", typing.get_type_hints(thing).get("return"), above)


def _class_facts(path, kind, above):
    for name in dir(kind):
        if name.startswith("_") or name in INHERITED:
            continue
        member = inspect.getattr_static(kind, name)
        if isinstance(member, property):
            returns = typing.get_type_hints(member.fget).get("return")
            yield from _type_facts(f"{path}.{name}", returns, above)
        elif isinstance(member, types.FunctionType | classmethod):
            yield from _facts(f"{path}.{name}", getattr(kind, name), above)
        elif isinstance(member, str):
            yield f"{path}.{name} = {member!r}"
    if issubclass(kind, BaseModel):
        kind.model_rebuild()
        fields = {name: each.annotation for name, each in kind.model_fields.items()}
    elif dataclasses.is_dataclass(kind) or typing.is_typeddict(kind):
        fields = typing.get_type_hints(kind)
    else:
        fields = {}
        if kind.__name__ in flexdesk.__all__:
            yield from _facts(path, kind.__init__, above)
    for name, annotation in fields.items():
        yield from _type_facts(f"{path}.{name}", annotation, above)


def _type_facts(path, annotation, above):
    """A value's type, and the members of those of our own. Two that recur are listed once."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        yield from _type_facts(path, arguments[0], above)
    elif origin is typing.Literal:
        yield f"{path}: {type(arguments[0]).__name__}"
    elif origin in (typing.Union, types.UnionType):
        for each in arguments:
            yield from _type_facts(path, each, above)
    elif origin is dict:
        yield f"{path}: dict"
    elif origin:
        yield from _type_facts(f"{path}[{origin.__name__}]", arguments[0], above)
    elif not (inspect.isclass(annotation) and annotation.__module__.startswith("flexdesk")):
        yield f"{path}: {getattr(annotation, '__name__', annotation)}"
    elif annotation not in above:
        if annotation.__name__ in ("Span", "Month"):
            yield f"{path}: {annotation.__name__}"
            path = annotation.__name__
        yield from _class_facts(path, annotation, (*above, annotation))


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
