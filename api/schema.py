"""The parts of the OpenAPI schema that no serializer describes. Objects are open, since releases may add keys."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter

Schema = dict[str, Any]


def reply_header(
    name: str, kind: Any, description: str, *, status: int = 200, required: bool = True
) -> OpenApiParameter:
    return OpenApiParameter(name, kind, OpenApiParameter.HEADER, required, description, response=[status])


def _named(component: str) -> Schema:
    return {"$ref": f"#/components/schemas/{component}"}


def _object(required: Schema, optional: Schema | None = None, **more: Any) -> Schema:
    return {"type": "object", "properties": required | (optional or {}), "required": list(required), **more}


def _list(item: Schema, **more: Any) -> Schema:
    return {"type": "array", "items": item, **more}


def _by_id(value: Schema, **more: Any) -> Schema:
    return {"type": "object", "additionalProperties": value, **more}


def _numbers(count: int, description: str) -> Schema:
    return _list(_NUMBER, minItems=count, maxItems=count, description=description)


STUDY_FILE, RESULTS = _named("StudyFile"), _named("Results")
_TEXT, _NUMBER, _WHOLE, _OPEN = ({"type": name} for name in ("string", "number", "integer", "object"))
_ELEMENTS = _list(_object({"id": _TEXT}, {"label": _TEXT, "description": _TEXT, "source": _TEXT}))
_EXAMPLE = {
    "format": 1,
    "title": "Tank overflow",
    "scale": "five-term",
    "experts": [{"id": "E1"}, {"id": "E2"}],
    "events": [
        {"id": "GAUGE", "label": "Gauge sticks", "ratings": {"E1": "M"}},
        {"id": "VALVE", "label": "Valve stays open", "probability": 0.01},
    ],
    "gates": [{"id": "TOP", "label": "Tank overflows", "type": "and", "inputs": ["GAUGE", "VALVE"]}],
}

_COMPONENTS = {
    "StudyFile": _object(
        {"format": _WHOLE | {"enum": [1]}},
        {
            **dict.fromkeys(("title", "description", "source", "time_unit"), _TEXT),
            "focus": _list(_TEXT),
            "scale": {"oneOf": [_TEXT, _ELEMENTS]},
            **dict.fromkeys(("experts", "events", "gates", "common_causes", "event_trees"), _ELEMENTS),
            **dict.fromkeys(("groups", "scenarios"), _ELEMENTS),
            **dict.fromkeys(("method", "risk_matrix", "timeline", "monte_carlo"), _OPEN),
        },
        description="An outline. docs/study-file.md has every key and rule.",
        example=_EXAMPLE,
    ),
    "Fuzzy": _object(
        {
            "value": _NUMBER | {"description": "The mean of the two integrals."},
            "support": _numbers(2, "The bounds at α = 0."),
            "core": _numbers(2, "The bounds at α = 1."),
            "cuts": _list(_numbers(3, "α, low and high.")),
            "lower_integral": _NUMBER,
            "upper_integral": _NUMBER,
            "exact": {"type": "boolean", "description": "False if the search for the bounds was cut short."},
        }
    ),
    "Result": _object(
        {"point": _NUMBER, "fuzzy": _named("Fuzzy")},
        {
            "unit": _TEXT | {"nullable": True, "description": "Of a frequency."},
            "point_bounds": _numbers(2, "They enclose the point of a tree that was too large to solve exactly."),
            "aggregate": _numbers(4, "The pooled shape of a rated event."),
            "rank": _WHOLE,
            "verdict": _OPEN,
            "importance": _by_id(_OPEN, description="The measures of each event."),
            "cut_sets": _OPEN,
        },
    ),
    "Results": _object(
        {
            "format": _WHOLE,
            "engine": _TEXT,
            "events": _by_id(_named("Result")),
            "gates": _by_id(_named("Result")),
            "warnings": _list(_named("Problem")),
        },
        {
            **dict.fromkeys(("threats", "event_trees", "outcomes", "groups"), _by_id(_named("Result"))),
            **dict.fromkeys(("experts", "scenarios"), _by_id(_OPEN)),
            **dict.fromkeys(
                ("weighting", "timeline", "record_history", "robustness", "leverage", "monte_carlo"), _OPEN
            ),
            "expected_loss": _list(_OPEN),
        },
        description="An outline. A release may add keys.",
    ),
}


def completed(result: Schema, **_: Any) -> Schema:
    """Add the components, and make the first sentence of each operation its summary."""
    result["components"]["schemas"] |= _COMPONENTS
    for operations in result["paths"].values():
        for operation in operations.values():
            summary, _stop, rest = operation["description"].partition(". ")
            operation["summary"], operation["description"] = summary.rstrip(".").replace("`", ""), rest
    return result
