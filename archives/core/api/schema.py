"""What every route of the API can answer besides its result."""

from typing import Any

_REFUSALS = {
    "400": "The request is faulty. The keys name the fields, or `detail` says why.",
    "401": "No token, or one that is unknown or revoked.",
    "403": "Somebody else might do this, but not this account.",
    "404": "There is no such thing, or this account may not see it.",
    "409": "The rules, or the state of things, forbid it. `detail` says what to do.",
    "415": "The body is not of a type that this route reads.",
    "429": "Too many requests; see `Retry-After`.",
}


def add_refusals(result: dict[str, Any], **_generator: Any) -> dict[str, Any]:
    """A postprocessing hook of drf-spectacular."""
    refusal = {"type": "object", "properties": {"detail": {"type": "string"}}}
    result["components"]["schemas"]["Refusal"] = refusal
    content = {"application/json": {"schema": {"$ref": "#/components/schemas/Refusal"}}}
    result["components"]["responses"] = {
        status: {"description": meaning, "content": content} for status, meaning in _REFUSALS.items()
    }
    for operations in result["paths"].values():
        for operation in operations.values():
            for status in _REFUSALS:
                operation["responses"].setdefault(status, {"$ref": f"#/components/responses/{status}"})
    return result
