import copy
import json

import pytest

from tests.upgrade.breaking import breaking_changes
from tests.upgrade.snapshots import SCHEMA


def test_the_api_keeps_the_promises_of_the_committed_schema(client):
    today = json.loads(client.get("/api/v1/schema/?format=json").content)
    assert breaking_changes(json.loads(SCHEMA.read_text()), today) == []


def body(name):
    return {"content": {"application/json": {"schema": {"$ref": f"#/components/schemas/{name}"}}}}


def fields():
    return {
        "name": {"type": "string"},
        "kwp": {"type": ["number", "null"]},
        "day": {"type": "string", "format": "date"},
        "state": {"type": "string", "enum": ["open", "closed"]},
        "tags": {"type": "array", "items": {"type": "string"}},
    }


def parent():
    return {"oneOf": [{"allOf": [{"$ref": "#/components/schemas/Out"}]}, {"type": "null"}]}


PAGE = {"in": "query", "name": "page", "schema": {"type": "integer"}}
DOCUMENT = {
    "paths": {
        "/things/": {
            "get": {"parameters": [PAGE], "responses": {"200": body("Out"), "404": {}}},
            "post": {"requestBody": body("In"), "responses": {"201": {}}},
        }
    },
    "components": {
        "schemas": {
            "In": {"type": "object", "properties": fields(), "required": ["name"]},
            "Out": {"type": "object", "properties": fields() | {"parent": parent()}},
        }
    },
}
GET, POST = "paths|/things/|get", "paths|/things/|post"
IN, OUT = "components|schemas|In|properties", "components|schemas|Out|properties"


def after(place, value):
    """The breaking changes when `value` is put at `place`, or with None when that is removed."""
    changed = holder = copy.deepcopy(DOCUMENT)
    *steps, last = place.split("|")
    for step in steps:
        holder = holder[step]
    if value is None:
        del holder[last]
    else:
        holder[last] = value
    return breaking_changes(DOCUMENT, changed)


@pytest.mark.parametrize(
    ("place", "value", "complaint"),
    [
        ("paths|/things/", None, "GET /things/: removed"),
        (POST, None, "POST /things/: removed"),
        (f"{POST}|responses|201", None, "POST /things/ 201: removed"),
        (f"{POST}|requestBody|required", True, "POST /things/ request: newly required"),
        (f"{POST}|requestBody|content", {}, "POST /things/ request application/json: removed"),
        (f"{GET}|parameters", [], "GET /things/ query page: removed"),
        (f"{GET}|parameters", [PAGE | {"required": True}], "GET /things/ query page: newly required"),
        (f"{GET}|parameters", [PAGE, PAGE | {"name": "q", "required": True}], "GET /things/ query q: newly required"),
        (f"{OUT}|name", None, "GET /things/ 200.name: removed"),
        (f"{IN}|kwp", None, "POST /things/ request.kwp: removed"),
        (f"{IN}|state|enum", ["open"], "POST /things/ request.state: value 'closed' removed"),
        (f"{OUT}|state|enum", ["open"], "GET /things/ 200.state: value 'closed' removed"),
        (f"{IN}|name|enum", ["a"], "POST /things/ request.name: newly limited to ['a']"),
        (f"{OUT}|name|type", ["string", "null"], "GET /things/ 200.name: type changed from string to string or null"),
        (f"{IN}|kwp|type", "number", "POST /things/ request.kwp: type changed from number or null to number"),
        (f"{OUT}|day|format", "date-time", "GET /things/ 200.day: type changed from date to date-time"),
        (f"{OUT}|tags|items|type", "integer", "GET /things/ 200.tags[]: type changed from string to integer"),
        (f"{OUT}|parent", {"type": "integer"}, "GET /things/ 200.parent: type changed from object or null to integer"),
        ("components|schemas|In|required", ["name", "kwp"], "POST /things/ request.kwp: newly required"),
    ],
)
def test_a_breaking_change_is_named(place, value, complaint):
    assert complaint in after(place, value)


@pytest.mark.parametrize(
    ("place", "value"),
    [
        ("paths|/more/", {"get": {}}),
        (f"{GET}|description", "Reworded."),
        (f"{GET}|responses|404", None),
        (f"{GET}|parameters", [PAGE, PAGE | {"name": "q"}]),
        (f"{IN}|colour", {"type": "string"}),
        (f"{OUT}|colour", {"type": "string"}),
        (f"{IN}|state|enum", ["open", "closed", "paused"]),
        (f"{OUT}|state|enum", ["open", "closed", "paused"]),
        (f"{IN}|state|enum", None),
        (f"{IN}|name|type", ["string", "null"]),
        (f"{OUT}|kwp|type", "number"),
        (f"{OUT}|kwp", {"anyOf": [{"type": "number"}, {"type": "null"}]}),
        ("components|schemas|In|required", []),
        ("components|schemas|Out|required", ["name"]),
    ],
)
def test_an_addition_or_a_looser_rule_breaks_nothing(place, value):
    assert after(place, value) == []


def test_renaming_a_component_breaks_nothing():
    renamed = json.loads(json.dumps(DOCUMENT).replace("Out", "Thing"))
    assert breaking_changes(DOCUMENT, renamed) == []
