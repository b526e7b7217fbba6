from typing import Any

from rest_framework.metadata import SimpleMetadata
from rest_framework.request import Request
from rest_framework.views import APIView


class WithoutFields(SimpleMetadata):
    """The reply to OPTIONS. No view has one serializer whose fields it could list; the schema has them."""

    def determine_actions(self, request: Request, view: APIView) -> dict[str, Any]:
        return {}
