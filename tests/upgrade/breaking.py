"""Which differences between two OpenAPI documents would break a program written for the first."""

METHODS = ("get", "post", "put", "patch", "delete")
UNIONS = ("oneOf", "anyOf")


def breaking_changes(old, new):
    return list(dict.fromkeys(Comparison(old, new).routes()))


class Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def routes(self):
        for path, operations in self.old["paths"].items():
            for method in (name for name in METHODS if name in operations):
                where = f"{method.upper()} {path}"
                if now := self.new["paths"].get(path, {}).get(method):
                    yield from self.parameters(where, operations[method], now)
                    yield from self.bodies(where, operations[method], now)
                else:
                    yield f"{where}: removed"

    def parameters(self, where, old, new):
        before, after = ({(p["in"], p["name"]): p for p in each.get("parameters", [])} for each in (old, new))
        for key in before | after:
            place, was, now = f"{where} {' '.join(key)}", before.get(key, {}), after.get(key)
            if now is None:
                yield f"{place}: removed"
                continue
            if now.get("required") and not was.get("required"):
                yield f"{place}: newly required"
            if was:
                yield from self.values(place, was.get("schema", {}), now.get("schema", {}), sent=True)

    def bodies(self, where, old, new):
        before, after = old.get("requestBody", {}), new.get("requestBody", {})
        if after.get("required") and not before.get("required"):
            yield f"{where} request: newly required"
        yield from self.content(f"{where} request", before, after, sent=True)
        for status, answer in old.get("responses", {}).items():
            if status in new.get("responses", {}):
                yield from self.content(f"{where} {status}", answer, new["responses"][status], sent=False)
            elif status.startswith("2"):
                yield f"{where} {status}: removed"

    def content(self, where, old, new, sent):
        for kind, before in old.get("content", {}).items():
            if (after := new.get("content", {}).get(kind)) is None:
                yield f"{where} {kind}: removed"
            else:
                yield from self.values(where, before.get("schema", {}), after.get("schema", {}), sent)

    def values(self, where, old, new, sent, within=()):
        """What a client sends may become freer, and what it gets stricter. Each shape needs one that fits it."""
        if (pair := (id(old), id(new))) in within:  # A schema that holds itself.
            return
        before, after = shapes(old, self.old), shapes(new, self.new)
        for shape in before if sent else after:
            pairs = [(shape, other) for other in after] if sent else [(other, shape) for other in before]
            tries = [list(self.shape(where, a, b, sent, (*within, pair))) for a, b in pairs if fits(a, b, sent)]
            yield from min(tries, key=len, default=[f"{where}: type changed from {named(before)} to {named(after)}"])
        if any("enum" in shape for shape in after):
            kept = [value for shape in after for value in shape.get("enum", [])]
            gone = (value for shape in before for value in shape.get("enum", []) if value not in kept)
            yield from (f"{where}: value {value!r} removed" for value in gone if sent or value is not None)

    def shape(self, where, old, new, sent, within):
        if sent and "enum" in new and "enum" not in old and old.get("type") != "null":
            yield f"{where}: newly limited to {new['enum']}"
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.values(f"{where}.{name}", field, new["properties"][name], sent, within)
            else:
                yield f"{where}.{name}: removed"
        if sent:
            added = (name for name in new.get("required", []) if name not in old.get("required", []))
            yield from (f"{where}.{name}: newly required" for name in added)
        for key in ("items", "additionalProperties"):
            if isinstance(old.get(key), dict) and isinstance(new.get(key), dict):
                yield from self.values(f"{where}[]", old[key], new[key], sent, within)


def shapes(schema, document):
    """The alternatives that a schema allows, each with one type and no references."""
    if "$ref" in schema:
        return shapes(document["components"]["schemas"][schema["$ref"].rpartition("/")[2]], document)
    if "allOf" in schema:
        merged = [{}]
        for part in schema["allOf"]:
            merged = [_both(a, b) for a in merged for b in shapes(part, document)]
        return merged
    for key in UNIONS:
        if key in schema:
            return [shape for part in schema[key] for shape in shapes(part, document)]
    if "const" in schema:
        schema = schema | {"enum": [schema["const"]]}
    kinds = schema.get("type")
    return [schema | {"type": kind} for kind in (kinds if isinstance(kinds, list) else [kinds])]


def fits(old, new, sent):
    narrow, wide = (old, new) if sent else (new, old)
    if wide["type"] is None or (narrow["type"], wide["type"]) == ("integer", "number"):
        return True
    return narrow["type"] == wide["type"] and wide.get("format") in (None, narrow.get("format"), "int64", "double")


def named(alternatives):
    return " or ".join(dict.fromkeys(shape.get("format") or shape["type"] or "anything" for shape in alternatives))


def _both(a, b):
    properties = a.get("properties", {}) | b.get("properties", {})
    required = a.get("required", []) + b.get("required", [])
    return a | b | {"type": b["type"] or a.get("type"), "properties": properties, "required": required}
