"""What a later OpenAPI or AsyncAPI document has lost or changed that a client may rely on.

A request must still take all that it took. An answer or a message must still say all that it said,
in the same form; it may gain fields, and its enumerations may gain values.
"""

LOWER = ("minimum", "exclusiveMinimum", "minLength", "minItems", "minProperties")
UPPER = ("maximum", "exclusiveMaximum", "maxLength", "maxItems", "maxProperties")


def breaks(old, new):
    """Each is a mapping from a document's name to the document."""
    found = []
    for name, document in old.items():
        if name not in new:
            found.append(f"{name} is gone")
        else:
            both = _Comparison(document, new[name])
            found += both.channels() if "asyncapi" in document else both.operations()
    return found


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def operations(self):
        for path, methods in self.old["paths"].items():
            for method, old in methods.items():
                where = f"{method.upper()} {path}"
                if new := self.new["paths"].get(path, {}).get(method):
                    yield from self._access(where, old, new)
                    yield from self._parameters(where, old, new)
                    yield from self._bodies(where, old, new)
                else:
                    yield f"{where} is gone"

    def channels(self):
        for topic, old in self.old["channels"].items():
            new = self.new["channels"].get(topic, {"messages": {}, "address": None})
            if new["address"] != old["address"]:
                yield f"the topic {topic} is gone"
                continue
            for was, now in zip(old["messages"].values(), new["messages"].values(), strict=False):
                yield from self._schema(topic, was["payload"], now["payload"], "message")

    def _access(self, where, old, new):
        if old["operationId"] != new["operationId"]:
            yield f"{where} is no longer called {old['operationId']}"
        if new["x-roles"]:
            for role in set(old["x-roles"] or ["anyone"]) - set(new["x-roles"]):
                yield f"{where} is no longer open to {role}"

    def _parameters(self, where, old, new):
        was, now = (
            {(p["in"], p["name"]): p for p in op.get("parameters", ())} for op in (old, new)
        )
        for key, parameter in was.items():
            if key in now:
                schemas = parameter["schema"], now[key]["schema"]
                yield from self._schema(f"{where} {key[1]}", *schemas, "request")
            else:
                yield f"{where} {key[1]} is gone"
        for key, parameter in now.items():
            if parameter.get("required") and not was.get(key, {}).get("required"):
                yield f"{where} {key[1]} is now needed"

    def _bodies(self, where, old, new):
        was, now = old.get("requestBody", {}), new.get("requestBody", {})
        if now.get("required") and not was.get("required"):
            yield f"{where} body is now needed"
        yield from self._content(f"{where} body", was, now, "request")
        for status, answer in old["responses"].items():
            if status in new["responses"]:
                yield from self._content(
                    f"{where} {status}", answer, new["responses"][status], "answer"
                )
            else:
                yield f"{where} {status} is gone"

    def _content(self, where, old, new, use):
        for media_type, was in old.get("content", {}).items():
            if (now := new.get("content", {}).get(media_type)) is None:
                yield f"{where} as {media_type} is gone"
            else:
                yield from self._schema(where, was.get("schema", {}), now.get("schema", {}), use)

    def _schema(self, where, old, new, use, within=()):
        """Each form that the sender may use must fit some form that the receiver knows."""
        if (id(old), id(new)) in within:
            return
        within = (*within, (id(old), id(new)))
        if use == "request" and "default" in old and old["default"] != new.get("default"):
            yield f"{where} has another default"
        olds, news = _forms(self.old, old), _forms(self.new, new)
        for sent in olds if use == "request" else news:
            pairs = [(sent, n) for n in news] if use == "request" else [(o, sent) for o in olds]
            faults = [list(self._form(where, *p, use, within)) for p in pairs if _fits(*p, use)]
            yield from min(faults, key=len, default=[f"{where} has changed its type"])

    def _form(self, where, old, new, use, within):
        yield from _values(where, old, new, use)
        for part in ("items", "additionalProperties"):
            if isinstance(old.get(part), dict) and isinstance(new.get(part), dict):
                yield from self._schema(f"{where}[]", old[part], new[part], use, within)
        for name, was in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self._schema(
                    f"{where}.{name}", was, new["properties"][name], use, within
                )
            else:
                yield f"{where}.{name} is gone"
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        if use != "answer":  # Messages that are already on the bus must still be read.
            yield from (f"{where}.{name} is now needed" for name in now - was)
        if use != "request":
            kept = was & set(new.get("properties", ()))
            yield from (f"{where}.{name} may now be left out" for name in kept - now)


def _forms(document, schema):
    if "$ref" in schema:
        return _forms(document, document["components"]["schemas"][schema["$ref"].split("/")[-1]])
    options = schema.get("anyOf") or schema.get("oneOf")
    return [form for each in options for form in _forms(document, each)] if options else [schema]


def _fits(old, new, use):
    sent, known = (old, new) if use == "request" else (new, old)
    kinds = sent.get("type"), known.get("type")
    return kinds[1] in (kinds[0], None) or kinds == ("integer", "number")


def _choices(schema):
    return [schema["const"]] if "const" in schema else schema.get("enum")


def _values(where, old, new, use):
    was, now = _choices(old), _choices(new)
    if was and now:
        yield from (f"{where} has lost the value {each}" for each in was if each not in now)
    if old.get("format") != new.get("format") and (new if use == "request" else old).get("format"):
        yield f"{where} has another format"
    if use == "request":
        narrower = [key for key in LOWER if key in new and new[key] > old.get(key, -1e99)]
        narrower += [key for key in UPPER if key in new and new[key] < old.get(key, 1e99)]
        narrower += ["pattern"] * (new.get("pattern") not in (None, old.get("pattern")))
        narrower += ["list of values"] * bool(now and not was)
        yield from (f"{where} takes less, by its {key}" for key in narrower)
