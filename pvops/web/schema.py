"""Adds the error shape and If-Match to the operations of the OpenAPI schema."""

from typing import Any

ERROR = {
    "type": "object",
    "required": ["error"],
    "properties": {
        "error": {
            "type": "object",
            "required": ["code", "message", "fields"],
            "properties": {
                "code": {"type": "string", "description": "Stable, for programs.", "example": "invalid"},
                "message": {"type": "string", "description": "For people, in the language asked for."},
                "fields": {
                    "type": "object",
                    "description": "The messages for each field at fault, by dotted path.",
                    "additionalProperties": {"type": "array", "items": {"type": "string"}},
                },
            },
        }
    },
}
IF_MATCH = {
    "in": "header",
    "name": "If-Match",
    "schema": {"type": "string"},
    "description": "The record's ETag as you read it. If it has changed since, the answer is 412.",
}


def describe_errors(result: dict[str, Any], **context: object) -> dict[str, Any]:
    result.setdefault("components", {}).setdefault("schemas", {})["Error"] = ERROR
    refusal = {
        "description": "The request was refused, and nothing was stored.",
        "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Error"}}},
    }
    for path, operations in result["paths"].items():
        for method, operation in operations.items():
            operation["responses"].setdefault("4XX", refusal)
            if method in ("put", "patch") and not path.endswith("/me/"):
                operation.setdefault("parameters", []).append(IF_MATCH)
    return result
