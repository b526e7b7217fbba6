from typing import Any

from rest_framework.metadata import SimpleMetadata
from rest_framework.request import Request


class WithoutFields(SimpleMetadata):
    """The reply to OPTIONS. No view has one serializer whose fields it could list; the schema has them."""

    def determine_actions(self, request: Request, view: Any) -> dict[str, Any]:
        return {}
