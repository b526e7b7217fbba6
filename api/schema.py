"""The parts of the OpenAPI schema that no serializer describes. Objects are open, since releases may add keys."""

from typing import Any

from drf_spectacular.utils import OpenApiParameter

from engine.study.parts import ELEMENT_SECTIONS

Schema = dict[str, Any]


def reply_header(
    name: str, kind: Any, description: str, *, status: int = 200, required: bool = True
) -> OpenApiParameter:
    return OpenApiParameter(name, kind, OpenApiParameter.HEADER, required, description, response=[status])


def _named(component: str) -> Schema:
    return {"$ref": f"#/components/schemas/{component}"}


def _object(required: Schema, optional: Schema | None = None, **more: Any) -> Schema:
    # OpenAPI 3.0 forbids an empty list here.
    needed = {"required": list(required)} if required else {}
    return {"type": "object", "properties": required | (optional or {}), **needed, **more}


def _list(item: Schema, **more: Any) -> Schema:
    return {"type": "array", "items": item, **more}


def _by_id(value: Schema, **more: Any) -> Schema:
    return {"type": "object", "additionalProperties": value, **more}


def _numbers(count: int, description: str) -> Schema:
    return _list(_NUMBER, minItems=count, maxItems=count, description=description)


def _or_null(value: Schema) -> Schema:
    return value | {"nullable": True}


def _sides(value: Schema) -> Schema:
    return {"before": value, "after": value}


def _figures(value: Schema) -> Schema:
    return {"point": value, "fuzzy": value}


STUDY_FILE, COMPARISON = _named("StudyFile"), _named("Comparison")
RESULTS = {"anyOf": [_named("Results"), _named("RoundedResults")]}
_TEXT, _NUMBER, _WHOLE, _FLAG, _OPEN = ({"type": name} for name in ("string", "number", "integer", "boolean", "object"))
_NAMED = {"id": _TEXT, "name": _TEXT}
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
    "Change": _object(
        {
            "kind": _TEXT | {"description": "`model`, `ratings`, `weights` or `method`."},
            "verb": _TEXT | {"description": "`added`, `deleted` or `changed`."},
            "what": _TEXT,
            **_NAMED,
            "fields": _list(_object({"field": _TEXT, **_sides({"nullable": True})})),
            "part": _or_null(_WHOLE) | {"description": "Its place in `parts`, from 0."},
        }
    ),
    "Split": _object(
        {
            **_sides(_NUMBER),
            "move": _NUMBER,
            "effects": _list(_NUMBER, description="One for each of `parts`."),
            "engine": _NUMBER | {"description": "What is due to another version of the engine."},
            "interaction": _NUMBER | {"description": "The rest of the move."},
        }
    ),
    "ResultMove": _object(
        {
            **_NAMED,
            "section": _TEXT,
            **_sides(
                _or_null(
                    _object(
                        {
                            **_figures(_NUMBER),
                            "unit": _or_null(_TEXT),
                            "rank": _or_null(_WHOLE),
                            "verdict": _or_null(_OPEN),
                            "bound_only": _FLAG,
                        }
                    )
                )
            ),
            "factor": _object(_figures(_or_null(_NUMBER))),
        }
    ),
    "ImportanceMoves": _object(
        {
            "result": _TEXT,
            "measure": _TEXT,
            "left_out": _WHOLE,
            "events": _list(_object(_NAMED | _sides(_or_null(_object({"value": _NUMBER, "rank": _WHOLE}))))),
        }
    ),
    "Comparison": _object(
        {
            **_sides(_object({"id": _TEXT | {"format": "uuid"}, "number": _WHOLE})),
            "pooled": _FLAG,
            "headline": _TEXT | {"description": "`point` or `fuzzy`."},
            "changes": _list(_named("Change")),
            "parts": _list(_object({"name": _TEXT, "kinds": _list(_TEXT), "count": _WHOLE, "grouped": _FLAG})),
            "attributions": _list(_object({**_NAMED, "unit": _or_null(_TEXT), **_figures(_named("Split"))})),
            "weights": _list(_object({"expert": _TEXT, **_sides(_or_null(_NUMBER))})),
            "results": _list(_named("ResultMove")),
            "importance": _list(_named("ImportanceMoves")),
            "notes": _list(_TEXT),
        }
    ),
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
            "exact": _FLAG | {"description": "False if the search for the bounds was cut short."},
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
    "RoundedResult": _object(
        {},
        {
            "withheld": _FLAG | {"description": "True in place of the figures."},
            "point": _NUMBER,
            "point_within": _numbers(2, "Two powers of ten, in place of the point."),
            "fuzzy": _object({}, {"value": _NUMBER, "within": _numbers(2, "In place of the value.")}),
            "unit": _TEXT,
            "verdict": _OPEN,
            "leaders": _list(_TEXT, description="The three events that contribute most, sorted by id."),
        },
    ),
    "RoundedResults": _object(
        {
            "format": _WHOLE,
            "engine": _TEXT,
            "rounded": _FLAG | {"enum": [True]},
            **dict.fromkeys(ELEMENT_SECTIONS, _by_id(_named("RoundedResult"))),
            "warnings": _list(_named("Problem")),
        },
        description="What a confidential study's reviewers get where pooled figures could be tied to a person.",
    ),
}


def completed(result: Schema, **_: Any) -> Schema:
    """Add the components and the header of a 429, and make the first sentence of each operation its summary."""
    result["components"]["schemas"] |= _COMPONENTS
    for operations in result["paths"].values():
        for operation in operations.values():
            summary, _stop, rest = operation["description"].partition(". ")
            operation["summary"], operation["description"] = summary.rstrip(".").replace("`", ""), rest
            if limited := operation["responses"].get("429"):
                limited["headers"] = {"Retry-After": {"schema": _WHOLE, "required": True, "description": "In seconds."}}
    return result
