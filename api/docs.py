"""The OpenAPI schema, and the page that shows it."""

from csp.decorators import csp_update
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView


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
    """Not drf-spectacular's view: its page has inline styles, and its script would hold the CSRF token."""
    return render(request, "api/docs.html")
