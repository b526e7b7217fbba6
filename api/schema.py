"""The OpenAPI schema, and the page that shows it.

drf-spectacular describes the routes and their serializers, and the results come from their types in `engine.results`.
Objects are open, since releases may add keys.
"""

from functools import cache
from typing import Any

from csp.decorators import csp_update
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from pydantic import TypeAdapter
from pydantic.json_schema import GenerateJsonSchema, JsonSchemaValue
from pydantic_core import core_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from engine.results import Results
from engine.results.comparison import ComparisonDocument
from engine.results.rounded import RoundedResults

_REFERENCE = "#/components/schemas/{model}"
# Clients are generated from the components' names, so these stay whatever the engine calls its types.
_PUBLISHED_NAMES = {"ComparisonDocument": "Comparison", "ListedChange": "Change", "Notice": "Problem"}


def _named(component: str) -> JsonSchemaValue:
    return {"$ref": _REFERENCE.format(model=component)}


STUDY_FILE, COMPARISON = _named("StudyFile"), _named("Comparison")
RESULTS = {"anyOf": [_named("Results"), _named("RoundedResults")]}

_TEXT = {"type": "string"}
_ELEMENT = {
    "type": "object",
    "properties": dict.fromkeys(("id", "label", "description", "source"), _TEXT),
    "required": ["id"],
}
_ELEMENTS = {"type": "array", "items": _ELEMENT}
_STUDY_FILE_OUTLINE = {
    "type": "object",
    "properties": {
        "format": {"type": "integer", "enum": [1]},
        **dict.fromkeys(("title", "description", "source", "time_unit"), _TEXT),
        "focus": {"type": "array", "items": _TEXT},
        "scale": {"oneOf": [_TEXT, _ELEMENTS]},
        **dict.fromkeys(("experts", "events", "gates", "common_causes", "event_trees"), _ELEMENTS),
        **dict.fromkeys(("groups", "scenarios", "measures", "recommendations"), _ELEMENTS),
        "loss_units": {
            "type": "array",
            "items": {"type": "object", "properties": {"unit": _TEXT}, "required": ["unit"]},
        },
        **{
            key: {"type": "object"}
            for key in ("method", "risk_matrix", "timeline", "monte_carlo", "appraisal", "assumed")
        },
    },
    "required": ["format"],
    "description": "An outline. docs/study-file.md has every key and rule.",
    "example": {
        "format": 1,
        "title": "Tank overflow",
        "scale": "five-term",
        "experts": [{"id": "E1"}, {"id": "E2"}],
        "events": [
            {"id": "GAUGE", "label": "Gauge sticks", "ratings": {"E1": "M"}},
            {"id": "VALVE", "label": "Valve stays open", "probability": 0.01},
        ],
        "gates": [{"id": "TOP", "label": "Tank overflows", "type": "and", "inputs": ["GAUGE", "VALVE"]}],
    },
}


def reply_header(
    name: str, kind: Any, description: str, *, status: int = 200, required: bool = True
) -> OpenApiParameter:
    return OpenApiParameter(name, kind, OpenApiParameter.HEADER, required, description, response=[status])


class _OpenApi30(GenerateJsonSchema):
    """pydantic's JSON Schema, in the dialect of OpenAPI 3.0, which has no `null` type and no `const`."""

    def nullable_schema(self, schema: core_schema.NullableSchema) -> JsonSchemaValue:
        inner = self.generate_inner(schema["schema"])
        return ({"allOf": [inner]} if "$ref" in inner else inner) | {"nullable": True}

    def literal_schema(self, schema: core_schema.LiteralSchema) -> JsonSchemaValue:
        return {"type": super().literal_schema(schema)["type"], "enum": schema["expected"]}

    def field_title_should_be_set(self, schema: object) -> bool:
        return False

    def normalize_name(self, name: str) -> str:
        return _PUBLISHED_NAMES.get(name) or super().normalize_name(name)


# Results are served as they were stored, and the first release's have no verdict of the study.
_STORED_BY_EARLIER_RELEASES = (
    *("Results", "ScenarioResult", "VariationResults", "RecordHistory"),
    *("RoundedResults", "RoundedScenario"),
)


@cache
def _result_components() -> JsonSchemaValue:
    every = TypeAdapter[object](
        Results | RoundedResults | ComparisonDocument, config={"use_attribute_docstrings": True}
    )
    components = every.json_schema(ref_template=_REFERENCE, schema_generator=_OpenApi30)["$defs"]
    for name in _STORED_BY_EARLIER_RELEASES:
        required = [key for key in components[name].pop("required") if key not in ("verdict", "judged", "overall")]
        components[name] |= {"required": required} if required else {}
    return {name: component | {"title": name} for name, component in components.items()}


def completed(result: JsonSchemaValue, **_: object) -> JsonSchemaValue:
    """Add the components and the header of a 429, and make the first sentence of each operation its summary."""
    result["components"]["schemas"] |= _result_components() | {"StudyFile": _STUDY_FILE_OUTLINE}
    retry_after = {"schema": {"type": "integer"}, "required": True, "description": "In seconds."}
    for operations in result["paths"].values():
        for operation in operations.values():
            summary, _stop, rest = operation["description"].partition(". ")
            operation["summary"], operation["description"] = summary.rstrip(".").replace("`", ""), rest
            if limited := operation["responses"].get("429"):
                limited["headers"] = {"Retry-After": retry_after}
    return result


class Schema(APIView):
    authentication_classes = []
    permission_classes = []
    renderer_classes = [OpenApiJsonRenderer]

    @extend_schema(operation_id="get_schema", tags=["Schema"], responses={200: OpenApiTypes.OBJECT})
    def get(self, request: Request) -> Response:
        """This schema. It needs no token."""
        return Response(SchemaGenerator().get_schema(request, public=True))  # type: ignore[no-untyped-call]


# Swagger UI's stylesheet holds its icons.
@csp_update({"img-src": ["'self'", "data:"]})
@require_safe
def browse(request: HttpRequest) -> HttpResponse:
    """Show Swagger UI. drf-spectacular's own page has inline styles, and its script would hold the CSRF token."""
    return render(request, "api/docs.html")
